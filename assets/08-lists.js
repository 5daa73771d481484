/* Six weeks of planned admissions as bars. Each is a slider, which sets its day's list in the link. */
(() => {
  "use strict";
  const { createElement: h, useReducer, useRef, useState } = React;
  const { link } = window.bedcast;
  const DRAG_PIXELS = 5;
  const MOST_PATIENTS = 99999;
  const SIZE_STEPS = { ArrowUp: 1, ArrowDown: -1, PageUp: 5, PageDown: -5 };
  const DAY_STEPS = { ArrowLeft: -1, ArrowRight: 1 };

  /* The link is ahead of the bars while a plan is being worked out, so edits build on the link. */
  const entries = (key) => new URLSearchParams(link.search()).getAll(key).flatMap((text) => text.split(","));
  const without = (key, iso) => entries(key).filter((entry) => !entry.startsWith(iso));

  /* `keys` are the link's for this place and then for those within it. */
  function Lists({ id, days, keys, words }) {
    const [picked, pick] = useState(() => days.reduce((best, day, at) => (day.off > days[best].off ? at : best), 0));
    const [, redraw] = useReducer((count) => count + 1, 0);
    const drag = useRef(null);
    const top = 1.2 * Math.max(4, ...days.map((day) => day.listed + day.late + day.on));

    function current(day) {
      const own = entries(keys[0]).findLast((entry) => entry.startsWith(day.iso));
      const listed = own && Number(own.split(":")[1]);
      return !own || listed === day.own ? day : { ...day, listed, off: 0, on: 0, locked: true };
    }
    function set(day, size, dragging = false) {
      const entry = `${day.iso}:${Math.min(Math.max(Math.round(size), 0), MOST_PATIENTS)}`;
      link.change({ [keys[0]]: [...without(keys[0], day.iso), entry].sort().join(",") }, { dragging, control: day.iso });
      redraw();
    }
    const unlock = (day) => link.change(Object.fromEntries(keys.map((key) => [key, without(key, day.iso).join(",") || null])));
    const toggle = (day) => (day.locked ? unlock(day) : set(day, day.listed));
    const told = (day) => ["listed", "late", "off", "on"].filter((name) => day[name] || name === "listed").map((name) => `${words[name]} ${day[name]}`);

    function bar(day, at) {
      function onKeyDown(event) {
        const { key, currentTarget } = event;
        if (key in SIZE_STEPS) set(day, day.listed + SIZE_STEPS[key]);
        else if (key in DAY_STEPS) currentTarget.parentElement.children[at + DAY_STEPS[key]]?.focus();
        else if (key === "Enter" || key === " ") toggle(day);
        else return;
        event.preventDefault();
      }
      function onPointerDown({ pointerType, pointerId, clientY, currentTarget }) {
        if (pointerType === "touch") return; // a finger scrolls, and uses the buttons
        currentTarget.setPointerCapture(pointerId);
        drag.current = { y: clientY, from: day.listed, perPixel: top / currentTarget.firstChild.clientHeight };
      }
      function onPointerMove({ clientY }) {
        const held = drag.current;
        if (!held || (held.size === undefined && Math.abs(clientY - held.y) < DRAG_PIXELS)) return;
        const size = Math.round(held.from + (held.y - clientY) * held.perPixel);
        if (size !== held.size) set(day, (held.size = size), true);
      }
      function onLostPointerCapture() {
        if (drag.current?.size !== undefined) set(day, drag.current.size);
        drag.current = null;
      }
      const sizes = { listed: day.listed - day.off, off: day.off, on: day.on, late: day.late };
      const pieces = Object.entries(sizes).map(([name, size]) => size > 0 && h("i", { key: name, className: name, style: { height: `${(100 * size) / top}%` } }));
      const name = `${day.weekday} ${day.date}`;
      const properties = {
        key: day.iso,
        id: `list-${day.iso}`,
        role: "slider",
        tabIndex: at === picked ? 0 : -1,
        title: [name, ...told(day)].join("\n"),
        className: ["bar", day.locked && "locked", at === picked && "picked", (day.weekend || day.holiday) && "day-off"].filter(Boolean).join(" "),
        "aria-label": name,
        "aria-orientation": "vertical",
        "aria-valuemin": 0,
        "aria-valuemax": Math.max(Math.ceil(top), day.listed),
        "aria-valuenow": day.listed,
        "aria-valuetext": [...told(day), ...(day.locked ? [words.locked] : [])].join(", "),
        onFocus: () => pick(at),
      };
      const events = { onKeyDown, onPointerDown, onPointerMove, onLostPointerCapture };
      const label = h("small", null, Number(day.iso.slice(-2)), at % 7 === 0 && h("b", null, name));
      return h("div", { ...properties, ...events }, h("div", null, pieces, day.listed > 0 && h("small", null, day.listed)), label);
    }

    const shown = days.map(current);
    const day = shown[picked];
    const kinds = ["listed", "late", "off", "on", "locked"].filter((name) => shown.some((each) => each[name]));
    const button = (name, text, onClick, more) => h("button", { id: `list-${name}`, type: "button", onClick, ...more }, text);
    const editor = h(
      "div",
      { className: "row editor" },
      h("strong", null, `${day.weekday} ${day.date}`),
      button("fewer", "−", () => set(day, day.listed - 1), { "aria-label": words.fewer, disabled: !day.listed }),
      h("output", null, day.listed),
      button("more", "+", () => set(day, day.listed + 1), { "aria-label": words.more }),
      button("lock", day.locked ? words.unlock : words.lock, () => toggle(day)),
      h("span", { className: "reading" }, told(day).slice(1).join(" · ") || words.hint),
    );
    return h(
      "div",
      { id },
      h("ul", { className: "key" }, kinds.map((name) => h("li", { key: name }, h("i", { className: name }), words[name]))),
      h("div", { className: "bars", role: "group", "aria-label": words.title }, shown.map(bar)),
      editor,
    );
  }

  window.bedcast_components.Lists = Lists;
})();
