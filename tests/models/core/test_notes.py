import pickle
import string

import pytest

from dashboard.locales import catalogue
from models import Refusal
from models.core.sentences import SENTENCES
from tests.models.test_wording import notes_in_source


def test_every_input_refusal_has_a_sentence_that_names_an_argument():
    assert {code for code in catalogue("en") if code.startswith("input.")} <= SENTENCES.keys()
    assert SENTENCES.keys() <= catalogue("en").keys()
    assert all("`" in sentence for sentence in SENTENCES.values())
    for code, given in notes_in_source():
        needed = {name for _, name, _, _ in string.Formatter().parse(SENTENCES.get(code, ""))}
        assert given is None or needed - {None} <= given, code


@pytest.mark.parametrize(
    ("refusal", "start"),
    [
        (Refusal("input.horizon", horizon=0, most=365), "`horizon` must be from 1 to 365 days"),
        (Refusal("other.code", size=3), "other.code (size=3)"),
    ],
)
def test_a_refusal_prints_and_pickles(refusal, start):
    copy = pickle.loads(pickle.dumps(refusal))
    assert str(refusal).startswith(start)
    assert (copy.note, str(copy), copy.args) == (refusal.note, str(refusal), refusal.args)
