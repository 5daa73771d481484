"""A refusal becomes a question, wherever some choice could get past it."""

from dashboard.reading.apply.header import SHEET_HEADER, tidy_name
from dashboard.reading.guess.columns import ANOTHER_COLUMN
from dashboard.reading.log import Answer, Log, Question
from dashboard.reading.recipe import OPTIONS, ROLES, Recipe
from dashboard.topics import About
from models.core.notes import Refusal, info

_OFFERED = 12
_BEFORE_ANOTHER = 5
_OF_SPELLING = ("date_order", "decimal", "swapped", "sheet", "date", "timezone")


def with_a_way_forward(refusal: Refusal, recipe: Recipe, log: Log) -> None:
    """Leaves the question in the log. Another sheet or column comes after its own answers."""
    values = refusal.note.values
    remedy, column = str(values.get("remedy", "")), values.get("column")
    answers = [*log.question.answers] if log.question else _own_answers(remedy, recipe, log)
    if not answers and column in log.headers and column != log.columns.get("date"):
        answers.append(Answer.without([str(column)]))
    is_of_counts = "date" in log.columns and "admitted" not in log.columns
    if (
        is_of_counts
        and not recipe.complete
        and "value" not in recipe.columns
        and remedy not in _OF_SPELLING
        and refusal.note.topic != About.WHICH_COLUMN
    ):
        answers.insert(_BEFORE_ANOTHER, ANOTHER_COLUMN)
    if recipe.complete:
        answers.append(Answer(info("recipe.afresh"), Recipe(), is_afresh=True))
    elif remedy != "sheet" and not recipe.sheet:
        answers += _sheets(log)[1:]
    if answers:
        log.question = Question(refusal.note, tuple(answers))


def _own_answers(remedy: str, recipe: Recipe, log: Log) -> list[Answer]:
    if remedy == "sheet":
        places = [Answer.role(SHEET_HEADER, "place")] * (SHEET_HEADER in log.headers)
        return [*places, *_sheets(log)]
    if remedy in OPTIONS:
        others = (value for value in OPTIONS[remedy] if value != recipe.options.get(remedy))
        return [Answer.option(remedy, value) for value in others]
    if remedy in ROLES:
        used = {*log.columns.values(), *recipe.without}
        unused = [header for header in log.headers if header not in used]
        return [Answer.role(header, remedy) for header in unused[:_OFFERED]]
    return []


def _sheets(log: Log) -> list[Answer]:
    return [
        Answer(info("ask.this_sheet", sheet=tidy_name(name)), Recipe(sheet=name))
        for name in log.sheets
    ]
