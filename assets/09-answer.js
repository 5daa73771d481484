/* The answer's words. They follow a drag, and Dash is slow to draw many small parts. */
(() => {
  "use strict";
  const { createElement: h, useState } = React;
  const { useLive } = window.bedcast.live;

  function Prose({ id, kind, sentences, words }) {
    const [open, setOpen] = useState(false);
    const spans = sentences.map(([level, text, folds], key) => h("span", { key, className: level, hidden: folds && !open }, `${text} `));
    const toggle = { type: "button", className: "inline", "aria-expanded": open, onClick: () => setOpen(!open) };
    return h("p", { id, className: kind }, spans, sentences.some(([, , folds]) => folds) && h("button", toggle, words[Number(open)]));
  }

  /* Draws what the server wrote as Dash components, with none of Dash's machinery around each. */
  function drawn(part, index) {
    if (Array.isArray(part)) return part.map(drawn);
    if (!part?.type) return part;
    const { children, ...properties } = part.props;
    const kind = part.namespace === "bedcast_components" ? window.bedcast_components[part.type] : part.type.toLowerCase();
    return h(kind, { key: properties.id ?? index, ...properties }, drawn(children));
  }
  const Plain = ({ id, parts }) => drawn(useLive(id, parts));

  Object.assign(window.bedcast_components, { Plain, Prose });
})();
