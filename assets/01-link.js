/* Owns the address bar, which holds all state, and the conversation with the server.
   One request is in flight at a time: ungated, a slow fit paints nothing during a whole drag. */
(() => {
  "use strict";
  const VALUE = "\ue000"; // in an edit, stands for what the user entered
  const HOW_SHOWN = ["view", "lang", "present"];
  const OF_A_PLACE = /^(knot|what_if|change|overtaken|set\.(?!learn_from$)[^.]+)$/;
  const COALESCE_MS = 1000;
  const PATIENCE_MS = 3000;
  const PRESS_MS = 600;
  const KEY_INVALID = 410;

  let params = new URLSearchParams(location.search);
  let number = 0; // of the last request sent
  let inFlight = null;
  let waiting = null;
  let subject = null; // whose chart is on screen
  let shownPlace; // which a link need not name
  let data; // the version of the counts on screen
  let lastEntry = {};
  let offlineText = "";
  let pressed = false; // leaving a field sends it, and a redraw now would move the button being clicked
  let isDragging = false;
  let focusTrail = [];
  let watchdog, repeat;

  const written = (keys) => "?" + keys.toString().replace(/%3A/g, ":").replace(/%2C/g, ",");
  const search = () => written(params);
  const show = (state) => (document.documentElement.dataset.state = state);

  function ask(mode, command) {
    clearTimeout(repeat);
    waiting = { mode, command: command ?? waiting?.command };
    show("busy");
    noteFocus();
    if (mode === "page" && pressed) setTimeout(sendIfFree, PRESS_MS);
    else sendIfFree();
  }

  function sendIfFree() {
    if (waiting && !inFlight) sendWaiting();
  }

  function sendWaiting(patience = PATIENCE_MS) {
    inFlight = { search: search(), ...waiting, number: ++number, subject, data };
    waiting = null;
    if (inFlight.mode === "drag") window.bedcast.live.ask(inFlight).then(receiveStep(number), () => {});
    else window.dash_clientside.set_props("request", { data: inFlight });
    watchdog = setTimeout(recover, patience, number, patience);
  }

  /* The next step is sent first, so that the server fits it while this one is drawn. */
  const receiveStep = (sent) => (parts) => {
    if (sent !== inFlight?.number) return;
    receive({ number: sent });
    window.bedcast.live.drawStep(parts);
  };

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
    waiting = { mode: "page", search: location.search, command: waiting?.command ?? inFlight.command };
    sendWaiting(patience * 2);
  }

  function showOffline(offline, text = offlineText) {
    const banner = document.getElementById("offline");
    if (!offline) banner?.remove();
    else if (!banner) {
      const fresh = Object.assign(document.createElement("div"), { id: "offline", role: "alert" });
      fresh.textContent = text;
      document.body.append(fresh);
    }
  }

  function receive(reply) {
    if (!reply) return number === 0 && claimed.then(() => ask("page")); // the page has just loaded
    if (reply.number !== inFlight?.number) return;
    const answered = inFlight;
    inFlight = null;
    clearTimeout(watchdog);
    showOffline(false);
    if (reply.drawn) window.bedcast.live.withdraw(reply.drawn);
    subject = reply.subject ?? subject;
    data = reply.data ?? data;
    offlineText = reply.offline ?? offlineText;
    if (reply.language && reply.language !== document.documentElement.lang) {
      document.documentElement.lang = reply.language;
      dispatchEvent(new Event("languagechange"));
    }
    if (waiting) return sendWaiting();
    shownPlace = reply.place ?? shownPlace;
    if (reply.link) {
      // Later edits build on what was shown, not on a damaged link or a missing source.
      params = new URLSearchParams(reply.link);
      if (answered.command === "suggest") remember();
    }
    requestAnimationFrame(restoreFocus);
    show(answered.mode === "drag" ? "dragging" : reply.again ? "working" : "idle");
    if (reply.again) repeat = setTimeout(askAgain, reply.again.after, reply.again.mode);
  }

  /* A button that is removed or disabled by its own effect hands the focus to what held it. */
  function noteFocus() {
    focusTrail = [];
    const button = document.querySelector("button:focus-visible");
    for (let node = button; node; node = node.parentElement) if (node.id) focusTrail.push(node.id);
  }

  function restoreFocus() {
    const usable = (node) => node?.offsetParent && !node.disabled;
    const heir = focusTrail.map((id) => document.getElementById(id)).find(usable);
    focusTrail = [];
    if (!heir || usable(document.activeElement)) return;
    if (!heir.matches("button")) heir.tabIndex = -1;
    heir.focus({ preventScroll: true });
  }

  /* A download is awaited under the link that asked for it, which the address bar still holds. */
  function askAgain(mode) {
    waiting = { mode, search: location.search };
    sendWaiting();
  }

  /* What was made for one place stays there, as KEY.PLACE, until the user comes back. */
  function moveTo(place) {
    const [left, reached] = [`.${shownPlace ?? params.get("place")}`, `.${place}`];
    const renamed = (key) => {
      const bare = key.endsWith(reached) ? key.slice(0, -reached.length) : "";
      return OF_A_PLACE.test(key) ? key + left : OF_A_PLACE.test(bare) ? bare : key;
    };
    if (left !== reached) params = new URLSearchParams([...params].map(([key, value]) => [renamed(key), value]));
    shownPlace = place;
  }

  function apply(edit) {
    if ("place" in edit) moveTo([edit.place].flat()[0]);
    const clears = ([key, value]) => key.endsWith("*") && !value?.length;
    for (const [key, value] of Object.entries(edit).sort((a, b) => clears(b) - clears(a))) {
      if (clears([key, value])) {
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
    if ("view" in edit || "*" in edit) scrollTo(0, 0); // another room or subject starts at its top
    isDragging = dragging;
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

  /* An owner's link holds its key after the #. It leaves the address bar at once, for a cookie.
     While the server cannot tell whether it is valid, it goes back there, so a reload keeps it. */
  async function claim() {
    const { hash, pathname, search: query } = location;
    const upload = hash.match(/^#owner=(\w*)/)?.[1];
    if (upload === undefined) return;
    history.replaceState(null, "", pathname + query);
    const language = params.get("lang") ?? navigator.language.slice(0, 2);
    const headers = { "X-Bedcast-Upload": encodeURIComponent(JSON.stringify({ upload, language })) };
    const response = await fetch(route("upload/claim"), { method: "POST", headers }).catch(() => {});
    const reply = (await response?.json().catch(() => {})) ?? {};
    if (!reply.edit && response?.status !== KEY_INVALID) {
      history.replaceState(null, "", pathname + query + hash);
      if (reply.problem || offlineText) showOffline(true, reply.problem);
      await new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));
      return claim();
    }
    params = new URLSearchParams(location.search);
    params.set("upload", reply.edit?.upload ?? "unknown"); // the page then says what is wrong
    history.replaceState(null, "", search());
  }

  function route(path) {
    return JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix + path;
  }

  function reopen() {
    params = new URLSearchParams(location.search);
    lastEntry = {};
    ask("page");
  }

  const claimed = claim();
  addEventListener("popstate", () => claim().then(reopen));
  addEventListener("pointerdown", () => (pressed = true), true);
  for (const type of ["pointerup", "pointercancel", "change"]) {
    addEventListener(type, (event) => {
      if (type === "change" && !event.target.matches("select")) return; // a menu hides its pointerup
      pressed = false;
      setTimeout(sendIfFree);
    }, true);
  }
  addEventListener("keydown", (event) => {
    if (event.key === "Escape" && params.get("present")) change({ present: null });
  });

  window.bedcast = { link: { change, command, fill, reopen, route, search, isDragging: () => isDragging } };
  window.bedcast_components = {};
  window.dash_clientside = { ...window.dash_clientside, bedcast: { receive: (reply) => void receive(reply) } };
})();
