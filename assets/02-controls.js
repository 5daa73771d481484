/* Native form controls and tables. dashboard/ui/components.py describes their properties. */
(() => {
  "use strict";
  const { createElement: h, useEffect, useRef, useState, useSyncExternalStore } = React;
  const { link } = window.bedcast;
  const TYPING_PAUSE_MS = 700;

  function options(choices) {
    const option = ({ value, label, disabled }) => h("option", { key: value, value, disabled }, label);
    const groups = [...new Set(choices.map((choice) => choice.group))];
    return groups.flatMap((group) => {
      const members = choices.filter((choice) => choice.group === group).map(option);
      return group ? h("optgroup", { key: group, label: group }, members) : members;
    });
  }

  function onLanguage(listener) {
    addEventListener("languagechange", listener);
    return () => removeEventListener("languagechange", listener);
  }
  const useLanguage = () => useSyncExternalStore(onLanguage, () => document.documentElement.lang);

  function written(number, asChange) {
    const language = document.documentElement.lang;
    if (!asChange) return number.toLocaleString(language);
    return (number - 1).toLocaleString(language, { style: "percent", signDisplay: "exceptZero" });
  }

  function Field({ id, kind, label, value, edit, choices, help, submit, placeholder, min, max, step, asChange, required, blank }) {
    useLanguage();
    const [draft, setDraft] = useState(value);
    const typing = useRef(null); // the timer of an entry not yet sent
    // `edit` is new in every reply, so a value that the server refused is put right too.
    useEffect(() => void (typing.current || submit || setDraft(value)), [value, edit]);
    useEffect(() => () => clearTimeout(typing.current), []);

    const latestEdit = useRef();
    latestEdit.current = edit;
    function send(entered, dragging = false) {
      clearTimeout(typing.current);
      typing.current = null;
      // The browser says what is wrong beside the field, and the last good value stays in force.
      if ((kind === "number" || required || blank) && !document.getElementById(id).reportValidity()) return;
      const own = (entered === "" && blank) || choices?.find((choice) => choice.value === entered)?.edit;
      const control = kind === "select" || kind === "checkbox" ? undefined : id;
      link.change(own ?? link.fill(latestEdit.current, { "": entered }), { dragging, control });
    }

    function onChange({ target }) {
      setDraft(kind === "checkbox" ? target.checked : target.value);
      if (kind === "checkbox") send(target.checked ? "1" : "0");
      else if (kind === "select") send(target.value);
      else if (kind === "range") send(target.value, true);
      else if (!submit) {
        clearTimeout(typing.current);
        const halfTyped = target.validity.badInput || (kind === "date" && target.value < "1900");
        typing.current = setTimeout(() => halfTyped || send(target.value), TYPING_PAUSE_MS);
      }
    }

    const finish = ({ target }) => typing.current && !target.validity.badInput && send(target.value);
    const release = ({ target }) => send(target.value);
    const shared = { id, onChange, "aria-describedby": help ? `${id}-help` : undefined };
    let control;
    if (kind === "select") control = h("select", { ...shared, value: draft }, options(choices));
    else if (kind === "checkbox") control = h("input", { ...shared, type: kind, checked: draft });
    else {
      const events =
        kind === "range"
          ? { onPointerUp: release, onKeyUp: (event) => event.key !== "Tab" && release(event) }
          : { onBlur: finish, onKeyDown: (event) => event.key === "Enter" && finish(event) };
      const limits = { min, max, step, required, maxLength: kind === "text" ? max : undefined };
      control = h("input", { ...shared, ...events, ...limits, type: kind, value: draft, placeholder });
    }
    const shown = kind === "range" && h("output", { htmlFor: id }, written(Number(draft), asChange));
    const hint = help && h("small", { id: `${id}-help`, className: "help" }, help);
    const field = h(
      "div",
      { className: `field ${kind}` },
      h("label", { htmlFor: id }, label),
      shown,
      control,
      !submit && hint,
    );
    if (!submit) return field;
    function onSubmit(event) {
      event.preventDefault();
      send(draft.trim() || placeholder);
      setDraft("");
    }
    return h("form", { className: "row", onSubmit }, field, h("button", { id: `${id}-submit` }, submit), hint);
  }

  // The clipboard is only offered to secure pages; elsewhere the link is shown to copy.
  const copy = async (address) => (navigator.clipboard ? navigator.clipboard.writeText(address) : prompt("", address));
  const LOCAL = {
    copy: () => copy(location.href.replace(/&view=data\b/, "")),
    printPage: () => print(),
    print: () => document.getElementById("preview").contentWindow.print(),
  };

  function Action({ id, label, edit, reveals, command, local, done, style, title, hint, disabled, pressed, current }) {
    const [confirmed, setConfirmed] = useState(false);
    async function onClick() {
      if (reveals) document.getElementById(reveals).scrollIntoView({ block: "nearest" });
      if (command) return link.command(command);
      if (!local) return link.change(edit);
      await LOCAL[local]();
      setConfirmed(true);
      setTimeout(setConfirmed, 1500, false);
    }
    const states = { "aria-label": title, "aria-pressed": pressed, "aria-current": current ? "page" : undefined };
    const properties = { id, type: "button", className: style, title: title ?? hint, disabled, onClick, ...states };
    return h("button", properties, (confirmed && done) || label);
  }

  function Table({ id, caption, header, rows, chosen }) {
    const cell = (text, column) => h(column ? "td" : "th", { key: column, scope: column ? undefined : "row" }, text);
    const body = rows.map((cells, index) =>
      h("tr", { key: index, className: index === chosen ? "chosen" : undefined }, cells.map(cell)),
    );
    const heads = header.map((text, column) => h("th", { key: column, scope: "col" }, text));
    return h(
      "div",
      { id, className: "table", tabIndex: 0, role: "group", "aria-label": caption },
      h("table", null, h("thead", null, h("tr", null, heads)), h("tbody", null, body)),
    );
  }

  /* The browser keeps whether it is open, so a reply from the server does not close it. */
  function Folded({ id, title, onPhoneOnly, children }) {
    const details = useRef();
    useEffect(() => {
      if (!onPhoneOnly) return undefined;
      const phone = matchMedia("(max-width: 640px)");
      phone.onchange = () => (details.current.open = !phone.matches);
      phone.onchange();
      return () => (phone.onchange = null);
    }, []);
    return h("details", { id, ref: details }, h("summary", null, title), children);
  }

  /* As tall as the briefing inside it, which is also what the print shortcut prints. */
  function Preview({ id, title, src }) {
    useEffect(() => {
      function onKeyDown(event) {
        if (event.key !== "p" || !(event.ctrlKey || event.metaKey)) return;
        event.preventDefault();
        LOCAL.print();
      }
      addEventListener("keydown", onKeyDown);
      return () => removeEventListener("keydown", onKeyDown);
    }, []);
    const onLoad = ({ target }) => (target.style.height = `${target.contentDocument.body.offsetHeight + 4}px`);
    return h("iframe", { id, title, src, onLoad, key: src });
  }

  Object.assign(window.bedcast, { useLanguage, written });
  Object.assign(window.bedcast_components, { Field, Action, Table, Folded, Preview });
})();
