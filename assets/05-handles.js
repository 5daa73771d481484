/* Handles over the main chart and its overview strip, for mouse, touch and keyboard.
   Plotly's own editable shapes report nothing until release, and cannot take the focus. */
(() => {
  "use strict";
  const { createElement: h, useRef, useState } = React;
  const { link, live, useLanguage, written } = window.bedcast;
  const { DAY_MS, addedAt, clamp, firstDay, fits, following, iso, moves, spoken, toEdit, updated, without, zoomOf } = window.bedcast.marks;
  const { Evidence, Future } = window.bedcast.layers;
  const DRAG_PIXELS = 4;
  const DOUBLE_CLICK_MS = 280;
  const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -7, PageUp: 7 };
  const percent = (share) => `${share * 100}%`;

  /* Follows one pointer until it lifts. `onEnd` learns whether it moved, or the browser took it to scroll. */
  function follow(down, onMove, onEnd) {
    if (down.button !== 0) return;
    const listening = new AbortController();
    let moved = false;
    const on = (type, handle) =>
      addEventListener(type, (event) => event.pointerId === down.pointerId && handle(event), { signal: listening.signal });
    on("pointermove", (event) => {
      moved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > DRAG_PIXELS;
      if (moved) onMove(event);
    });
    for (const type of ["pointerup", "pointercancel"]) {
      on(type, () => {
        listening.abort();
        onEnd(!moved && type === "pointerup");
      });
    }
  }

  /* Words change in length during a drag, and must not move or resize the chart under the hand. */
  function holdStill() {
    const held = [...document.querySelectorAll("#answer, .stage")];
    const heights = held.map((part) => part.getBoundingClientRect().height);
    held.forEach(({ style }, index) => Object.assign(style, { height: `${heights[index]}px`, flex: "none" }));
    held[0].classList.add("held");
    return () => {
      held.forEach(({ style }) => Object.assign(style, { height: "", flex: "" }));
      held[0].classList.remove("held");
    };
  }

  function Handles({ id, outline, children, ...given }) {
    useLanguage();
    const [frame, moved] = [live.useLive("frame", given.frame), live.useLive("marks")];
    const served = given.marks && { ...given.marks, ...moved };
    const area = useRef();
    const clickTimer = useRef();
    // What the user has done that the server has not yet answered.
    const [draft, setDraft] = useState(null);
    const [probed, setProbed] = useState(0);
    const ahead = draft && served && (draft.dragging || served.number < draft.number);
    const marks = ahead ? { ...served, ...draft.changes } : served;

    function commit(changes, { dragging = false, control, reframe = false } = {}) {
      const edit = toEdit(changes, marks);
      // The axis holds still under the hand, and moves on afterwards only if it must.
      const after = { ...marks, ...changes };
      if (changes.start !== undefined || (dragging && marks.open && changes.knots)) {
        edit.zoom = !reframe && (dragging || fits(after, frame)) ? zoomOf(following(frame, marks, after)) : null;
      }
      const number = link.change(edit, { dragging, control });
      setDraft({ changes: { ...(ahead && draft.changes), ...changes }, dragging, number });
    }

    function drag(down, move, valueAt, { onClick, reframe } = {}) {
      let changes = null;
      let letGo;
      const onMove = (event) => {
        const next = { ...changes, ...move(marks, valueAt(event)) };
        if (JSON.stringify(next) === JSON.stringify(changes)) return;
        letGo ??= holdStill();
        changes = next;
        commit(changes, { dragging: true, reframe });
      };
      follow(down, onMove, (clicked) => {
        letGo?.();
        if (changes) commit(changes, { reframe });
        else if (clicked) onClick?.();
      });
    }

    const days = () => frame.last - frame.first;
    function dayAt({ clientX }) {
      const box = area.current.getBoundingClientRect();
      return frame.first + ((clientX - box.left) / box.width) * days();
    }
    const shiftedFrom = (down, day) => (event) => Math.round(day + dayAt(event) - dayAt(down));

    const scale = (count) => (frame.log ? Math.log(Math.max(count, frame.bottom)) : count);
    const heightOf = (count) => (scale(count) - scale(frame.bottom)) / (scale(frame.top) - scale(frame.bottom));
    function countsFrom(down, count) {
      const { height } = area.current.getBoundingClientRect();
      const [bottom, top, from] = [scale(frame.bottom), scale(frame.top), heightOf(count)];
      return ({ clientY }) => {
        const scaled = bottom + clamp(from + (down.clientY - clientY) / height, 0, 1) * (top - bottom);
        return Math.round((frame.log ? Math.exp(scaled) : scaled).toPrecision(3));
      };
    }

    function slider(name, label, value, move, more = {}) {
      const { keys = {}, step = 1, onClick, valueFrom = shiftedFrom, reframe, ...properties } = more;
      return {
        key: name,
        id: `handle-${name}`,
        role: "slider",
        tabIndex: 0,
        title: label,
        "aria-label": label,
        "aria-valuenow": value,
        "aria-valuemin": Math.min(marks.earliest, value),
        "aria-valuemax": Math.max(marks.latest + marks.horizon, value),
        "aria-valuetext": spoken(value),
        onPointerDown(down) {
          down.stopPropagation();
          drag(down, move, valueFrom(down, value), { onClick, reframe });
        },
        onKeyDown(event) {
          const steps = KEY_STEPS[event.key] * (event.shiftKey ? 7 : 1) * step;
          if (steps) commit(move(marks, value + steps), { control: name, reframe });
          else if (keys[event.key]) keys[event.key]();
          else return;
          event.preventDefault();
        },
        ...properties,
      };
    }

    const shareOf = (day) => (day - frame.first) / days();
    const at = (day) => ({ left: percent(shareOf(day)) });
    const inView = (day) => day >= frame.first && day <= frame.last;

    function windowHandles() {
      // An open window's start waits at the edge of the chart, if the model can be held to one.
      const days = { start: marks.open ? Math.max(frame.first, marks.earliest) : marks.start, end: marks.end };
      const [from, to] = [marks.open ? frame.first : marks.start, marks.end].map((day) => clamp(shareOf(day), 0, 1));
      const edge = (name) => {
        const isOpen = marks.open && name === "start";
        const more = { className: isOpen ? "edge open" : "edge", style: at(days[name]) };
        const canMove = inView(days[name]) && !(isOpen && (days.start >= days.end || !Object.keys(marks.limiting).length));
        return canMove && h("div", slider(name, marks.words[isOpen ? "limit" : name], days[name], moves[name], more));
      };
      const dates = `${marks.open ? "…" : spoken(marks.start)} – ${spoken(marks.end)}`;
      const moving = draft?.dragging && draft.changes.start !== undefined;
      const label = marks.words[marks.open ? "open" : "window"];
      const whole = slider("window", label, marks.end, moves.window, {
        className: marks.open ? "window open" : "window",
        style: { left: percent(from), width: percent(to - from) },
        "aria-valuetext": dates,
      });
      return [to > from && h("div", whole, h("span", null, moving ? dates : label)), edge("start"), edge("end")];
    }

    function removal(list, index) {
      const remove = () => {
        commit({ [list]: without(marks[list], index) });
        document.getElementById("handle-window")?.focus();
      };
      return { Delete: remove, Backspace: remove };
    }

    /* For as long as a knot is held, or has the keyboard's focus. */
    function showEvidence(index) {
      if (!marks.hasEvidence) return;
      const first = marks.open ? clamp(frame.first, marks.earliest, marks.start) : marks.start;
      setProbed(index);
      live.evidence.show({ knot: index, search: `${link.search()}&start=${iso(first)}&end=${iso(marks.end)}` });
    }

    function knotHandle({ day, pinned, kept }, index) {
      const pin = () => commit({ knots: updated(marks.knots, index, { pinned: !pinned }) });
      const properties = slider(`knot-${index}`, marks.words.knot, day, moves.knot(index), {
        className: `knot${kept ? " kept" : ""}${pinned ? " pinned" : ""}`,
        style: at(day),
        onClick: pin,
        onPointerDownCapture(down) {
          showEvidence(index);
          follow(down, () => {}, live.evidence.hide);
        },
        onFocus: ({ target }) => target.matches(":focus-visible") && showEvidence(index),
        onBlur: () => document.querySelector(".knot:active") || live.evidence.hide(),
        keys: { Enter: pin, " ": pin, ...removal("knots", index) },
      });
      return inView(day) && h("div", properties);
    }

    function whatIfHandle({ day, factor }, index) {
      const more = { className: "what-if", style: at(day), keys: removal("whatIfs", index) };
      const size = written(factor, true);
      return inView(day) && h("div", slider(`what-if-${index}`, marks.words.what_if, day, moves.whatIf(index), more), size);
    }

    /* Each label has a row of its own, since changes often start together. */
    function changeHandles({ label, day, last }, index) {
      const place = { "--row": index + Math.sign(marks.whatIfs.length), "--room": 1 - shareOf(day) };
      const start = slider(`change-${index}`, `${label}. ${marks.words.what_if}`, day, moves.change(index), {
        className: "change",
        style: { ...at(day), ...place },
        keys: removal("changes", index),
      });
      const more = { className: "edge change-end", style: at(last) };
      const end = last && inView(last) && slider(`change-end-${index}`, marks.words.change_end, last, moves.changeEnd(index), more);
      return [end && h("div", end), inView(day) && h("div", start, label)];
    }

    function capacityHandle({ beds, since }, index) {
      const text = written(beds);
      const properties = slider(`capacity-${index}`, marks.words.capacity, beds, moves.capacity(index), {
        className: "capacity",
        style: { left: percent(Math.max(shareOf(since ?? frame.first), 0)), bottom: percent(clamp(heightOf(beds), 0, 1)) },
        valueFrom: countsFrom,
        step: 10 ** Math.max(String(beds).length - 3, 0),
        "aria-orientation": "vertical",
        "aria-valuemin": 0,
        "aria-valuemax": Math.max(Math.round(frame.top), beds),
        "aria-valuetext": text,
      });
      return (beds <= frame.top || draft?.dragging) && (since ?? 0) < frame.last && h("div", properties, `↕ ${text}`);
    }

    /* On the plot itself: drag the window, click to add a mark, double-click to reframe. */
    function onPlot(down) {
      const box = area.current?.getBoundingClientRect();
      if (!box || down.clientY < box.top || down.clientY > box.bottom) return;
      const day = Math.round(clamp(dayAt(down), frame.first, frame.last));
      const onClick = () => {
        const second = clickTimer.current;
        clearTimeout(second);
        clickTimer.current = null;
        if (second) return link.change({ zoom: null });
        clickTimer.current = setTimeout(() => {
          clickTimer.current = null;
          const added = addedAt(marks, day);
          if (added) commit(added);
        }, DOUBLE_CLICK_MS);
      };
      if (day >= firstDay(marks) && day <= marks.end) drag(down, moves.window, shiftedFrom(down, marks.end), { onClick });
      else follow(down, () => {}, (clicked) => clicked && onClick());
    }

    function overview() {
      const span = Math.max(outline.last - outline.first, 1);
      const share = (day) => clamp((day - outline.first) / span, 0, 1);
      const centredOn = (strip) => ({ clientX }) => {
        const box = strip.getBoundingClientRect();
        return Math.round(outline.first + ((clientX - box.left) / box.width) * span + (marks.open ? 0 : marks.end - marks.start) / 2);
      };
      const properties = slider("overview", marks.words.overview, marks.end, moves.window, {
        className: "overview",
        style: { marginLeft: frame.l, marginRight: frame.r },
        step: 7,
        reframe: true,
        onPointerDown(down) {
          const valueAt = centredOn(down.currentTarget);
          const onClick = () => commit(moves.window(marks, valueAt(down)), { reframe: true });
          drag(down, moves.window, valueAt, { onClick, reframe: true });
        },
      });
      const shape = `M0 1${outline.points.map(([x, y]) => `L${x} ${1 - y * 0.9}`).join("")}L1 1`;
      const yearOf = (day) => new Date(day * DAY_MS).getUTCFullYear();
      const years = [];
      for (let year = yearOf(outline.first) + 1; year <= yearOf(outline.last); year++) {
        const left = share(Date.UTC(year, 0) / DAY_MS);
        if (left < 0.95 && span < 5000) years.push(h("span", { key: year, style: { left: percent(left) } }, year));
      }
      const from = share(firstDay(marks));
      const place = { left: percent(from), width: percent(Math.max(share(marks.end) - from, 0)) };
      const drawing = h("svg", { viewBox: "0 0 1 1", preserveAspectRatio: "none" }, h("path", { d: shape }));
      return h("div", properties, drawing, years, h("div", { className: "here", style: place }));
    }

    const ready = frame && marks;
    return h(
      "div",
      { id, className: `${marks?.stale ? "stale" : ""}${ahead ? " moving" : ""}` },
      h(
        "div",
        { className: "stage", onPointerDown: onPlot },
        children,
        ready &&
          h(
            "div",
            { ref: area, className: "marks", style: { inset: `${frame.t}px ${frame.r}px ${frame.b}px ${frame.l}px` } },
            h(Future, { shareOf, heightOf }),
            windowHandles(),
            marks.knots.map(knotHandle),
            marks.whatIfs.map(whatIfHandle),
            marks.changes.flatMap(changeHandles),
            marks.capacity.map(capacityHandle),
          ),
      ),
      ready && marks.knots[probed] && h(Evidence, { shareOf, frame, day: marks.knots[probed].day }),
      ready && outline && overview(),
    );
  }

  window.bedcast_components.Handles = Handles;
})();
