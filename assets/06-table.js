/* The file in the upload preview: its first rows under their roles, its header, a filter, and the
   reader's question. dashboard/ui/upload_table.py is the other end. Every cell is rendered as text. */
(() => {
  "use strict";
  const { createElement: h, useEffect, useState } = React;

  const option = ([value, label]) => h("option", { key: value, value }, label);

  /* The answers to "which column?" and "what does it count?" are a role, which can then be changed. */
  function withAnswerAsRole(choices, columns) {
    if (!("value" in choices.columns) || columns.some(({ role }) => role === "measure")) return choices;
    const { value, ...others } = choices.columns;
    const { counts, ...options } = choices.options;
    return { ...choices, options, columns: value && counts ? { ...others, [counts]: value } : others };
  }

  /* A column has one role. One that is left out takes its role with it, or it would be guessed again. */
  function withRole(made, column, role, columns) {
    const without = made.without.filter((header) => header !== column.header);
    if (column.roles) {
      const { [column.header]: _, ...across } = made.across;
      if (role && column.place) across[column.header] = [column.place, role];
      return { ...made, across, without: role ? without : [...without, column.header] };
    }
    const choices = withAnswerAsRole(made, columns);
    const others = Object.entries(choices.columns).filter(([, held]) => held !== column.header);
    const own = role ? [role, column.header] : [column.role, ""];
    return { ...choices, without, columns: Object.fromEntries([...others, ...(own[0] ? [own] : [])]) };
  }

  /* Another table has other columns, so little that was said of the last one holds. */
  const otherTable = ({ sheet, header, encoding, timezone, options: { dates } }, change) =>
    ({ sheet, header, encoding, timezone, options: { dates }, ...change });

  /* It opens when the server suggests so, and only the user closes it. */
  function Folded({ id, title, opened, children }) {
    useEffect(() => void (opened && (document.getElementById(id).open = true)), [opened]);
    return h("details", { id }, h("summary", null, title), children);
  }

  function HeaderRows({ top, opened, choices, words, onChoices }) {
    const { rows, sheet, caption } = top;
    const [picked, setPicked] = useState({}); // shown until the new reading arrives
    const ticked = picked.top === top ? picked.ticked : rows.flatMap(({ chosen }, at) => (chosen ? at : []));
    /* A header's rows lie together: a tick beside them extends it, and one elsewhere moves it. */
    function toggle(at) {
      const isBeside = ticked.includes(at - 1) || ticked.includes(at + 1);
      const kept = at === ticked[0] ? ticked.slice(1) : ticked.filter((each) => each < at);
      const next = ticked.includes(at) ? kept : isBeside ? [...ticked, at].sort((a, b) => a - b) : [at];
      const ends = next.length ? [rows[next[0]].number, rows[next.at(-1)].number] : [0];
      setPicked({ top, ticked: next });
      onChoices(otherTable(choices, { sheet, header: [...new Set(ends)].join(":") }));
    }
    function row({ number, label, cells, hidden, fixed }, at) {
      const checked = ticked.includes(at);
      const box = { type: "checkbox", value: number, checked, disabled: fixed && !checked, "aria-label": label, onChange: () => toggle(at) };
      return h(
        "tr",
        { key: number, className: checked ? "chosen" : hidden ? "masked" : undefined },
        h("th", { scope: "row" }, h("label", null, h("input", box), number)),
        cells.map((text, key) => h("td", { key }, text)),
      );
    }
    const region = { id: "upload-top", className: "file-rows", tabIndex: 0, role: "region", "aria-label": words.header };
    return h(
      Folded,
      { id: "upload-header", title: words.header, opened },
      h("p", { className: "reading" }, caption),
      h("div", region, h("table", null, h("tbody", null, rows.map(row)))),
    );
  }

  function FileTable({ table, choices, words, onChoices }) {
    const { columns, rows, roles, caption, more } = table;
    const [picked, setPicked] = useState({}); // shown until the new reading arrives
    const kind = ({ role }) => (role ? "used" : "unused");
    function role(column, key) {
      function onChange({ target }) {
        setPicked({ table, key, role: target.value });
        onChoices(withRole(choices, column, target.value, columns));
      }
      const value = picked.table === table && picked.key === key ? picked.role : column.role;
      const offered = column.roles ?? roles;
      const name = offered.find(([code]) => code === value)[1];
      const menu = { value, onChange, title: name, "aria-label": column.label, "data-column": column.header };
      const shown = column.fixed ? h("span", null, name) : h("select", menu, offered.map(option));
      return h("td", { key, className: kind(column) }, shown);
    }
    const header = (column, key) => h("th", { key, scope: "col", className: kind(column) }, column.header);
    const cell = (text, key) => h("td", { key, className: kind(columns[key]) }, text);
    return h(
      React.Fragment,
      null,
      h("p", { className: "reading" }, caption, more && ` ${more}`),
      h(
        "div",
        { id: "upload-table", className: "file-rows", tabIndex: 0, role: "region", "aria-label": words.how_read },
        h(
          "table",
          null,
          h("thead", null, h("tr", null, columns.map(role)), h("tr", null, columns.map(header))),
          h("tbody", null, rows.map((row, key) => h("tr", { key }, row.map(cell)))),
        ),
      ),
    );
  }

  function RowFilter({ columns, opened, choices, words, onChoices }) {
    const [picked, setHeader] = useState("");
    const header = picked || choices.ask_where.find((name) => !(name in choices.where));
    const [value, setValue] = useState("");
    const kept = Object.entries(choices.where);
    const keep = (entries) => onChoices({ ...choices, where: Object.fromEntries(entries) });
    const column = columns.find((each) => each.header === header);
    function onSubmit(event) {
      event.preventDefault();
      keep([...kept, [header, value.trim()]]);
      setHeader("");
      setValue("");
    }
    function chip([name, held]) {
      const onClick = () => keep(kept.filter(([other]) => other !== name));
      return h(
        "div",
        { key: name, className: "message kept-rows" },
        h("span", null, words.only_rows, " ", h("strong", null, `${name} = ${held}`)),
        h("button", { type: "button", onClick }, words.all_rows),
      );
    }
    const field = (kind, label, tag, props, ...children) =>
      h("div", { className: `field ${kind}` }, h("label", { htmlFor: props.id }, label), h(tag, props, ...children));
    const menu = { id: "upload-where-column", value: column ? header : "", onChange: (e) => (setHeader(e.target.value), setValue("")) };
    const box = { id: "upload-where-value", value, onChange: (e) => setValue(e.target.value) };
    const values = [["", "–"], ...(column?.values ?? []).map((each) => [each, each])];
    const headers = [["", "–"], ...columns.map((each) => [each.header, each.header])];
    return h(
      React.Fragment,
      null,
      kept.map(chip),
      columns.length > 0 &&
        h(
          Folded,
          { id: "upload-where", title: words.filter, opened },
          h(
            "form",
            { className: "row", onSubmit },
            field("select", words.filter_column, "select", menu, headers.map(option)),
            // Values are typed where they are too many to list, or are about patients.
            values.length > 1
              ? field("select", words.filter_value, "select", box, values.map(option))
              : field("text", words.filter_value, "input", { ...box, autoComplete: "off" }),
            h("button", { id: "upload-where-keep", disabled: !column || !value.trim() }, words.filter_keep),
          ),
        ),
    );
  }

  function LeftOut({ lines, words }) {
    const line = ({ names, reason }, key) => h("li", { key }, h("strong", null, names), " · ", reason);
    return [h("h3", { key: "title" }, words.left_out), h("ul", { key: "list", id: "upload-left-out" }, lines.map(line))];
  }

  function Question({ text, answers, onChoices }) {
    const answer = ({ label, choices }, key) => h("button", { key, type: "button", onClick: () => onChoices(choices) }, label);
    return h(
      "div",
      { id: "upload-question", role: "group", "aria-labelledby": "upload-asked" },
      h("p", { id: "upload-asked", role: "alert" }, text),
      h("div", { className: "answers" }, answers.map(answer)),
    );
  }

  window.bedcast.file = { FileTable, Folded, HeaderRows, RowFilter, LeftOut, Question, otherTable };
})();
