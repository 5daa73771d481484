"""A link, opened. What a command would refuse, the page leaves out, and says so."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from urllib.parse import parse_qs

import flask

from dashboard.analysis import overtaken
from dashboard.analysis.analysis import Analysis, analyse, attempt
from dashboard.analysis.examples import FIRST_VISIT
from dashboard.analysis.flows import has_flows
from dashboard.analysis.jobs import Slice
from dashboard.analysis.link import from_link, left_out, to_link
from dashboard.analysis.options import parse_options
from dashboard.analysis.query import Assumption, DatedChange, Query
from dashboard.analysis.selection import Selection, select
from dashboard.history.uploads import Upload
from dashboard.locales import LANGUAGES, Translator, worded
from dashboard.panel.panel import Panel
from dashboard.services import FALLBACK_SOURCE, Services
from dashboard.sources.feeds.definition import Feed
from dashboard.topics import About
from models.core.lazy import cached_property
from models.core.notes import Note, Refusal, warning

OWNERS_COOKIE = "bedcast-owner-"  # starts the name of each


@dataclass(frozen=True, eq=False)
class Page:
    """`asked` is the link as it came; `query` is what could be honoured."""

    services: Services
    asked: Query
    held: Panel  # the server's, which lacks the link's calendar
    selection: Selection
    notices: tuple[Note, ...]
    t: Translator
    upload: Upload | None = None
    command: str | None = None  # what a pressed button asks for
    is_hurried: bool = False  # it is a frame of a drag
    stopped: Note | None = None  # why nothing may be fitted
    time_slice: Slice = field(default_factory=Slice)  # what this request may spend on long jobs

    @property
    def query(self) -> Query:
        return self.selection.query

    @property
    def panel(self) -> Panel:
        return self.selection.panel

    @property
    def asked_source(self) -> str:
        """Also while it has no counts to show. Empty for an upload."""
        return "" if self.asked.upload else self.asked.source or ""

    @property
    def asked_feed(self) -> Feed | None:
        return self.services.catalog.feeds.get(self.asked_source)

    @property
    def offers_transmission(self) -> bool:
        """On everyday occupancy it would compound on patients who infect nobody."""
        is_everyday = self.analysis and self.analysis.is_everyday
        return self.selection.takes_what_ifs and not is_everyday

    @property
    def overview(self) -> str:
        """The view of all places: a hospital's wards are in Today."""
        return "today" if _is_hospital(self.selection) else "places"

    @property
    def link(self) -> str:
        """For the next edit. Own data name their view, or an edit could land them on Today."""
        is_implied = self.query.view == Query.view and _is_own(self.selection)
        return to_link(self.query) + f"&view={Query.view}" * is_implied

    @property
    def permalink(self) -> str:
        """The query string that opens this forecast, whatever data arrive later."""
        shown = replace(self.selection.pinned(), view="forecast", presenting=False)
        return to_link(replace(shown, language=self.t.language))

    @property
    def owned_upload(self) -> Upload | None:
        """The upload on show, if this browser may change it."""
        return self.upload if self.upload and self.upload.owners_key else None

    def say(self, code: str, **values: object) -> str:
        """In weeks, where the page goes by them."""
        return self.t(worded(code, self.selection.in_weeks), **values)

    @cached_property
    def outcome(self) -> Analysis | Note:
        """The analysis, or the reason that there is none."""
        try:
            return self.stopped or analyse(self.selection, self.is_hurried)
        except Refusal as refusal:
            return refusal.note

    @property
    def analysis(self) -> Analysis | None:
        return self.outcome if isinstance(self.outcome, Analysis) else None

    @cached_property
    def compared(self) -> dict[str, Analysis | Note]:
        """By default, every model that the data suit. Options apply to the chosen model only."""
        if self.stopped:
            return {}
        shared = self.selection.pinned().without_assumptions()
        return {
            name: attempt(
                shared if name == shared.model else replace(shared, model=name, options=()),
                self.selection,
            )
            for name in self.query.compared or self.selection.suited_models
        }


def browser_language() -> str:
    """The first of the browser's languages that we have, whatever its region."""
    wanted = (tag[:2].lower() for tag in flask.request.accept_languages.values())
    return next((language for language in wanted if language in LANGUAGES), "en")


def held_keys() -> list[str]:
    """Of the uploads that this browser owns."""
    cookies = flask.request.cookies.items() if flask.has_request_context() else ()
    return [key for name, key in cookies if name.startswith(OWNERS_COOKIE)]


