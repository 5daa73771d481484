/* An open page on a feed, such as a screen on a wall, takes up new counts by itself. */
(() => {
  "use strict";
  const { link, live } = window.bedcast;
  const EVERY_MS = 15000;
  const HANDS_OFF_MS = 10000; // a redraw must not take a menu or a field from someone's hand
  let touched = -Infinity;

  const isFree = () =>
    document.documentElement.dataset.state === "idle" && !document.hidden && performance.now() - touched > HANDS_OFF_MS;

  /* With no answer the page is asked for too, which reports a lost server and waits for it. */
  async function look() {
    const shown = () => document.getElementById("feed-version")?.getAttribute("value");
    if (!shown() || !isFree()) return;
    const answer = await live.ask({ mode: "feed", search: location.search }).catch(() => ({}));
    if (answer.version !== shown() && isFree()) link.reopen();
  }

  for (const type of ["pointerdown", "keydown"]) addEventListener(type, () => (touched = performance.now()), true);
  document.addEventListener("visibilitychange", look);
  setInterval(look, EVERY_MS);
})();
