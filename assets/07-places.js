/* The table of places. It comes sorted by concern; a column's heading sorts by that instead. */
(() => {
  "use strict";
  const { createElement: h, useState } = React;
  const { link } = window.bedcast;
  const FIRST_CELL = 2; // after the name and the outline

  function Outline({ history, forecast: [middle, low, high] }) {
    const points = (heights, from) => heights.flatMap((y, day) => (y === null ? [] : `${from + day},${102 - y}`));
    const ahead = (heights) => points(heights, history.length);
    const box = { viewBox: `0 0 ${history.length + middle.length} 104`, preserveAspectRatio: "none" };
    return h(
      "svg",
      { ...box, className: "outline", "aria-hidden": true },
      h("polygon", { points: [...ahead(low), ...ahead(high).reverse()].join(" ") }),
      h("polyline", { points: points(history, 0).join(" ") }),
      h("polyline", { points: ahead(middle).join(" "), className: "ahead" }),
    );
  }

  const standing = (row) => (row.reason ? 2 : row.doubt ? 1 : 0); // only those at 0 are ranked

  function sorted(rows, column) {
    if (column === null) return rows;
    if (column === 0) return [...rows].sort((a, b) => a.name.localeCompare(b.name));
    const value = (row) => row.cells?.[column - FIRST_CELL][0] ?? -1e9;
    return [...rows].sort((a, b) => standing(a) - standing(b) || value(b) - value(a));
  }

  function Places({ id, caption, header, rows, groups }) {
    const [column, setColumn] = useState(null);
    function heading(text, index) {
      const order = index !== column ? undefined : index ? "descending" : "ascending";
      const sort = { type: "button", className: "quiet", onClick: () => setColumn(order ? null : index) };
      return h("th", { key: index, scope: "col", "aria-sort": order }, index === 1 ? text : h("button", sort, text));
    }
    function line({ name, edit, reason, cells, alarming, doubt, ...outline }) {
      const cell = ([, text, remark], key) => h("td", { key }, text, remark && h("small", null, remark));
      const figures = reason
        ? h("td", { colSpan: header.length - 1, className: "reason" }, reason)
        : [h("td", { key: "outline" }, h(Outline, outline)), ...cells.slice(0, header.length - FIRST_CELL).map(cell)];
      function onClick() {
        link.change(edit);
        scrollTo(0, 0);
      }
      const opener = h("th", { scope: "row" }, h("button", { type: "button", className: "quiet" }, name));
      const className = doubt ? "doubtful" : alarming ? "alarming" : undefined;
      return h("tr", { key: name, onClick, className, title: doubt }, opener, figures);
    }
    const head = h("thead", null, h("tr", null, header.map(heading)));
    function grouped(row, index, all) {
      const group = standing(row);
      if (column === 0 || group === (index && standing(all[index - 1]))) return line(row);
      const title = h("th", { colSpan: header.length }, groups[group - 1]);
      return [h("tr", { key: `\n${group}`, className: "group" }, title), line(row)];
    }
    const body = h("tbody", null, sorted(rows, column).flatMap(grouped));
    return h("div", { id, className: "table" }, h("table", { "aria-label": caption }, head, body));
  }

  window.bedcast_components.Places = Places;
})();
