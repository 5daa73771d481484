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
from dashboard.analysis.link import from_link, to_link
from dashboard.analysis.options import parse_options
from dashboard.analysis.query import Query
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
    _held: Panel  # the server's, which lacks the link's calendar
    selection: Selection
    notices: tuple[Note, ...]
    t: Translator
    upload: Upload | None = None
    command: str | None = None  # what a pressed button asks for
    is_hurried: bool = False  # it is a frame of a drag
    time_slice: Slice = field(default_factory=Slice)  # what this request may spend on long jobs

    @property
    def query(self) -> Query:
        return self.selection.query

    @property
    def panel(self) -> Panel:
        return self.selection.panel

    @property
    def has_place_calendars(self) -> bool:
        """Whether places would keep their own holidays if the link named none."""
        return bool(self._held.place_calendars)

    @property
    def asked_feed(self) -> Feed | None:
        """Also while it has no counts to show."""
        feeds = self.services.catalog.feeds
        return None if self.asked.upload else feeds.get(self.asked.source or "")

    def is_drawn_from(self, panel: Panel) -> bool:
        return panel is self._held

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

    def say(self, code: str) -> str:
        """In weeks, where the page goes by them."""
        return self.t(worded(code, self.selection.in_weeks))

    @cached_property
    def outcome(self) -> Analysis | Note:
        """The analysis, or the reason that there is none."""
        try:
            return analyse(self.selection, self.is_hurried)
        except Refusal as refusal:
            return refusal.note

    @property
    def analysis(self) -> Analysis | None:
        return self.outcome if isinstance(self.outcome, Analysis) else None

    @cached_property
    def compared(self) -> dict[str, Analysis | Note]:
        """By default, every model that the data suit. Options apply to the chosen model only."""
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
        query = _how_shown(asked, Query(source=FALLBACK_SOURCE))
        # Simulated beds must not stand where a hospital's own were.
        if asked.upload or asked.source in services.catalog.feeds:
            notices.append(refusal.note)
            query = replace(query, view="data", presenting=False)
        else:
            notices.append(warning("page.fallback", About.FALLBACK, reason=refusal.note))
        panel = services.panel(query)
    selection = _select_leniently(query, panel, notices)
    view = _view(search, selection)
    selection = replace(selection, query=replace(selection.query, view=view))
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
            notices.append(
                warning("query.left_out", About.FALLBACK, key="disease", reason=refusal.note)
            )
            return replace(query, disease=None)
    return query


def _how_shown(query: Query, subject: Query) -> Query:
    """The query's view and language, on another subject."""
    return replace(subject, view=query.view, language=query.language, presenting=query.presenting)


def _select_leniently(query: Query, panel: Panel, notices: list[Note]) -> Selection:
    def left_out(key: str, refusal: Refusal) -> None:
        notices.append(warning("query.left_out", About.FALLBACK, key=key, reason=refusal.note))

    with suppress(Refusal):  # it is refused again below
        query = query.with_choices_of(panel.find_place(query.place).name)
    options, by, query = query.options, query.by, replace(query, options=(), by=None)
    try:
        selection = select(query, panel)
    except Refusal:
        try:
            select(replace(query, series=None), panel)
        except Refusal as refusal:
            left_out("place", refusal)
            query = replace(query, place=None)
        try:
            selection = select(query, panel)
        except Refusal as refusal:
            left_out("series", refusal)
            query = replace(query, series=None)
            selection = select(query, panel)
    try:
        selection = select(replace(query, by=by), panel) if by else selection
    except Refusal as refusal:
        left_out("by", refusal)
    query = selection.query
    # A capacity or a stay keeps to its place when the user moves on to another.
    query = replace(query, capacities=selection.capacities, stays=selection.stays)
    for option in dict(options).items():
        try:
            parse_options((option,), selection.model, panel)
            query = replace(query, options=(*query.options, option))
        except Refusal as refusal:
            left_out(option[0][:40], refusal)
    for what_if in query.what_ifs:
        if not selection.unit.is_count:
            notices.append(warning("unit.no_what_if"))
        elif not selection.model.takes_what_ifs:
            notices.append(warning("page.what_if_not_taken", day=what_if.day))
        elif what_if.day <= selection.end_date:
            notices.append(warning("page.what_if_overtaken", day=what_if.day))
        else:
            continue
        query = replace(query, what_ifs=tuple(w for w in query.what_ifs if w != what_if))
    for change in query.changes:
        if change.kind not in selection.beds.change_kinds:
            notices.append(warning("page.change_not_taken", day=change.start))
        elif change.start <= selection.end_date:
            notices.append(warning("page.change_overtaken", day=change.start))
        else:
            continue
        query = replace(query, changes=tuple(c for c in query.changes if c != change))
    for other in query.elsewhere:
        passed = (each for each in other.changes if each.start <= selection.end_date)
        for change in passed if selection.is_in_line(other.place) else ():
            told = overtaken.left_out(change, selection.end_date)
            notices.append(warning("plan.at", place=other.place, what=told))
    # Of all this, only an option can have moved the window.
    selection = select(query, panel) if query.options else replace(selection, query=query)
    return replace(selection, query=replace(query, scenarios=selection.scenarios))
