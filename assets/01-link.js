/* Owns the address bar, which holds all state, and the conversation with the server.
   One request is in flight at a time: ungated, a slow fit paints nothing during a whole drag. */
(() => {
  "use strict";
  const VALUE = "\ue000"; // in an edit, stands for what the user entered
  const HOW_SHOWN = ["view", "lang", "present"];
  const COALESCE_MS = 1000;
  const PATIENCE_MS = 3000;

  let params = new URLSearchParams(location.search);
  let number = 0; // of the last request sent
  let inFlight = null;
  let waiting = null;
  let subject = null; // whose chart is on screen
  let lastEntry = {};
  let offlineText = "";
  let watchdog, repeat;

  const search = () => "?" + params.toString().replace(/%3A/g, ":").replace(/%2C/g, ",");
  const show = (state) => (document.documentElement.dataset.state = state);

  function ask(mode, command) {
    clearTimeout(repeat);
    waiting = { mode, command: command ?? waiting?.command };
    if (mode !== "work") show("busy");
    if (!inFlight) sendWaiting();
  }

  function sendWaiting(patience = PATIENCE_MS) {
    inFlight = { ...waiting, number: ++number, search: search(), subject };
    waiting = null;
    window.dash_clientside.set_props("request", { data: inFlight });
    watchdog = setTimeout(recover, patience, number, patience);
  }

  /* Dash does not report a failed request, so silence is checked on. */
  async function recover(lost, patience) {
    const healthy = await fetch(route("healthz"), { signal: AbortSignal.timeout(PATIENCE_MS) }).then(
      (response) => response.ok,
      () => false,
    );
    if (inFlight?.number !== lost) return;
    showOffline(!healthy);
    if (!healthy) {
      watchdog = setTimeout(recover, 1000, lost, patience);
      return;
    }
    waiting = { mode: "page", command: waiting?.command ?? inFlight.command };
    sendWaiting(patience * 2);
  }

  function showOffline(offline) {
    const banner = document.getElementById("offline");
    if (!offline) banner?.remove();
    else if (!banner) {
      const fresh = Object.assign(document.createElement("div"), { id: "offline", role: "alert" });
      fresh.textContent = offlineText;
      document.body.append(fresh);
    }
  }

  function receive(reply) {
    if (!reply) return number === 0 && ask("page"); // the page has just loaded
    if (reply.number !== inFlight?.number) return;
    const answered = inFlight;
    inFlight = null;
    clearTimeout(watchdog);
    showOffline(false);
    subject = reply.subject ?? subject;
    offlineText = reply.offline ?? offlineText;
    if (reply.language) document.documentElement.lang = reply.language;
    if (waiting) return sendWaiting();
    if (reply.link) {
      // Later edits build on what was shown, not on a damaged link or a missing source.
      params = new URLSearchParams(reply.link);
      if (answered.command === "suggest") remember();
    }
    show(answered.mode === "drag" ? "dragging" : reply.again ? "working" : "idle");
    if (reply.again) repeat = setTimeout(askAgain, reply.again.after, reply.again.mode);
  }

  /* A download is awaited under the link that asked for it, which the address bar still holds. */
  function askAgain(mode) {
    if (mode === "page") params = new URLSearchParams(location.search);
    waiting = { mode };
    sendWaiting();
  }

  function apply(edit) {
    for (const [key, value] of Object.entries(edit).sort(([a], [b]) => b.endsWith("*") - a.endsWith("*"))) {
      if (key.endsWith("*")) {
        const cleared = (name) => name.startsWith(key.slice(0, -1)) && !HOW_SHOWN.includes(name);
        [...params.keys()].filter(cleared).forEach((name) => params.delete(name));
      } else {
        params.delete(key);
        for (const item of [value ?? []].flat()) params.append(key, item);
      }
    }
  }

  /* A run of key presses on one control is one step for the Back button. */
  function remember(control) {
    if (search() === location.search) return;
    const same = control && control === lastEntry.control && Date.now() - lastEntry.at < COALESCE_MS;
    history[same ? "replaceState" : "pushState"](null, "", search());
    lastEntry = { control, at: Date.now() };
  }

  /* Returns the number of the request that will carry the change. */
  function change(edit, { dragging = false, control } = {}) {
    const carrier = number + 1;
    apply(edit);
    if (!dragging) remember(control);
    ask(dragging ? "drag" : "page");
    return carrier;
  }

  function command(name) {
    if (name === "refresh") params = new URLSearchParams(location.search);
    ask("page", name);
  }

  /* Puts values into an edit. An entry whose value is empty is dropped. */
  function fill(edit, values) {
    const filled = (entry) => {
      for (const [suffix, value] of Object.entries(values)) {
        const mark = VALUE + suffix;
        if (String(entry).includes(mark)) return value === "" ? [] : entry.split(mark).join(value);
      }
      return entry;
    };
    const entries = Object.entries(edit).map(([key, value]) => [key, [value ?? []].flat().flatMap(filled)]);
    return Object.fromEntries(entries);
  }

  function route(path) {
    return JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix + path;
  }

  addEventListener("popstate", () => {
    params = new URLSearchParams(location.search);
    lastEntry = {};
    ask("page");
  });
  addEventListener("keydown", (event) => {
    if (event.key === "Escape" && params.get("present")) change({ present: null });
  });

  window.bedcast = { link: { change, command, fill, route, search } };
  window.bedcast_components = {};
  window.dash_clientside = { ...window.dash_clientside, bedcast: { receive: (reply) => void receive(reply) } };
})();