def open_page(
    search: str, services: Services, language: str = "en", for_people: bool = True
) -> Page:
    """People are told of a what-if that the counts have overtaken. A program is refused."""
    asked, notices = from_link(search, services.catalog.feeds)
    if not (asked.source or asked.upload):
        asked = replace(asked, source=(services.first_feed or FIRST_VISIT).source)
    upload = None
    with suppress(Refusal):  # it is refused again below
        if asked.upload:
            upload = services.uploads.get(asked.upload, held_keys())
            asked = replace(asked, upload=upload.view_key)  # no link that we write can change it
    asked = _with_known_disease(asked, services, notices)
    try:
        query, panel = asked, services.panel(asked)
    except Refusal as refusal:
        query = Query(
            FALLBACK_SOURCE, view=asked.view, language=asked.language, presenting=asked.presenting
        )
        # Simulated beds must not stand where a hospital's own were.
        if asked.upload or asked.source in services.catalog.feeds:
            notices.append(refusal.note)
            query = replace(query, view="data", presenting=False)
        else:
            notices.append(warning("page.fallback", About.FALLBACK, reason=refusal.note))
        panel = services.panel(query)
    selection = _select_leniently(query, panel, notices)
    selection = replace(selection, query=_honoured(selection, _view(search, selection), notices))
    if not for_people:
        notices += overtaken.objections(query, selection.query, selection.end_date)
    t = Translator(query.language or language, panel.first_day)
    return Page(services, asked, panel, selection, tuple(notices), t, upload)


def _is_own(selection: Selection) -> bool:
    return bool(selection.query.upload) or selection.panel.is_feed


def _is_hospital(selection: Selection) -> bool:
    is_local = _is_own(selection) or selection.query.source == FIRST_VISIT.source
    is_census = selection.beds.can_be_tight and not selection.is_summed
    return is_local and is_census and not selection.measure.disease


def _view(search: str, selection: Selection) -> str:
    """A link that names nothing but a hospital's own daily data opens on Today."""
    view, is_hospital = selection.query.view, _is_hospital(selection)
    if view in ("today", "places"):
        return "today" if is_hospital else "places"
    is_bare = {*parse_qs(search.removeprefix("?"))} <= {"source", "upload", "calendar", "lang"}
    return (
        "today" if is_bare and is_hospital and _is_own(selection) and has_flows(selection) else view
    )


def _with_known_disease(query: Query, services: Services, notices: list[Note]) -> Query:
    try:
        if query.disease:
            services.panel(query)
    except Refusal as refusal:
        if refusal.note.topic == About.DISEASE:
            notices.append(left_out("disease", refusal))
            return replace(query, disease=None)
    return query


def _select_leniently(query: Query, panel: Panel, notices: list[Note]) -> Selection:
    """If the whole is refused, its choices are tried one by one."""
    with suppress(Refusal):
        return select(query, panel)
    taken = Query(calendar=query.calendar, model=query.model)
    for key in ("place", "series", "by"):
        try:
            select(tried := replace(taken, **{key: getattr(query, key)}), panel)
            taken = tried
        except Refusal as refusal:
            notices.append(left_out(key, refusal))
    plain, options = select(taken, panel), []
    query = replace(query, place=taken.place, series=taken.series, by=taken.by)
    query = query.with_choices_of(plain.place.name)
    for name, text in dict(query.options).items():
        try:
            parse_options(((name, text),), plain.model, panel)
            options.append((name, text))
        except Refusal as refusal:
            notices.append(left_out(name, refusal))
    return select(replace(query, options=tuple(options)), panel)


def _honoured(selection: Selection, view: str, notices: list[Note]) -> Query:
    """Without the what-ifs that cannot apply, and with nothing that another place could inherit."""
    query = replace(selection.query, capacities=selection.capacities, stays=selection.stays)
    objections = [(item, _objection(item, selection)) for item in query.assumptions]
    notices += [note for _, note in objections if note]
    query = query.assuming([item for item, note in objections if not note])
    for other in query.elsewhere:
        passed = (each for each in other.changes if each.start <= selection.end_date)
        for change in passed if selection.is_in_line(other.place) else ():
            told = overtaken.left_out(change, selection.end_date)
            notices.append(warning("plan.at", place=other.place, what=told))
    return replace(query, view=view, scenarios=replace(selection, query=query).scenarios)


def _objection(item: Assumption, selection: Selection) -> Note | None:
    if isinstance(item, DatedChange):
        name, is_taken = "change", item.kind in selection.beds.change_kinds
    elif not selection.unit.is_count:
        return warning("unit.no_what_if")
    else:
        name, is_taken = "what_if", selection.model.takes_what_ifs
    if is_taken and item.start > selection.end_date:
        return None
    return warning(f"page.{name}_{'overtaken' if is_taken else 'not_taken'}", day=item.start)
