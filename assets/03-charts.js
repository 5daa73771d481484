/* The card around each chart: its title, its images, and its numbers as a table. */
(() => {
  "use strict";
  const { createElement: h, useEffect, useRef, useState } = React;
  const { link, live } = window.bedcast;
  const { Table } = window.bedcast_components;
  const GRID_SAMPLES = 10;

  const plotIn = (card) => card.current.querySelector(".js-plotly-plot");
  const escape = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
  const unescape = (text) => text.replace(/&lt;/g, "<").replace(/&gt;/g, ">").replace(/&amp;/g, "&");

  function written(value) {
    if (typeof value !== "number") return value ?? "";
    const digits = Math.abs(value) >= 1 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: 3 };
    return value.toLocaleString(document.documentElement.lang, digits);
  }

  function gridTable({ x, y, z }, { xaxis, yaxis }) {
    const some = (values) =>
      Array.from({ length: GRID_SAMPLES }, (_, step) => Math.round((step * (values.length - 1)) / (GRID_SAMPLES - 1)));
    return {
      header: [unescape(`${yaxis.title.text} \\ ${xaxis.title.text}`), ...some(x).map((column) => written(x[column]))],
      rows: some(y).map((row) => [y[row], ...some(x).map((column) => z[row][column])].map(written)),
    };
  }

  function tableOf({ data, layout }, words) {
    if (data[0]?.z) return gridTable(data[0], layout);
    const columns = data.map((trace) => new Map(trace.x.map((x, index) => [x, trace.hovertext ? unescape(trace.hovertext[index]) : trace.y[index]])));
    const xs = [...new Set(data.flatMap((trace) => trace.x))].filter((x) => x !== null).sort((a, b) => (a > b) - (a < b));
    return {
      header: [layout.xaxis.title.text || words.date, ...data.map((trace) => trace.meta ?? trace.name)].map(unescape),
      rows: xs.map((x) => [x, ...columns.map((column) => column.get(x))].map(written)),
    };
  }

  /* An image stands alone, so it gets the title, credit and legend that the page has in HTML. */
  function saveImage(plot, format, title) {
    const credit = document.querySelector("#provenance span")?.textContent ?? "";
    const layout = {
      ...plot.layout,
      title: { text: escape(title), subtitle: { text: escape(credit) }, x: 0.02, font: { size: 20 } },
      showlegend: true,
      legend: { orientation: "h", x: 0, y: -0.12, yanchor: "top" },
      margin: { l: 70, r: 30, t: 90, b: 110 },
    };
    const filename = `bedcast-${title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-")}`;
    const size = { width: 1200, height: 675, scale: format === "png" ? 2 : 1 };
    const { locale, locales } = plot._context;
    Plotly.downloadImage({ data: plot.data, layout, config: { locale, locales } }, { format, filename, ...size });
  }

  /* Returns the buttons, and the table if it is open. */
  function useTools(card, title, words) {
    const [table, setTable] = useState(null);
    const open = table !== null;
    useEffect(() => {
      if (!open) return undefined;
      const plot = plotIn(card);
      const follow = () => setTable(tableOf(plot, words));
      plot.on("plotly_afterplot", follow);
      return () => plot.removeListener?.("plotly_afterplot", follow);
    }, [open]);
    const button = (key, label, onClick, more) =>
      h("button", { key, type: "button", className: `quiet ${key}`, onClick, ...more }, label);
    const image = (format) =>
      button(format, format.toUpperCase(), () => saveImage(plotIn(card), format, title), {
        "aria-label": `${title}: ${words.save} ${format.toUpperCase()}`,
      });
    const toggle = () => setTable(open ? null : tableOf(plotIn(card), words));
    const about = { "aria-expanded": open, "aria-label": `${title}: ${words.table}` };
    return [
      h("div", { className: "chart-tools" }, button("as-table", words.table, toggle, about), image("png"), image("svg")),
      open && h(Table, { caption: title, ...table }),
    ];
  }

  function Chart({ id, title, reading: served, words, onClick, onHover, size, children }) {
    const card = useRef();
    const reading = live.useLive(id, served);
    const [tools, table] = useTools(card, title, words);
    const latest = useRef();
    latest.current = { onClick, onHover };
    useEffect(() => (onHover ? live.future.hide : undefined), [Boolean(onHover)]);

    function choose({ points: [{ x, y, customdata }] }) {
      link.change(link.fill(latest.current.onClick, { x, y, data: customdata ?? "" }));
      live.future.hide();
      const main = document.getElementById("chart-card");
      (main.offsetParent ? main : document.body).scrollIntoView({ behavior: "smooth", block: main.offsetParent ? "nearest" : "start" });
    }

    function tryOut({ points: [{ x, y }] }) {
      const options = latest.current.onHover;
      if (options && !link.isDragging()) live.future.show({ tried: { [options[0]]: x, [options[1]]: y } });
    }

    // Dash makes the plot some time after this card, but always before the pointer can use it.
    const heard = useRef({});
    function listen() {
      const plot = plotIn(card);
      if (!plot?.on) return;
      for (const [event, listener] of Object.entries({ plotly_click: choose, plotly_hover: tryOut })) {
        if (heard.current[event]) plot.removeListener(event, heard.current[event]);
        plot.on(event, (heard.current[event] = listener));
      }
    }
    const pointing = onClick && { onPointerOverCapture: listen, onPointerDownCapture: listen, onPointerLeave: live.future.hide };
    const plot = { className: onClick ? "plot clickable" : "plot", role: "img", "aria-label": `${title}. ${reading}` };
    return h(
      "section",
      { id, ref: card, className: `card chart ${size}` },
      h("h2", null, title),
      h("p", { className: "reading" }, reading),
      h("div", { ...plot, ...pointing }, children),
      tools,
      table,
    );
  }

  function Swatch({ fills, line, marker }) {
    let shape;
    if (fills) shape = fills.map((fill, key) => h("rect", { key, width: 20, y: 4 - 2 * key, height: 4 + 4 * key, fill }));
    else if (!marker) {
      const strokeDasharray = { dash: "6 3", dot: "2 3" }[line.dash];
      shape = h("path", { d: "M0 6H20", stroke: line.color, strokeWidth: line.width, strokeDasharray });
    } else if (marker.symbol === "x") shape = h("path", { d: "M7 3l6 6m0-6l-6 6", stroke: marker.color, strokeWidth: 2 });
    else if (marker.symbol === "diamond") shape = h("path", { d: "M6 6l4-4l4 4l-4 4z", fill: marker.color });
    else {
      const fill = marker.symbol.endsWith("open") ? "none" : marker.color;
      shape = h("circle", { cx: 10, cy: 6, r: marker.size > 5 ? 5 : 3, fill, stroke: marker.color });
    }
    return h("svg", { width: 20, height: 12, "aria-hidden": true }, shape);
  }

  const UNTITLED = { title: "", hint: "", words: {} };

  function MainChart({ id, legend = [], about = UNTITLED, children: [zoom, plot, plan, fields, remarks] }) {
    const card = useRef();
    const { drawers } = about;
    const [opened, setOpened] = useState({});
    useEffect(() => void (drawers?.isInUse && setOpened((others) => ({ ...others, levers: true }))), [drawers?.isInUse]);
    const isOpen = (name) => !drawers || Boolean(drawers[name] && opened[name]);
    function toggle(name) {
      function onClick() {
        setOpened({ ...opened, [name]: !isOpen(name) });
        // On a narrow screen a drawer opens under the chart, and both must be in sight.
        if (!isOpen(name) && matchMedia("(max-width: 1100px)").matches) requestAnimationFrame(() => card.current.scrollIntoView());
      }
      return drawers?.[name] && h("button", { id: `open-${name}`, type: "button", className: "drawer", "aria-expanded": isOpen(name), onClick }, drawers[name]);
    }
    const [tools, table] = useTools(card, about.title, about.words);
    const entries = live.useLive("legend", legend).map((entry, key) => h("li", { key }, h(Swatch, entry), unescape(entry.name)));
    return h(
      "section",
      { id, ref: card, className: ["card", ...["dates", "levers"].filter(isOpen)].join(" "), "aria-label": about.title },
      h("div", { className: "above" }, h("ul", { className: "legend" }, entries), h("div", { className: "row" }, zoom, toggle("dates"), toggle("levers"))),
      plot,
      h("div", { className: "below" }, fields, h("p", { className: "reading" }, about.hint), tools),
      remarks,
      plan,
      table,
    );
  }

  Object.assign(window.bedcast_components, { Chart, MainChart });
})();
