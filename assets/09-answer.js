/* The answer's words and figures. They follow a drag, and Dash is slow to draw many small parts. */
(() => {
  "use strict";
  const { createElement: h } = React;

  function Figures({ figures }) {
    const figure = ([name, label, value, detail]) =>
      h("div", { key: name, id: `figure-${name}` }, h("dt", null, label), h("dd", { className: "value" }, value), h("dd", null, detail));
    return h("dl", { className: "figures" }, figures.map(figure));
  }

  function Prose({ id, kind, title, sentences }) {
    const spans = sentences.map(([level, text], key) => h("span", { key, className: level }, `${text} `));
    return h("p", { id, className: kind }, title && h("strong", null, `${title} `), spans);
  }

  /* Draws what the server wrote as Dash components, with none of Dash's machinery around each. */
  function drawn(part, index) {
    if (Array.isArray(part)) return part.map(drawn);
    if (!part?.type) return part;
    const { children, ...properties } = part.props;
    const kind = part.namespace === "bedcast_components" ? window.bedcast_components[part.type] : part.type.toLowerCase();
    return h(kind, { key: properties.id ?? index, ...properties }, drawn(children));
  }
  const Plain = ({ parts }) => drawn(parts);

  Object.assign(window.bedcast_components, { Figures, Plain, Prose });
})();
