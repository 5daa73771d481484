/* The marks on the main chart (window, knots, what-ifs, changes, capacity): how each may move,
   and how they are written in the link. Days count from 1970. Nothing here touches the page. */
(() => {
  "use strict";
  const DAY_MS = 86400000;
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const iso = (day) => new Date(day * DAY_MS).toISOString().slice(0, 10);
  const updated = (items, index, change) => items.map((item, at) => (at === index ? { ...item, ...change } : item));
  const without = (items, index) => items.filter((_, at) => at !== index);

  /* By the week, the window's end moves by whole weeks, and an arrow key always moves it. */
  function inSteps({ end, step }, day) {
    return end + Math.sign(day - end) * Math.ceil(Math.abs(day - end) / step) * step;
  }

  /* An open window reaches back to the first count, so no edit gives it a start. */
  const firstDay = ({ open, earliest, start }) => (open ? earliest : start);
  const EDGE_ROOM = 7;

  /* Each move takes the marks and a value, and gives the marks that change. */
  const moves = {
    start: (marks, day) => ({ start: clamp(day, marks.earliest, marks.end - 1), end: marks.end, open: false }),
    end: (marks, day) => ({ start: marks.start, end: clamp(inSteps(marks, day), firstDay(marks) + 1, marks.latest) }),
    window(marks, day) {
      if (marks.open) return moves.end(marks, day);
      const length = clamp(marks.end - marks.start, 1, marks.latest - marks.earliest);
      const end = clamp(inSteps(marks, day), marks.earliest + length, marks.latest);
      return { start: end - length, end };
    },
    knot: (index) => (marks, day) => {
      const placed = clamp(day, firstDay(marks) + 1, marks.end - 1);
      return { knots: updated(marks.knots, index, { day: placed }) };
    },
    whatIf: (index) => (marks, day) => ({
      whatIfs: updated(marks.whatIfs, index, { day: clamp(day, marks.end + 1, marks.end + marks.horizon) }),
    }),
    change: (index) => (marks, wanted) => {
      const { day: was, last } = marks.changes[index];
      const day = clamp(wanted, marks.end + 1, marks.end + marks.horizon);
      return { changes: updated(marks.changes, index, { day, last: last && last + day - was }) };
    },
    changeEnd: (index) => (marks, day) => ({
      changes: updated(marks.changes, index, { last: Math.max(day, marks.changes[index].day) }),
    }),
    capacity: (index) => (marks, beds) => ({
      capacity: updated(marks.capacity, index, { beds: Math.max(beds, 0), typed: true }),
    }),
  };

  /* A click in the window adds a knot, and one on the forecast a what-if or, with no wave, a change. */
  function addedAt(marks, day) {
    const { end, horizon, knots, whatIfs, changes } = marks;
    const free = (items, most) => items.length < most && items.every((item) => Math.abs(item.day - day) > 1);
    if (day > firstDay(marks) && day < end && free(knots, marks.mostKnots)) {
      return { knots: [...knots, { day }] };
    }
    if (day > end && day <= end + horizon && free(whatIfs, marks.mostWhatIfs)) {
      return { whatIfs: [...whatIfs, { day, factor: marks.newFactor }] };
    }
    if (day > end && day <= end + horizon && free(changes, marks.mostChanges)) {
      return { changes: [...changes, { ...marks.newChange, day }] };
    }
    return null;
  }

  function toEdit({ start, end, open, knots, whatIfs, changes, capacity }, { capacityKey, limiting, open: wasOpen }) {
    const edit = open === false ? { ...limiting } : {};
    if (start !== undefined) Object.assign(edit, { start: iso(start), end: iso(end) });
    if ((open ?? wasOpen) && (knots || start !== undefined)) edit.start = null;
    if (knots) edit.knot = knots.map(({ day, pinned }) => iso(day) + (pinned ? ":pin" : ""));
    if (whatIfs) edit.what_if = whatIfs.map(({ day, factor }) => `${iso(day)}:${factor}`);
    if (changes) edit.change = changes.map(({ what, day, last }) => `${what}@${iso(day)}${last ? `:${iso(last)}` : ""}`);
    if (capacity) {
      const typed = capacity.filter((step) => step.typed);
      edit[capacityKey] = typed.map(({ since, beds }) => (since ? `${iso(since)}:${beds}` : beds));
    }
    return edit;
  }

  const zoomOf = (frame) => `${iso(frame.first)}:${iso(frame.last)}`;

  /* The frame, moved along by as much as an edge of the window has been dragged out of it. */
  function following(frame, before, after) {
    const edges = (after.open ? ["end"] : ["start", "end"]).filter((edge) => before[edge] >= frame.first && before[edge] <= frame.last);
    const earlier = edges.filter((edge) => after[edge] < before[edge]).map((edge) => after[edge] - frame.first - 1);
    const later = edges.filter((edge) => after[edge] > before[edge]).map((edge) => after[edge] - frame.last + 1);
    const shift = Math.min(0, ...earlier) + Math.max(0, ...later);
    return { first: frame.first + shift, last: frame.last + shift };
  }

  /* Whether the window and a fair part of its forecast are in view, with room to drag on. */
  function fits(marks, frame) {
    const roomBefore = (marks.open ? marks.end - EDGE_ROOM : marks.start - 1) > frame.first || frame.first <= marks.earliest;
    return roomBefore && marks.end + marks.horizon * 0.75 <= frame.last;
  }

  const dateFormats = {}; // slow to make, and needed at every step of a drag
  function spoken(day) {
    const language = document.documentElement.lang;
    const parts = { day: "numeric", month: "short", year: "numeric", timeZone: "UTC" };
    dateFormats[language] ??= new Intl.DateTimeFormat(language === "en" ? "en-GB" : language, parts);
    return dateFormats[language].format(day * DAY_MS);
  }

  window.bedcast.marks = { DAY_MS, addedAt, clamp, firstDay, fits, following, iso, moves, spoken, toEdit, updated, without, zoomOf };
})();
