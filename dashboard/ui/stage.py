"""The part of the page that follows a drag: the answer, and the main chart with its handles."""

from typing import Any

from dashboard.analysis.analysis import Analysis
from dashboard.locales import worded
from dashboard.report import answer
from dashboard.report.figures.chart import Chart
from dashboard.report.figures.forecast import comparison_chart, forecast_chart
from dashboard.ui import compare_view, fitting, headline, levers, main_chart, workbench
from dashboard.ui.components import Node, chart_words, graph_config, plain
from dashboard.ui.overtaken import looking_back
from dashboard.ui.page import Page
from dashboard.ui.remarks import reasons, remarks
from dashboard.ui.view import Parts

VIEWS = ("forecast", "workbench", "compare")


def subject_of(page: Page) -> str:
    """What a chart is of. After a failed fit, only a chart of the same thing may stay."""
    selection = page.selection
    about = page.panel.fingerprint[:16], page.query.view, selection.series, selection.place.name
    return " ".join(about)


def step(page: Page, request: Parts) -> Parts:
    """One frame of a drag."""
    chart = _chart(page, request)
    return _told(page, request) | (main_chart.drawn(chart, page.t) if chart else {})


def whole(page: Page, request: Parts) -> Parts:
    """The same, with all that waits for the end of a drag."""
    t, view, parts = page.t, page.query.view, _told(page, request)
    why, controls = [] if view == "compare" else reasons(page), _controls(page)
    parts["marks"] |= main_chart.rules(page)
    parts |= {
        "reasons": plain("reasons", why) if why else [],
        "window-fields": fitting.window_fields(page),
        "plan": plain("plan", controls) if controls else [],
        "beside": workbench.beside(page) if view == "workbench" else [],
    }
    if (chart := _chart(page, request)) is None:
        return parts
    about = {
        "title": t.note(answer.subject(page.selection)),
        "hint": t("compare.hint") if view == "compare" else _hint(page),
        "words": chart_words(t),
        "drawers": _drawers(page),
    }
    return parts | {
        **main_chart.drawn(chart, t),
        "config": graph_config(t.language),
        "outline": main_chart.overview(page),
        "zoom-tools": main_chart.zoom_tools(page, chart.frame),
        "about": about,
    }


def _analyses(page: Page) -> list[Analysis]:
    results = page.compared.values() if page.query.view == "compare" else [page.outcome]
    return [result for result in results if isinstance(result, Analysis)]


def _told(page: Page, request: Parts) -> Parts:
    comparing = page.query.view == "compare"
    state = {"number": request.get("number"), "stale": not _analyses(page)}
    return {
        "answer": plain("answer", (compare_view.chooser if comparing else headline.headline)(page)),
        "marks": main_chart.marks(page) | state,
        "remarks": plain("remarks", [looking_back(page), *([] if comparing else remarks(page))]),
    }


def _chart(page: Page, request: Parts) -> Chart | None:
    if not _analyses(page) and request.get("subject") == subject_of(page):
        return None
    if page.query.view == "compare":
        return comparison_chart(page.selection, _analyses(page), page.t)
    return forecast_chart(page.selection, page.analysis, page.t)


def _drawers(page: Page) -> dict[str, Any] | None:
    """The Outlook keeps its controls behind two buttons. What the link supposes is never hidden."""
    query = page.query
    if query.view != "forecast":
        return None
    title = "page.levers" if page.selection.beds.has_capacity else "change.title"
    return {
        "dates": page.t("page.dates"),
        "levers": page.t(title) if levers.has_panel(page) else None,
        "isInUse": bool(query.changes or query.what_ifs or fitting.near_options(page)),
    }


def _controls(page: Page) -> list[Node]:
    """A manager's levers, or an analyst's knots and main options."""
    if page.query.view == "workbench":
        controls = fitting.knot_buttons(page), fitting.near_options(page)
        return [part for part in controls if part is not None]
    return levers.controls(page) if page.query.view == "forecast" else []


def _hint(page: Page) -> str:
    selection, model = page.selection, page.selection.model
    codes = ["page.hint_end" if selection.is_open else "page.hint"]
    codes += ["page.hint_knot"] * model.takes_knots
    if page.query.view == "forecast" and page.offers_transmission:
        codes.append(worded("page.hint_what_if", selection.in_weeks))
    elif page.query.view == "forecast" and selection.beds.change_kinds:
        codes.append("page.hint_change")
    return " ".join(map(page.t, codes))
