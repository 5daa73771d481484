/* Drawn at the main chart while the hand asks: the evidence for a knot on each day, and the future
   of the point under the pointer. `shareOf` and `heightOf` place a day and a count, from 0 to 1. */
(() => {
  "use strict";
  const { createElement: h } = React;
  const { useLive } = window.bedcast.live;
  const SURE_DELTA = 10; // bars reach no higher than this ΔAIC would, so weak evidence looks weak
  const WHOLE = { viewBox: "0 0 1 1", preserveAspectRatio: "none", "aria-hidden": true };

  /* A bar above the line supports a knot on that day, and one below speaks against it. */
  function Evidence({ shareOf, frame, day }) {
    const evidence = useLive("evidence");
    if (!evidence) return null;
    const { first, changes, label } = evidence;
    const strongest = Math.max(SURE_DELTA, ...changes.map((change) => -change));
    const line = 0.68;
    const bars = changes.map((change, index) => {
      if (change === null) return null;
      const size = Math.min(Math.max((Math.abs(change) / strongest) * line, 0.02), change < 0 ? line : 1 - line);
      const [left, right] = [-0.4, 0.4].map((side) => shareOf(first + index + side));
      const className = `${change < 0 ? "for" : "against"}${first + index === day ? " here" : ""}`;
      return h("rect", { key: index, className, x: left, width: right - left, y: change < 0 ? line - size : line, height: size });
    });
    const rule = h("path", { d: `M${shareOf(first)} ${line}H${shareOf(first + changes.length - 1)}` });
    const place = { id: "evidence", className: "layer", style: { paddingLeft: frame.l, paddingRight: frame.r } };
    return h("div", place, h("svg", WHOLE, bars, rule), h("p", { role: "status" }, label));
  }

  function Future({ shareOf, heightOf }) {
    const future = useLive("future");
    if (!future) return null;
    const points = future.days.map((day, index) => `${shareOf(day)},${1 - Math.min(heightOf(future.levels[index]), 20)}`);
    const curve = h("polyline", { points: points.join(" ") });
    return h("div", { id: "future", className: "layer" }, h("svg", WHOLE, curve), h("p", null, future.label));
  }

  window.bedcast.layers = { Evidence, Future };
})();
