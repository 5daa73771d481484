/* The "Your data" view. The chosen file stays in the browser, which posts it again after each
   correction; dashboard/server/upload_routes.py is the other end. */
(() => {
  "use strict";
  const { createElement: h, useEffect, useRef, useState, useSyncExternalStore } = React;
  const { link } = window.bedcast;
  const { FileTable, Folded, HeaderRows, RowFilter, LeftOut, Question, otherTable } = window.bedcast.file;
  const TYPING_PAUSE_MS = 400;
  const EMPTY = { columns: {}, options: {}, where: {}, across: {}, without: [], ask_where: [] };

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

  /* The recipe is too long for a header, so it goes on a line before the file. */
  const postFile = (route, props, about, { file, choices }) =>
    post(route, props, { ...about, name: file.name, choices: "first-line" }, new Blob([JSON.stringify(choices ?? null), "\n", file]));

  const button = (id, label, onClick, more) => h("button", { id, type: "button", onClick, ...more }, label);
  const alert = (id, text) => text && h("div", { id, className: "message error", role: "alert" }, h("span", null, text));

  /* By it the server knows a save that is repeated because its reply was lost. */
  const random = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (n) => n.toString(16).padStart(2, "0")).join("");

  /* What the server guesses the public holidays from. */
  const whereabouts = () => ({ locales: navigator.languages, zone: Intl.DateTimeFormat().resolvedOptions().timeZone });

  /* With no `choices`, a saved history lends its recipe. `steps` are those before each correction,
     `mode` is the user's choice to add or replace, and `unsaved` why their last try failed. */
  async function read(props, change) {
    const { current, language, maxBytes, words } = props;
    const before = change.file ? { steps: [] } : draft;
    const asked = { ...before, unsaved: null, ...change, current, language, busy: words.reading, token: random() };
    setDraft(asked);
    const about = { upload: current, calendar: asked.calendar ?? props.calendar, mode: asked.mode, ...whereabouts() };
    const reply = asked.file.size > maxBytes ? { problem: words.too_large } : await postFile("preview", props, about, asked);
    if (draft !== asked) return;
    const { mode, fields, texts, table, top, calendar } = asked.preview ?? {};
    const preview = reply.failed ? { ...reply, mode, fields, texts, table, top, calendar } : reply;
    setDraft({ ...asked, preview, choices: reply.choices ?? asked.choices, busy: null });
  }

  const recipe = () => ({ ...EMPTY, ...draft.choices });
  const ownChoices = () => (draft.steps.length ? draft.choices : undefined);

  async function save(props, replacing) {
    if (draft.busy) return;
    const asked = { ...draft, busy: props.words.saving, unsaved: null };
    setDraft(asked);
    const calendar = asked.calendar ?? asked.preview.calendar?.value; // as the user saw it
    const about = { calendar, upload: replacing, window: props.windowDays };
    const { mode, seen } = asked.preview;
    if (replacing && !seen) return read(props, {}); // its preview was lost
    const reply = await postFile("save", props, { ...about, mode, seen, token: asked.token }, asked);
    if (reply.stale && draft === asked) {
      link.change({}); // the saved file's card is out of date too
      return read(props, { choices: ownChoices(), unsaved: reply.problem });
    }
    if (!reply.edit) return draft === asked && setDraft({ ...asked, busy: null, unsaved: reply.problem });
    setDraft({});
    link.change(reply.edit);
    scrollTo(0, 0);
  }

  function corrected({ kind, name }, value) {
    const choices = recipe();
    if (kind === "sheet") return otherTable(choices, { sheet: value, header: "" });
    if (name === "dates") return otherTable(choices, { header: "", options: { dates: value || undefined } });
    // A column has one role, and an option that is emptied goes back to automatic.
    const others = Object.entries(choices[kind]).filter(
      ([key, held]) => key !== name && !(kind === "columns" && value && held === value),
    );
    const own = value || kind === "columns" ? [[name, value]] : [];
    const across = name === "layout" || name === "counts" ? {} : choices.across;
    return { ...choices, across, [kind]: Object.fromEntries([...others, ...own]) };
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

  function TextField({ name, label, hint, value, remedy, onChoices }) {
    const id = `upload-text-${name}`;
    function send({ target }) {
      const change = { [name]: target.value.trim() };
      if (change[name] === value || !target.reportValidity()) return;
      // Another encoding changes the headers, and a row of capacities what the columns hold.
      const reopened = name === "capacity_row" && { complete: false };
      onChoices(name === "encoding" ? otherTable(recipe(), change) : { ...recipe(), ...reopened, ...change });
    }
    const pattern = name === "capacity_row" ? "[0-9]{1,7}" : undefined;
    const box = { id, key: value, defaultValue: value, placeholder: hint, pattern, maxLength: 60, spellCheck: false };
    const acts = { onBlur: send, onKeyDown: ({ key, target }) => key === "Enter" && target.blur() };
    return h("div", { className: "field text" }, h("label", { htmlFor: id }, label), h("input", { ...box, ...acts, "aria-invalid": remedy || undefined }));
  }

  function Corrections({ fields, texts, words, onChoices, onUndo, children }) {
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
    const menus = (chosen, more) => h("div", { className: "row options" }, chosen.map(menu), more);
    const typed = texts.map((field) => h(TextField, { ...field, key: field.name, onChoices }));
    const others = (wanted) => fields.filter(({ kind, name }) => kind === wanted && !main.current.has(name));
    const atOnce = fields.filter(({ name }) => main.current.has(name));
    return [
      atOnce.length > 0 && h("div", { key: "main" }, menus(atOnce)),
      h(React.Fragment, { key: "rows" }, children),
      (fields.length > 0 || texts.length > 0) &&
        h(
          Folded,
          { key: "more", id: "upload-more", title: words.more, opened: texts.some(({ remedy }) => remedy) },
          menus(others("options"), typed),
          others("columns").length > 0 && h("h3", null, words.more_columns),
          menus(others("columns")),
          h(
            "div",
            { className: "row" },
            draft.steps.length > 0 && button("upload-undo", words.start_again, onUndo),
            draft.choices?.complete && button("upload-afresh", words.afresh, () => onChoices({})),
          ),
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
      const choices = recipe();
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
    const { file, preview, busy, unsaved, steps } = draft;
    const heading = useRef();
    useEffect(() => heading.current.focus({ preventScroll: true }), []);
    const { problem, summary, figure, config, notes, fields, calendar, failed } = preview ?? {};
    const { table, top, texts, opened, question, capacities, left_out: leftOut, changes } = preview ?? {};
    const mode = current && preview?.mode && (draft.mode || preview.mode);
    const adding = changes?.alarm ? words.adding.anyway : words.adding.save;
    const replacing = changes?.alarm ? words.adding.replace_anyway : words.replace_and_show;
    const saving = mode === "add" ? adding : current ? replacing : words.show;
    const onChoices = (choices) => read(props, { choices, steps: [...draft.steps, ownChoices()] });
    const correcting = { choices: recipe(), words, onChoices };
    // The table gives the roles, unless it has no room for every column.
    const menus = fields?.filter(({ kind }) => kind !== "columns" || !table || table.more);
    function answer(made) {
      heading.current.focus({ preventScroll: true }); // the button is about to go
      onChoices(made);
    }
    function back(to) {
      heading.current.focus({ preventScroll: true });
      read(props, { choices: steps[to], steps: steps.slice(0, to) });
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
      mode && h(ModeChoice, { mode, words: words.adding, onChoice: (chosen) => read(props, { choices: ownChoices(), mode: chosen }) }),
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
      calendar && h(CalendarMenu, { ...calendar, onChoice: (code) => read(props, { calendar: code }) }),
      h(
        "div",
        { className: "row" },
        button("upload-save", saving, () => save(props, current), {
          className: usable.disabled || changes?.alarm ? undefined : "primary",
          ...usable,
        }),
        current && mode !== "add" && button("upload-save-new", words.keep_both, () => save(props, null), usable),
        steps.length > 0 && button("upload-back", words.back, () => back(steps.length - 1)),
        button("upload-cancel", words.cancel, cancel, { className: "quiet" }),
      ),
      figure && h(PreviewChart, { figure, config, label: words.chart }),
      changes?.rows.length > 0 && h(ChangedCounts, changes),
      (listed.length > 0 || (figure && !doubts.length)) && h("h3", null, words.notes),
      listed.length > 0 && h("ul", { id: "upload-notes" }, listed),
      figure && !notes.length && h("p", { className: "reading" }, words.no_notes),
      (table || top || menus?.length > 0) && h("h3", null, words.how_read),
      table && h(FileTable, { table, ...correcting }),
      preview &&
        h(
          Corrections,
          { fields: menus ?? [], texts: texts ?? [], words, onChoices, onUndo: () => back(0) },
          top && h(HeaderRows, { top, opened: opened === "top", ...correcting }),
          h(RowFilter, { columns: table?.columns ?? [], opened: opened === "where", ...correcting }),
        ),
      leftOut?.length > 0 && h(LeftOut, { lines: leftOut, words }),
    );
  }

  let files = 0;

  function Upload(props) {
    const { id, words, current, language, example } = props;
    const { file, busy, deleted } = useSyncExternalStore(subscribe, () => draft);
    const [dragging, setDragging] = useState(false);
    const take = (chosen) => (files++, read(props, { file: chosen }));

    useEffect(() => {
      const outdated = draft.current !== current || draft.language !== language;
      const isLent = draft.current !== current && (!draft.steps?.length || draft.choices?.complete); // by another history
      if (file && outdated) read(props, isLent ? { choices: undefined, steps: [] } : {});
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
