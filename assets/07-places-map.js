/* The map of places. The server draws it; here its tiles become links, with one tab stop for all. */
(() => {
  "use strict";
  const { createElement: h, useLayoutEffect, useRef, useState } = React;
  const { link } = window.bedcast;
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  const SIDEWAYS_COST = 3;
  const SMALLEST = 0.56; // of its own size: a map that would be smaller scrolls instead
  const drawing = (svg) => ({ dangerouslySetInnerHTML: { __html: svg } }); // escaped by the server
  const tileOf = (event) => event.target.closest("g");

  function neighbour(tiles, from, [right, down]) {
    const origin = from.querySelector("rect").getBBox();
    function cost(tile) {
      const box = tile.querySelector("rect").getBBox();
      const [x, y] = [box.x - origin.x, box.y - origin.y];
      const along = x * right + y * down;
      return along > 0 ? along + SIDEWAYS_COST * Math.abs(x * down + y * right) : Infinity;
    }
    return tiles.filter((tile) => cost(tile) < Infinity).sort((a, b) => cost(a) - cost(b))[0];
  }

  function PlaceMap({ id, svg, legend, edit, hint, sideways, chosen }) {
    const frame = useRef();
    const stop = useRef(chosen);
    const [about, setAbout] = useState(null);
    const [scrolls, setScrolls] = useState(false);
    const tiles = () => [...frame.current.querySelectorAll("[data-place]")];
    const hadFocus = frame.current?.contains(document.activeElement);

    function setStop(chosenTile) {
      for (const tile of tiles()) tile.tabIndex = tile === chosenTile ? 0 : -1;
    }
    useLayoutEffect(() => {
      const image = frame.current.firstElementChild;
      image.style.minWidth = `${SMALLEST * image.getAttribute("width")}px`;
      for (const tile of tiles()) tile.setAttribute("role", "link");
      const tile = tiles().find((each) => each.dataset.place === stop.current) ?? tiles()[0];
      setStop(tile);
      setAbout(null);
      if (hadFocus) tile?.focus({ preventScroll: true }); // more places have come in
    }, [svg]);
    useLayoutEffect(() => {
      const box = frame.current;
      const tile = box.querySelector('[tabindex="0"]')?.getBoundingClientRect();
      if (tile) box.scrollLeft += tile.x - box.getBoundingClientRect().x - box.clientWidth / 2;
      const observer = new ResizeObserver(() => setScrolls(box.scrollWidth > box.clientWidth + 1));
      observer.observe(box);
      return () => observer.disconnect();
    }, []);

    const describe = (event) => setAbout(tileOf(event)?.querySelector("title").textContent);
    function open(event) {
      const place = tileOf(event)?.dataset.place;
      if (!place) return;
      link.change({ ...edit, place });
      scrollTo(0, 0);
    }
    function onFocus(event) {
      if (!tileOf(event)) return;
      stop.current = tileOf(event).dataset.place;
      setStop(tileOf(event));
      describe(event);
    }
    function onKeyDown(event) {
      if (!tileOf(event) || event.altKey) return;
      if (event.key === "Enter" || event.key === " ") open(event);
      else if (ARROWS[event.key]) neighbour(tiles(), tileOf(event), ARROWS[event.key])?.focus();
      else return;
      event.preventDefault();
    }
    const forget = () => setAbout(null);
    const events = { onClick: open, onKeyDown, onFocus, onBlur: forget, onMouseOver: describe, onMouseLeave: forget };
    const key = ([swatch, label]) => h("li", { key: label }, h("span", drawing(swatch)), label);
    return h(
      "div",
      { id },
      h("div", { ref: frame, className: "tiles", ...events, ...drawing(svg) }),
      scrolls && h("p", { className: "sideways" }, sideways),
      h("ul", { className: "legend" }, legend.map(key)),
      h("p", { className: about ? "about" : "about hint" }, about ?? hint),
    );
  }

  window.bedcast_components.PlaceMap = PlaceMap;
})();
