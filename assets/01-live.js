/* What follows the hand. It is fetched and drawn without Dash, whose cost for each reply would be
   most of a drag's. A live value stands in for a property until Dash's next reply replaces it. */
(() => {
  "use strict";
  const { useSyncExternalStore } = React;
  const { link } = window.bedcast;
  const values = new Map();
  const listeners = new Set();

  function subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  }
  const useLive = (name, otherwise) => useSyncExternalStore(subscribe, () => values.get(name)) ?? otherwise;

  /* An undefined value withdraws the one that was there. */
  function publish(changes) {
    for (const [name, value] of Object.entries(changes)) values.set(name, value);
    listeners.forEach((listener) => listener());
  }

  async function ask(request) {
    const sent = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
    const response = await fetch(link.route("_live"), sent);
    if (!response.ok) throw new Error(response.statusText);
    return response.json();
  }

  function redraw(holder, { data, layout }) {
    const plot = document.querySelector(`#${holder} .js-plotly-plot`);
    if (plot?.layout) Plotly.react(plot, data, { ...layout, autosize: true });
  }

  /* One request at a time, the newest wish next, and `restMs` between two. */
  function lane(mode, onAnswer, restMs = 0) {
    let wish = null;
    let busy = false;
    let era = 0;
    async function run() {
      busy = true;
      while (wish) {
        const [request, asked] = [{ mode, search: link.search(), ...wish }, era];
        wish = null;
        const answer = await ask(request).catch(() => null); // the page's own requests report a lost server
        if (answer && !answer.reply && asked === era) onAnswer(answer);
        if (restMs) await new Promise((done) => setTimeout(done, restMs));
      }
      busy = false;
    }
    return {
      want(request = {}) {
        wish = request;
        if (!busy) run();
      },
      cancel() {
        wish = null;
        era++;
      },
      isBusy: () => busy,
    };
  }

  const BESIDE_REST_MS = 250;
  let besideNames = [];
  const beside = lane(
    "beside",
    (cards) => {
      for (const [id, { figure, reading, parts }] of Object.entries(cards)) {
        if (figure) redraw(id, figure);
        publish({ [id]: parts ?? reading });
        if (!besideNames.includes(id)) besideNames.push(id);
      }
    },
    BESIDE_REST_MS,
  );

  const WORDS = ["answer", "remarks"];
  const PROPERTIES = ["marks", "frame", "legend"];

  /* One step of a drag. The cards beside the chart are asked for once it has been painted. */
  function drawStep(parts) {
    const words = WORDS.filter((name) => parts[name]).map((name) => [`${name}-parts`, parts[name].props.parts]);
    publish(Object.fromEntries([...words, ...PROPERTIES.filter((name) => parts[name]).map((name) => [name, parts[name]])]));
    if (!parts.figure) return;
    redraw("chart", parts.figure);
    if (!document.querySelector("#beside > *")) return;
    requestAnimationFrame(() => setTimeout(() => link.isDragging() && beside.want()));
  }

  /* Dash has drawn these parts anew. */
  function withdraw(drawn) {
    beside.cancel();
    const names = [...drawn.map((name) => (WORDS.includes(name) ? `${name}-parts` : name)), ...besideNames];
    besideNames = [];
    publish(Object.fromEntries(names.map((name) => [name, undefined])));
  }

  /* Something laid over the main chart for as long as the hand asks for it. */
  function layer(name) {
    const own = lane(name, (answer) => publish({ [name]: answer.label ? answer : undefined }));
    const hide = () => {
      own.cancel();
      publish({ [name]: undefined });
    };
    return { show: own.want, hide, isBusy: own.isBusy };
  }

  window.bedcast.live = { ask, beside, drawStep, useLive, withdraw, future: layer("future"), evidence: layer("evidence") };
})();
