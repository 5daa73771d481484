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

  Object.assign(window.bedcast_components, { Figures, Prose });
})();
