"""The part of the page that follows a drag: the answer, and the main chart with its handles."""

from typing import Any

from dashboard.analysis.analysis import Analysis
from dashboard.locales import worded
from dashboard.report import answer
from dashboard.report.figures.forecast import comparison_figure, forecast_figure, forecast_frame
from dashboard.report.figures.frame import frame_of
from dashboard.ui import compare_view, fitting, headline, levers, main_chart, workbench
from dashboard.ui.components import Node, chart_words, graph_config, plain
from dashboard.ui.overtaken import looking_back
from dashboard.ui.page import Page
from dashboard.ui.remarks import reasons, remarks

VIEWS = ("forecast", "workbench", "compare")


def subject_of(page: Page) -> str:
    """What a chart is of. After a failed fit, only a chart of the same thing may stay."""
    selection = page.selection
    about = page.panel.fingerprint[:16], page.query.view, selection.series, selection.place.name
    return " ".join(about)


def parts(page: Page, number: object, on_screen: object, dragging: bool) -> dict[str, Any]:
    t, selection = page.t, page.selection
    comparing = page.query.view == "compare"
    if comparing:
        analyses = [result for result in page.compared.values() if isinstance(result, Analysis)]
    else:
        analyses = [page.analysis] if page.analysis else []
    said = compare_view.chooser(page) if comparing else headline.headline(page)
    filled = {
        "answer": plain("answer", said),
        "marks": main_chart.marks(page, comparing) | {"number": number, "stale": not analyses},
        "remarks": plain("remarks", [looking_back(page), *([] if comparing else remarks(page))]),
    }
    if not dragging:
        why = [] if comparing else reasons(page)
        filled["reasons"] = plain("reasons", why) if why else []
        filled["window-fields"] = fitting.window_fields(page)
        filled["plan"] = plain("plan", planning) if (planning := _controls(page)) else []
        is_workbench = page.query.view == "workbench"
        filled["beside"] = workbench.beside(page) if is_workbench else []
    if not analyses and on_screen == subject_of(page):
        return filled
    if comparing:
        frame = frame_of(selection, None, analyses)
        figure = comparison_figure(selection, analyses, frame, t)
    else:
        frame = forecast_frame(selection, page.analysis)
        figure = forecast_figure(selection, page.analysis, frame, t)
    filled |= {
        "figure": figure,
        "frame": main_chart.frame_props(page, frame),
        "legend": main_chart.legend(figure, t),
    }
    if dragging:
        return filled
    about = {
        "title": t.note(answer.subject(selection)),
        "hint": t("compare.hint") if comparing else _hint(page),
        "words": chart_words(t),
        "drawers": _drawers(page),
    }
    return filled | {
        "config": graph_config(t.language),
        "outline": main_chart.overview(page),
        "zoom-tools": main_chart.zoom_tools(page, frame),
        "about": about,
    }


def _drawers(page: Page) -> dict[str, Any] | None:
    """The Outlook keeps its controls behind two buttons. What the link supposes is never hidden."""
    query = page.query
    if query.view != "forecast":
        return None
    return {
        "dates": page.t("page.dates"),
        "levers": page.t("page.levers") if levers.has_panel(page) else None,
        "isInUse": bool(query.changes or query.what_ifs or fitting.near_options(page)),
    }


def _controls(page: Page) -> list[Node]:
    """A manager's levers, or an analyst's knots and main options."""
    if page.query.view == "workbench":
        return [
            part
            for part in (fitting.knot_buttons(page), fitting.near_options(page))
            if part is not None
        ]
    return levers.controls(page) if page.query.view == "forecast" else []


def _hint(page: Page) -> str:
    selection, model = page.selection, page.selection.model
    codes = ["page.hint_end" if model.learns_from_all(selection.options) else "page.hint"]
    codes += ["page.hint_knot"] * model.takes_knots
    if page.query.view == "forecast" and page.offers_transmission:
        codes.append(worded("page.hint_what_if", selection.in_weeks))
    elif page.query.view == "forecast" and selection.beds.change_kinds:
        codes.append("page.hint_change")
    return " ".join(map(page.t, codes))
