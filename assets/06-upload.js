/* The "Your data" view. The chosen file stays in the browser, which posts it again after each
   correction; dashboard/server/upload_routes.py is the other end. */
(() => {
  "use strict";
  const { createElement: h, useEffect, useRef, useState, useSyncExternalStore } = React;
  const { link } = window.bedcast;
  const { FileTable, RowFilter, LeftOut, Question } = window.bedcast.file;
  const TYPING_PAUSE_MS = 400;
  const NO_CHOICES = { columns: {}, options: {}, sheet: "", where: {}, without: [] };

  /* Outside React, so that a look at another view does not lose the file. */
  let draft = {};
  const listeners = new Set();
  const subscribe = (listener) => (listeners.add(listener), () => listeners.delete(listener));
  function setDraft(next) {
    draft = next;
    listeners.forEach((listener) => listener());
  }

  async function post(route, { header, language, words }, about, body) {
    const headers = {
      [header]: encodeURIComponent(JSON.stringify({ language, ...about })),
      "Content-Type": "application/octet-stream",
    };
    try {
      const response = await fetch(link.route(`upload/${route}`), { method: "POST", headers, body });
      if (response.ok) return await response.json();
      return { problem: (response.status === 413 && words.too_large) || words.failed, failed: true };
    } catch {
      return { problem: words.failed, failed: true };
    }
  }

  const button = (id, label, onClick, more) => h("button", { id, type: "button", onClick, ...more }, label);
  const alert = (id, text) => text && h("div", { id, className: "message error", role: "alert" }, h("span", null, text));

  /* By it the server knows a save that is repeated because its reply was lost. */
  const random = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (n) => n.toString(16).padStart(2, "0")).join("");

  /* What the server guesses the public holidays from. */
  const whereabouts = () => ({ locales: navigator.languages, zone: Intl.DateTimeFormat().resolvedOptions().timeZone });

  /* `mode` is the user's choice to add or replace, and `unsaved` why their last try failed. */
  async function read(props, file, choices, calendar, { mode = draft.file === file && draft.mode, unsaved } = {}) {
    const { current, language, maxBytes, words } = props;
    const shown = draft.file === file ? draft.preview : undefined;
    const asked = { file, choices, calendar, mode, unsaved, current, language, preview: shown, busy: words.reading, token: random() };
    setDraft(asked);
    const about = { name: file.name, choices, upload: current, calendar: calendar ?? props.calendar, ...whereabouts() };
    about.mode = mode || "add";
    const reply = file.size > maxBytes ? { problem: words.too_large } : await post("preview", props, about, file);
    if (draft !== asked) return;
    const preview = reply.failed ? { ...reply, mode: shown?.mode, fields: shown?.fields, table: shown?.table, calendar: shown?.calendar } : reply;
    setDraft({ ...asked, preview, choices: reply.choices ?? choices, busy: null });
  }

  async function save(props, replacing) {
    if (draft.busy) return;
    const asked = { ...draft, busy: props.words.saving, unsaved: null };
    setDraft(asked);
    const calendar = asked.calendar ?? asked.preview.calendar?.value; // as the user saw it
    const about = { name: asked.file.name, choices: asked.choices, calendar, upload: replacing, window: props.windowDays };
    const { mode, seen } = asked.preview;
    if (replacing && !seen) return read(props, asked.file, asked.choices, asked.calendar); // its preview was lost
    const reply = await post("save", props, { ...about, mode, seen, token: asked.token }, asked.file);
    if (reply.stale && draft === asked) {
      link.change({}); // the saved file's card is out of date too
      return read(props, asked.file, asked.choices, asked.calendar, { unsaved: reply.problem });
    }
    if (!reply.edit) return draft === asked && setDraft({ ...asked, busy: null, unsaved: reply.problem });
    setDraft({});
    link.change(reply.edit);
    scrollTo(0, 0);
  }

  function corrected({ kind, name }, value) {
    const choices = draft.choices ?? NO_CHOICES;
    if (kind === "sheet") return { ...choices, columns: {}, where: {}, without: [], sheet: value };
    // A column has one role, and an option that is emptied goes back to automatic.
    const others = Object.entries(choices[kind]).filter(
      ([key, held]) => key !== name && !(kind === "columns" && value && held === value),
    );
    const own = value || kind === "columns" ? [[name, value]] : [];
    return { ...choices, [kind]: Object.fromEntries([...others, ...own]) };
  }

  function Chooser({ words, onFile }) {
    const input = useRef();
    const typing = useRef();
    useEffect(() => () => clearTimeout(typing.current), []);
    const take = (text) => text.trim().includes("\n") && onFile(new File([text], words.pasted));
    function onPaste(event) {
      const text = event.clipboardData.getData("text/plain");
      if (!text.trim().includes("\n")) return;
      event.preventDefault(); // a long table would freeze the box
      take(text);
    }
    function onChange({ target }) {
      clearTimeout(typing.current);
      typing.current = setTimeout(take, TYPING_PAUSE_MS, target.value);
    }
    const onPick = ({ target }) => target.files[0] && onFile(target.files[0]);
    const box = { id: "upload-paste", rows: 3, spellCheck: false, placeholder: words.paste_hint, onPaste, onChange };
    return [
      h(
        "div",
        { key: "drop", className: "drop" },
        h("p", null, words.drop),
        button("upload-choose", words.choose, () => input.current.click(), { className: "primary" }),
        h("small", null, words.formats),
        h("input", { id: "upload-file", ref: input, type: "file", hidden: true, onChange: onPick }),
      ),
      h("div", { key: "paste", className: "field" }, h("label", { htmlFor: box.id }, words.paste), h("textarea", box)),
    ];
  }

  function PreviewChart({ figure, config, label }) {
    const plot = useRef();
    useEffect(() => {
      let waiting;
      // Dash loads plotly for the main chart, which may not have happened yet.
      (function draw() {
        if (window.Plotly) Plotly.react(plot.current, figure.data, figure.layout, { ...config, responsive: true });
        else waiting = setTimeout(draw, 100);
      })();
      return () => clearTimeout(waiting);
    }, [figure]);
    useEffect(() => {
      const node = plot.current;
      return () => void window.Plotly?.purge(node);
    }, []);
    return h("div", { id: "upload-chart", ref: plot, role: "img", "aria-label": label });
  }

  function Corrections({ fields, words, onChoices }) {
    // A menu stays where it first showed, so that it does not move or lose focus once it is used.
    const main = useRef(new Set());
    const [touched, setTouched] = useState({});
    for (const { name, main: isMain } of fields) if (isMain && !(name in touched)) main.current.add(name);
    function menu(field) {
      const id = `upload-${field.kind}-${field.name}`;
      function onChange({ target }) {
        setTouched({ ...touched, [field.name]: [fields, target.value] });
        onChoices(corrected(field, target.value));
      }
      const [shownWith, picked] = touched[field.name] ?? [];
      const value = shownWith === fields ? picked : field.value;
      const options = field.choices.map(([key, label]) => h("option", { key, value: key }, label));
      return h(
        "div",
        { key: id, className: "field select" },
        h("label", { htmlFor: id }, field.label),
        h("select", { id, value, onChange, "aria-invalid": field.remedy || undefined }, options),
      );
    }
    const menus = (chosen) => h("div", { className: "row options" }, chosen.map(menu));
    const others = (wanted) => fields.filter(({ kind, name }) => kind === wanted && !main.current.has(name));
    const undo = button("upload-undo", words.start_again, () => onChoices(NO_CHOICES));
    const atOnce = fields.filter(({ name }) => main.current.has(name));
    return [
      atOnce.length > 0 && h("div", { key: "main" }, menus(atOnce)),
      h(
        "details",
        { key: "more", id: "upload-more" },
        h("summary", null, words.more),
        menus(others("options")),
        others("columns").length > 0 && h("h3", null, words.more_columns),
        menus(others("columns")),
        undo,
      ),
    ];
  }

  function CalendarMenu({ label, value, choices, hint, onChoice }) {
    const id = "upload-calendar";
    const options = choices.map(([key, name]) => h("option", { key, value: key, disabled: !key }, name));
    const onChange = ({ target }) => onChoice(target.value);
    return h(
      "div",
      { className: "field select calendar" },
      h("label", { htmlFor: id }, label),
      h("select", { id, value: draft.calendar ?? value, onChange, "aria-describedby": `${id}-hint` }, options),
      h("small", { id: `${id}-hint` }, hint),
    );
  }

  function CapacityField({ name, label, value, hint, action, onChoices }) {
    const id = `upload-beds-${name}`;
    function onSubmit(event) {
      event.preventDefault();
      const choices = draft.choices ?? NO_CHOICES;
      const { [name]: _, ...others } = choices.columns;
      const beds = event.target.elements[id].valueAsNumber;
      onChoices({ ...choices, columns: beds ? { ...others, [name]: String(beds) } : others });
    }
    const box = { id, key: value, type: "number", min: 1, max: 1e6, defaultValue: value, "aria-describedby": `${id}-hint` };
    return h(
      "form",
      { className: "field beds", onSubmit },
      h("label", { htmlFor: id }, label),
      h("div", null, h("input", box), h("button", { id: `${id}-use` }, action)),
      h("small", { id: `${id}-hint` }, hint),
    );
  }

  function ModeChoice({ mode, words, onChoice }) {
    const option = (value) =>
      h(
        "label",
        { key: value },
        h("input", { id: `upload-mode-${value}`, type: "radio", name: "mode", checked: mode === value, onChange: () => onChoice(value) }),
        h("span", null, h("strong", null, words[value]), h("small", null, words[`${value}_hint`])),
      );
    return h("div", { id: "upload-mode", role: "radiogroup", "aria-label": words.how }, ["add", "replace"].map(option));
  }

  function ChangedCounts({ caption, header, rows, unlisted }) {
    return [
      h("h3", { key: "title" }, caption),
      h(window.bedcast_components.Table, { key: "table", id: "upload-changes", caption, header, rows }),
      unlisted && h("p", { key: "more", className: "reading" }, unlisted),
    ];
  }

  function Preview(props) {
    const { words, current } = props;
    const { file, preview, busy, unsaved } = draft;
    const heading = useRef();
    useEffect(() => heading.current.focus({ preventScroll: true }), []);
    const { problem, summary, figure, config, notes, fields, calendar, failed } = preview ?? {};
    const { table, question, capacities, left_out: leftOut, changes } = preview ?? {};
    const mode = current && preview?.mode && (draft.mode || preview.mode);
    const adding = changes?.alarm ? words.adding.anyway : words.adding.save;
    const replacing = changes?.alarm ? words.adding.replace_anyway : words.replace_and_show;
    const saving = mode === "add" ? adding : current ? replacing : words.show;
    const onChoices = (made) => read(props, file, made, draft.calendar);
    const correcting = { choices: draft.choices ?? NO_CHOICES, words, onChoices };
    // The table gives the roles, unless it has no room for every column.
    const menus = fields?.filter(({ kind }) => kind !== "columns" || !table || table.more);
    function answer(made) {
      heading.current.focus({ preventScroll: true }); // the button is about to go
      onChoices(made);
    }
    const usable = { disabled: !preview || Boolean(problem && !failed), "aria-disabled": Boolean(busy) };
    const listed = (notes ?? []).flatMap(({ text, level, confirm }, key) =>
      confirm ? [] : h("li", { key, className: level }, text),
    );
    const doubts = (notes ?? []).filter(({ confirm }) => confirm);
    function cancel() {
      setDraft({});
      requestAnimationFrame(() => document.getElementById("upload-choose")?.focus());
    }
    return h(
      React.Fragment,
      null,
      h("h2", { ref: heading, tabIndex: -1 }, words.check),
      h("p", { className: "reading" }, file.name),
      mode && h(ModeChoice, { mode, words: words.adding, onChoice: (chosen) => read(props, file, draft.choices, draft.calendar, { mode: chosen }) }),
      h("p", { id: "upload-summary", role: "status" }, busy ?? summary),
      question ? h(Question, { ...question, onChoices: answer }) : alert("upload-problem", unsaved ?? problem),
      alert("upload-alarm", changes?.alarm),
      changes?.notes.length > 0 &&
        h("ul", { id: "upload-differences" }, changes.notes.map(({ text, level }, key) => h("li", { key, className: level }, text))),
      doubts.map(({ text, confirm }, key) =>
        h(
          "div",
          { key, className: "upload-doubt" },
          h("p", null, text),
          button(`upload-confirm-${key}`, confirm.label, () => answer(confirm.choices)),
        ),
      ),
      capacities?.map((field) => h(CapacityField, { ...field, key: field.name, onChoices })),
      calendar && h(CalendarMenu, { ...calendar, onChoice: (code) => read(props, file, draft.choices, code) }),
      h(
        "div",
        { className: "row" },
        button("upload-save", saving, () => save(props, current), {
          className: usable.disabled || changes?.alarm ? undefined : "primary",
          ...usable,
        }),
        current && mode !== "add" && button("upload-save-new", words.keep_both, () => save(props, null), usable),
        button("upload-cancel", words.cancel, cancel, { className: "quiet" }),
      ),
      figure && h(PreviewChart, { figure, config, label: words.chart }),
      changes?.rows.length > 0 && h(ChangedCounts, changes),
      (listed.length > 0 || (figure && !doubts.length)) && h("h3", null, words.notes),
      listed.length > 0 && h("ul", { id: "upload-notes" }, listed),
      figure && !notes.length && h("p", { className: "reading" }, words.no_notes),
      (table || menus?.length > 0) && h("h3", null, words.how_read),
      table && h(FileTable, { table, ...correcting }),
      menus?.length > 0 && h(Corrections, { fields: menus, words, onChoices }),
      preview && h(RowFilter, { columns: table?.columns ?? [], ...correcting }),
      leftOut?.length > 0 && h(LeftOut, { lines: leftOut, words }),
    );
  }

  let files = 0;

  function Upload(props) {
    const { id, words, current, language, example } = props;
    const { file, busy, deleted } = useSyncExternalStore(subscribe, () => draft);
    const [dragging, setDragging] = useState(false);
    const take = (chosen) => (files++, read(props, chosen));

    useEffect(() => {
      const outdated = draft.current !== current || draft.language !== language;
      if (file && outdated) read(props, file, draft.choices, draft.calendar);
    }, [current, language]);
    useEffect(() => () => void (draft.deleted && setDraft({})), []);

    // Anywhere on the page, since a browser would open a file that just misses the card.
    useEffect(() => {
      function onDrag(event) {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        setDragging(event.type === "dragover");
        if (event.type === "drop" && event.dataTransfer.files[0]) take(event.dataTransfer.files[0]);
      }
      const types = ["dragover", "dragleave", "drop"];
      types.forEach((type) => addEventListener(type, onDrag));
      return () => types.forEach((type) => removeEventListener(type, onDrag));
    });

    const card = { id, className: dragging ? "card dragging" : "card", "data-busy": Boolean(busy) };
    if (file) return h("section", card, h(Preview, { ...props, key: files }));
    return h(
      "section",
      card,
      deleted && h("div", { id: "upload-deleted", className: "message", role: "status" }, words.deleted),
      h("h2", null, words.title),
      h("p", { className: "reading" }, words.lead),
      h(Chooser, { words, onFile: take }),
      example &&
        h("p", { className: "try" }, words.no_file, button("upload-try", words.try, () => link.change(example))),
    );
  }

  /* A button of a saved history. With `words.sure` it asks first, and with `choices` for a version. */
  function UploadAction(props) {
    const { id, route, words, about, body, choices, choose } = props;
    const [reply, setReply] = useState({});
    const [asking, setAsking] = useState(false);
    const menu = useRef();
    async function act() {
      const answer = await post(route, props, { ...about, ...(choices && { version: menu.current.value }) }, body);
      const address = answer.link && location.origin + location.pathname + answer.link;
      setReply({ ...answer, address });
      if (!answer.edit) return answer.stale && link.change({});
      if (address) navigator.clipboard?.writeText(address).catch(() => {});
      if (route === "delete") setDraft({ deleted: true });
      setAsking(false);
      document.getElementById(id).focus();
      link.change(answer.edit);
    }
    const toggle = () => (setAsking(!asking), setReply({}));
    const field = (name, label, control) => h("div", { className: "field select" }, h("label", { htmlFor: name }, label), control);
    const options = choices?.map(([value, label]) => h("option", { key: value, value }, label));
    const shown = { id: `${id}-address`, readOnly: true, value: reply.address, onFocus: ({ target }) => target.select() };
    return h(
      React.Fragment,
      null,
      choices && field(`${id}-version`, choose, h("select", { id: `${id}-version`, ref: menu }, options)),
      words.sure ? button(id, asking ? words.cancel : words.label, toggle, { "aria-expanded": asking }) : button(id, words.label, act),
      (asking || reply.problem) &&
        h(
          "div",
          { className: "message warning", role: "alert" },
          h("span", null, reply.problem ?? words.sure),
          asking && button(`${id}-now`, words.now, act),
        ),
      reply.done &&
        h("div", { id: `${id}-done`, className: "message", role: "status" }, reply.address ? field(shown.id, reply.done, h("input", shown)) : reply.done),
    );
  }

  Object.assign(window.bedcast_components, { Upload, UploadAction });
})();
