"""Says which what-ifs and scenarios newer counts have overtaken, with a button that mends each."""

from dash import html

from dashboard.analysis import overtaken
from dashboard.analysis.link import scenario_text
from dashboard.analysis.query import MAX_WHAT_IFS, DatedChange
from dashboard.topics import About
from dashboard.ui.components import Edit, Node, action, message, replaced
from dashboard.ui.page import Page
from models.planning.levers import MAX_CHANGES

_NEWEST_WINDOW: Edit = {"start": None, "end": None, "zoom": None}


def what_ifs(page: Page) -> list[Node]:
    """For the top of the page, since they change what the answer means."""
    t, told = page.t, [_left_out(page, index) for index in range(len(page.query.overtaken))]
    for note in page.selection.overtaken:
        if note.topic == About.REACHED and note.level != "info":
            newest = action("to-newest", t("overtaken.to_newest"), _NEWEST_WINDOW)
            told.append(message(note, t, newest))
    if page.query.view in ("today", "places") and page.selection.looks_back:  # they have no window
        told.append(looking_back(page))
    return [html.Div(told, className="overtaken")] if told else []


def looking_back(page: Page) -> Node:
    t, selection = page.t, page.selection
    if not selection.looks_back:
        return None
    back = action("back-to-newest", t("overtaken.to_newest"), _NEWEST_WINDOW)
    label = html.Strong(t("overtaken.looking_back", end=selection.end_date))
    return html.Div([label, back], id="looking-back", className="row")


def scenarios(page: Page) -> list[Node]:
    selection, told = page.selection, []
    for index, saved in enumerate(page.query.scenarios):
        note = overtaken.old_scenario(saved, selection.newest_date, warns=True)
        if note in selection.overtaken:
            told.append(message(note, page.t, update_scenario(page, index, "overtaken-scenario")))
    return told


def _left_out(page: Page, index: int) -> Node:
    t, query, newest = page.t, page.query, page.selection.newest_date
    item, name = query.overtaken[index], f"overtaken-{index}"
    dismissed = {"overtaken": replaced(query.overtaken, index, None)}
    end = max(page.selection.end_date, newest)
    anew, code = overtaken.resumed(item, end), "overtaken.resume"
    if isinstance(item, DatedChange):
        if anew is None:
            anew, code = overtaken.repeated(item, end), "overtaken.repeat"
        key, others, most = "change", [*map(str, query.changes)], MAX_CHANGES
    else:
        key, others, most = "what_if", [*map(str, query.what_ifs)], MAX_WHAT_IFS
    again = None
    if anew and len(others) < most:
        window = _NEWEST_WINDOW if page.selection.end_date < newest else {}
        edit = {**dismissed, **window, key: [*others, str(anew)]}
        again = action(f"{name}-again", t(code, day=anew.start), edit)
    remove = action(f"{name}-remove", t("page.remove"), dismissed, style="quiet")
    return message(overtaken.left_out(item, newest), t, again, remove)


def update_scenario(page: Page, index: int, name: str) -> Node:
    """The chart's window follows, or the scenario would start after it."""
    selection, scenarios = page.selection, page.query.scenarios
    if (scenarios[index].query.end or selection.newest_date) >= selection.newest_date:
        return None
    updated = scenario_text(overtaken.updated(scenarios[index], selection.newest_date))
    window = _NEWEST_WINDOW if selection.looks_back else {}
    edit = {**window, "scenario": replaced([*map(scenario_text, scenarios)], index, updated)}
    return action(f"{name}-{index}-update", page.t("overtaken.update"), edit)
