/* The bed board: places by days. It shows a fortnight at a time, or a week on a narrow screen. */
(() => {
  "use strict";
  const { createElement: h, useState, useSyncExternalStore } = React;
  const { link } = window.bedcast;
  const { Field } = window.bedcast_components;
  const narrow = matchMedia("(max-width: 1000px)");

  function onWidth(listener) {
    narrow.addEventListener("change", listener);
    return () => narrow.removeEventListener("change", listener);
  }
  const unseen = (text) => text && h("span", { className: "unseen" }, ` ${text} `);
  const kindOf = ({ weekend, holiday }) => (holiday ? "holiday" : weekend ? "weekend" : "");

  function Board({ id, caption, days, rows, words }) {
    const size = useSyncExternalStore(onWidth, () => (narrow.matches ? 7 : 14));
    const [wanted, setWanted] = useState(0);
    const first = wanted < days.length ? wanted - (wanted % size) : 0;
    const inView = (items) => items.slice(first, first + size);
    const shown = inView(days);

    const heading = (day) =>
      h(
        "th",
        { key: day.date, scope: "col", className: kindOf(day), title: day.holiday },
        h("span", null, day.weekday),
        " ",
        h("b", null, day.date),
        unseen(day.holiday ?? (day.weekend && words.weekend)),
      );

    const cell = ([patients, share, chance, level], at) =>
      h(
        "td",
        { key: at, className: `level-${level} ${kindOf(shown[at])}` },
        h("b", null, patients),
        " ",
        h("span", { className: "share" }, share),
        unseen(words[`level_${level}`]),
        " ",
        h("span", { className: "chance" }, chance),
      );

    function line({ name, edit, beds, entry, flags = [], reason, cells, total }, index) {
      function onClick({ target }) {
        if (!edit || target.closest(".field")) return;
        link.change(edit);
        scrollTo(0, 0);
      }
      const entryId = `beds-${encodeURIComponent(name)}`;
      const about = h(
        "div",
        null,
        edit ? h("button", { type: "button", className: "quiet" }, name) : name,
        beds && h("small", null, beds),
        entry && h(Field, { ...entry, id: entryId, kind: "number", min: 0, placeholder: words.enter }),
        flags.map((flag) => h("small", { key: flag, className: "flag" }, flag)),
      );
      const figures = reason ? h("td", { colSpan: shown.length || 1, className: "reason" }, reason) : inView(cells).map(cell);
      const className = total ? "total" : edit ? undefined : "rest";
      return h("tr", { key: edit ? name : index, onClick, className }, h("th", { scope: "row" }, about), figures);
    }

    const turn = (name, to, label) => {
      const disabled = to < 0 || to >= days.length;
      return h("button", { id: `${id}-${name}`, type: "button", disabled, onClick: () => setWanted(to) }, label);
    };
    const pager =
      days.length > size &&
      h("div", { className: "row" }, turn("earlier", first - size, `‹ ${words.earlier}`), turn("later", first + size, `${words.later} ›`));
    const key = h(
      "ul",
      { className: "key" },
      [2, 1, 0].map((level) => h("li", { key: level, className: `level-${level}` }, words[`key_${level}`])),
      shown.map((day) => day.holiday && h("li", { key: day.date, className: "holiday" }, `${day.date} · ${day.holiday}`)),
    );
    const head = h("thead", null, h("tr", null, h("th", { scope: "col" }, words.place), shown.map(heading)));
    const table = h("table", { "aria-label": caption, style: { "--days": shown.length || 1 } }, head, h("tbody", null, rows.map(line)));
    return h("div", { id }, h("div", { className: "above" }, key, pager), table);
  }

  window.bedcast_components.Board = Board;
})();
