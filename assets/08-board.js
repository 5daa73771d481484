/* Places by days, with one figure a cell. The rest of a cell comes on hover, focus or tap. */
(() => {
  "use strict";
  const { createElement: h, useState, useSyncExternalStore } = React;
  const { link, written } = window.bedcast;
  const { Field } = window.bedcast_components;
  const PRINTED_DAYS = 7;
  const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

  function onWidth(listener) {
    addEventListener("resize", listener);
    return () => removeEventListener("resize", listener);
  }
  const daysThatFit = () => (innerWidth > 1100 ? 14 : innerWidth > 640 ? 7 : 4);
  const unseen = (text) => text && h("span", { className: "unseen" }, ` ${text} `);
  const classes = (...names) => names.filter(Boolean).join(" ") || undefined;
  const shown = (value) => (typeof value === "number" ? written(value).replace("-", "−") : value);

  function Detail({ title, labels, values, side }) {
    const pair = (value, at) =>
      value !== null && h("div", { key: at }, h("dt", null, labels[at]), h("dd", null, [value].flat().map(shown).join("–")));
    return h("div", { id: "board-detail", role: "tooltip", className: side }, h("b", null, title), h("dl", null, values.map(pair)));
  }

  function Board({ id, caption, days, rows, flows, labels, legend, words }) {
    const size = useSyncExternalStore(onWidth, daysThatFit);
    const [wanted, setWanted] = useState(0);
    const [open, setOpen] = useState(null); // the row and day whose detail is shown
    const first = wanted < days.length ? wanted - (wanted % size) : 0;
    const inView = [...days.keys()].slice(first, first + size);
    const flowNames = first ? [] : flows;
    const dayClass = (at) =>
      classes((days[at].weekend || days[at].holiday) && "day-off", at === 0 && flows.length && "first", at - first >= PRINTED_DAYS && "unprinted");

    function heading(at) {
      const { weekday, date, weekend, holiday } = days[at];
      const name = h("span", { className: holiday ? "holiday" : undefined }, (at === 0 && words.first) || weekday);
      return h("th", { key: at, scope: "col", className: dayClass(at), title: holiday }, name, " ", h("b", null, date), unseen(holiday ?? (weekend && words.weekend)));
    }

    function onKeyDown(event) {
      if (event.key === "Escape") setOpen(null);
      if (!STEPS[event.key] || !event.target.dataset.cell) return;
      const to = event.target.dataset.cell.split(",").map((at, axis) => Number(at) + STEPS[event.key][axis]);
      event.preventDefault();
      event.currentTarget.querySelector(`[data-cell="${to}"]`)?.focus();
    }

    function cell({ name, cells }, index, at) {
      const [figure, tone, values] = cells[at];
      const isOpen = values && open?.[0] === index && open[1] === at;
      const show = () => setOpen([index, at]);
      const properties = {
        key: at,
        className: classes("day", tone, dayClass(at)),
        tabIndex: index === 0 && at === first ? 0 : -1,
        "data-cell": [index, at],
        "aria-describedby": isOpen ? "board-detail" : undefined,
        onFocus: show,
        onMouseEnter: show,
        onBlur: () => setOpen(null),
        onMouseLeave: () => setOpen(null),
      };
      const title = `${name}, ${days[at].weekday} ${days[at].date}`;
      const side = index > 6 && index > rows.length - 6 ? "over" : "under";
      return h("td", properties, h("span", { className: "figure" }, figure), unseen(words[tone]), isOpen && h(Detail, { title, labels, values, side }));
    }

    function line(row, index) {
      const { name, edit, depth = 0, isSum, chosen, beds, entry, flags = [], reason, movements = [] } = row;
      const choose = () => {
        link.change(edit);
        if (edit.view) scrollTo(0, 0);
      };
      const head = h(
        "th",
        { scope: "row", style: { "--depth": depth } },
        edit ? h("button", { type: "button", "aria-current": chosen || undefined, onClick: choose }, name) : name,
        flags.map((flag) => h("small", { key: flag }, flag)),
      );
      const field = entry && h(Field, { ...entry, id: `beds-${encodeURIComponent(name + entry.label)}`, kind: "number", min: 0 });
      const figures = reason
        ? h("td", { colSpan: flowNames.length + inView.length || 1, className: "reason" }, reason)
        : [
            ...flowNames.map((key, at) => h("td", { key, className: "flow" }, shown(movements[at]))),
            ...inView.map((at) => cell(row, index, at)),
          ];
      const className = classes(isSum && "sum", chosen && "picked", !edit && "rest");
      return h("tr", { key: index, className }, head, words.beds && h("td", { className: "beds" }, field ?? beds), figures);
    }

    const turn = (name, to, label) => {
      const disabled = to < 0 || to >= days.length;
      return h("button", { id: `${id}-${name}`, type: "button", className: "quiet", disabled, onClick: () => setWanted(to) }, label);
    };
    const pager =
      days.length > size &&
      h("div", { className: "row" }, turn("earlier", first - size, `‹ ${words.earlier}`), turn("later", first + size, `${words.later} ›`));
    const key = h(
      "ul",
      { className: "key" },
      legend.map(([figure, tone, text]) => h("li", { key: tone, className: tone }, h("span", { className: "figure" }, figure), text)),
      inView.map((at) => days[at].holiday && h("li", { key: at, className: "holiday" }, `${days[at].date} · ${days[at].holiday}`)),
    );
    const column = (text, className) => text && h("th", { key: text, scope: "col", className }, text);
    const heads = h("tr", null, column(words.place), column(words.beds, "beds"), flowNames.map((name) => column(name, "flow")), inView.map(heading));
    const table = h("table", { "aria-label": caption, onKeyDown }, h("thead", null, heads), h("tbody", null, rows.map(line)));
    return h("div", { id, style: { "--rows": rows.length } }, h("div", { className: "above" }, key, pager), table);
  }

  window.bedcast_components.Board = Board;
})();
