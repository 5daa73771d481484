import ast
import string
from datetime import date

import pytest

from dashboard.locales import LANGUAGES, Translator, catalogue
from models.core.notes import Day, info
from tests.servers import ROOT

ENGLISH = catalogue("en")


def fields(template):
    """Each placeholder with its format. A plural's words are the language's own."""
    parts = string.Formatter().parse(template)
    return {(name, "/" if spec.count("/") == 1 else spec) for _, name, spec, _ in parts if name}


@pytest.mark.parametrize("language", [code for code in LANGUAGES if code != "en"])
def test_no_translation_is_missing_or_has_other_placeholders(language):
    translated = catalogue(language)
    assert sorted(set(ENGLISH) ^ set(translated)) == []
    assert [code for code in ENGLISH if fields(translated[code]) != fields(ENGLISH[code])] == []
    sentences = (code for code, text in ENGLISH.items() if text.count(" ") > 5 and "{" not in text)
    assert [
        code for code in sentences if translated[code] == ENGLISH[code] and "credit" not in code
    ] == []


def test_every_code_in_the_source_has_wording_for_its_values():
    speakers, problems, seen = {"t", "say", "info", "warning", "Refusal"}, [], 0
    for path in [*ROOT.glob("dashboard/**/*.py"), *ROOT.glob("models/**/*.py")]:
        on_rows = set()  # `note_rows` adds how many there are, and the first
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if not (isinstance(call, ast.Call) and call.args):
                continue
            name, code = getattr(call.func, "attr", getattr(call.func, "id", "")), call.args[0]
            on_rows |= {call.args[-1]} if name == "note_rows" else set()
            if name in speakers and isinstance(code, ast.Constant) and " " not in code.value:
                seen += 1
                given = {keyword.arg for keyword in call.keywords}
                given |= {"count", "where"} if call in on_rows else set()
                needed = {field for field, _ in fields(ENGLISH.get(code.value, "{missing}"))}
                if code.value not in ENGLISH or not (None in given or needed <= given):
                    problems.append(f"{path.name}: {code.value}")
    assert seen > 300
    assert problems == []


@pytest.mark.parametrize(
    ("language", "day", "number", "share"),
    [
        ("en", "3 Mar 2025", "12,346", "12%"),
        ("fr", "3 mars 2025", "12\u202f346", "12\xa0%"),
        ("nl", "3 mrt 2025", "12.346", "12%"),
    ],
)
def test_each_language_has_its_own_dates_and_numbers(language, day, number, share):
    t = Translator(language, date(2025, 3, 1))
    assert (t.value(Day(2)), t.value(12345.6), t.value(0.123, "percent")) == (day, number, share)


def test_values_are_never_read_as_templates():
    t = Translator()
    assert (
        t("page.credit", credit=info("query.number", value="{oops}"))
        == "Data: “{oops}” is not a number.."
    )
    assert [t.value(n, "day/days") for n in (1, 2)] == ["1 day", "2 days"]
    assert t.value(-0.001, "percent") == "0%"


def test_an_abbreviated_date_ends_its_sentence_with_one_full_stop():
    t, january = Translator("fr"), info("everyday.date", day=5, month=info("month.1"))
    assert t("page.last_day", day=[january]).endswith("5 janv.")
    for day, end in ((date(2027, 1, 17), "17 janv."), (date(2027, 3, 17), "17 mars.")):
        assert t("page.last_day", day=t.value(day, "short")).endswith(end)
