"""Tells the code page of text that is neither Unicode nor, by its letters, Windows-1252."""

import re
import unicodedata
from itertools import pairwise

_CANDIDATES = (
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman", "iso8859_2"),
    *("cp852", "cp866", "koi8_r", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"),
)
_WESTERN = ("àâæçéèêëîïôœùûüÿ", "äöüßéèëïó", "áéíóúñüàèòïç", "áâãàçéêíóôõú", "àèéìòù", "åæøäöéüšž")
_NORDIC = ("áðéíóúýþæö", "áðóúæø")
_EASTERN = (
    *("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîșțşţ", "čćđšž"),
    *("çğıöşüâîİ\u0307", "āčēģīķļņšūž", "ąčęėįšųūž", "äöõüšž"),
)
_MARKS = "\xa0\xad’‘“”«»–—…°ºª€µ²§´·×±®©•™≥≤№"
_WORD = re.compile(rf"[^\0-@\[-`{{-\x7f{_MARKS}]+")
_SAMPLE_LINES = 300


def find_code_page(content: bytes) -> str | None:
    """None where Windows-1252 gives sound words, or no other code page does better."""
    lines: dict[bytes, None] = {}
    for found in re.finditer(rb"[A-Za-z ]{0,30}[\x80-\xff][^\r\n,;\t]{0,200}", content[:1_000_000]):
        lines[found[0]] = None
        if len(lines) == _SAMPLE_LINES:
            break
    # Parts in UTF-8 mean that an older program edited the file, which `decode` deals with.
    legacy = [line for line in lines if "\ufffd" in line.decode("utf-8", "replace")]
    sample = b"\n".join(lines)
    western = _oddness(sample.decode("cp1252", "replace"), _WESTERN + _NORDIC)
    if len(legacy) <= 0.7 * len(lines) or western < 0.2:
        return None
    from charset_normalizer import from_bytes  # slow to load, and few files need it

    matches = from_bytes(sample, cp_isolation=list(_CANDIDATES), threshold=0.5)
    ranks = {}
    for match in matches:
        for name in set(match.could_be_from_charset) & set(_CANDIDATES):
            odd = _oddness(sample.decode(name, "replace"), _WESTERN + _EASTERN)
            # On a few names, the detector's scores are close to chance: the commoner page wins.
            language = round(match.coherence, 1) if len(sample) > 200 else 0
            ranks[name] = (odd, match.chaos > 0.2, -language, _CANDIDATES.index(name))
    best = min(ranks, key=lambda name: ranks[name], default=None)
    return best if best and ranks[best][0] < western / 2 else None


def _oddness(text: str, alphabets: tuple[str, ...]) -> float:
    """The share of the words with accents that no language would write."""
    words = {word for word in _WORD.findall(text) if not word.isascii()}
    judged = [word for word in words if len(word) > 1]
    return sum(_is_odd(word, alphabets) for word in judged) / max(len(judged), 1)


def _is_odd(word: str, alphabets: tuple[str, ...]) -> bool:
    if not word.isalpha():
        return True
    for before, letter in pairwise(word):
        if before.islower() and letter.isupper() and not letter.isascii():
            return True
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in word}
    if "LATIN" not in scripts:
        return "HALFWIDTH" in scripts or (len(scripts) > 1 and "CJK" not in scripts)
    accents = [letter for letter in word.lower() if not letter.isascii()]
    if (len(word) > 3 and len(accents) >= len(word)) or re.search("ì.", word):
        return True
    return not any(set(accents) <= set(alphabet) for alphabet in alphabets)
