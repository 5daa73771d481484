/* The file in the upload preview: its first rows under their roles, a filter, and the reader's
   question. dashboard/ui/upload_table.py is the other end. Every cell is rendered as text. */
(() => {
  "use strict";
  const { createElement: h, useState } = React;

  const option = ([value, label]) => h("option", { key: value, value }, label);

  /* A column has one role. One that is left out takes its role with it, or it would be guessed again. */
  function withRole(choices, column, role) {
    const without = (choices.without ?? []).filter((header) => header !== column.header);
    if (column.roles) return { ...choices, without: role ? without : [...without, column.header] };
    const others = Object.entries(choices.columns).filter(([, held]) => held !== column.header);
    const own = role ? [role, column.header] : [column.role, ""];
    return { ...choices, without, columns: Object.fromEntries([...others, ...(own[0] ? [own] : [])]) };
  }

  function FileTable({ table, choices, words, onChoices }) {
    const { columns, rows, roles, caption, more } = table;
    const [picked, setPicked] = useState({}); // shown until the new reading arrives
    const kind = ({ role }) => (role ? "used" : "unused");
    function role(column, key) {
      function onChange({ target }) {
        setPicked({ table, key, role: target.value });
        onChoices(withRole(choices, column, target.value));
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
        { id: "upload-table", tabIndex: 0, role: "region", "aria-label": words.how_read },
        h(
          "table",
          null,
          h("thead", null, h("tr", null, columns.map(role)), h("tr", null, columns.map(header))),
          h("tbody", null, rows.map((row, key) => h("tr", { key }, row.map(cell)))),
        ),
      ),
    );
  }

  function RowFilter({ columns, choices, words, onChoices }) {
    const [header, setHeader] = useState("");
    const [value, setValue] = useState("");
    const kept = Object.entries(choices.where ?? {});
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
    const menu = { id: "upload-where-column", value: column ? header : "", onChange: (e) => setHeader(e.target.value) };
    const box = { id: "upload-where-value", value, list: "upload-values", autoComplete: "off" };
    const headers = [["", "–"], ...columns.map((each) => [each.header, each.header])];
    return h(
      React.Fragment,
      null,
      kept.map(chip),
      columns.length > 0 &&
        h(
          "details",
          { id: "upload-where" },
          h("summary", null, words.filter),
          h(
            "form",
            { className: "row", onSubmit },
            field("select", words.filter_column, "select", menu, headers.map(option)),
            field("text", words.filter_value, "input", { ...box, onChange: (e) => setValue(e.target.value) }),
            h("datalist", { id: box.list }, column?.values.map((each) => h("option", { key: each, value: each }))),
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

  window.bedcast.file = { FileTable, RowFilter, LeftOut, Question };
})();
