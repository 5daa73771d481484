// The PDF's layout. `b` is a Briefing of content.py, and its strings are only ever shown as text.
#let b = json(bytes(sys.inputs.briefing))
#let c = json(bytes(sys.inputs.colours)).pairs().map(((name, hex)) => (name, rgb(hex))).to-dict()
#let (margin, gutter, gap) = (32pt, 20pt, 13pt)
#let width = 210mm - 2 * margin

#set document(title: b.title, description: b.headline)
#set text(font: "Source Sans Pro", lang: b.language, size: 9.5pt, fill: c.ink)
#set par(leading: 0.55em, spacing: 0.85em)
#set block(spacing: 0.85em)
#set strong(delta: 200)
#set list(marker: text(c.edge)[•], spacing: 0.7em)
#set page(paper: "a4", margin: margin, footer: context {
  let pages = counter(page).final().first()
  if pages > 1 { text(7pt, c.muted)[#b.subject #h(1fr) #counter(page).display() / #pages] }
})
#show title: it => block(above: gap, below: 9pt, text(15pt, weight: 600, it.body))
#show heading: it => block(above: gap, below: 7pt, sticky: true, text(10.5pt, c.accent, weight: 600, it.body))
// A name may be one long word, which can then break after any letter.
#show regex("[^ \\n]{25,}"): it => it.text.clusters().map(box).join()

#let spans(said) = said.spans.map(span => {
  if span.tone == "plain" { span.text } else if span.tone == "strong" { strong(span.text) } else { text(c.alert, strong(span.text)) }
}).join(" ")

#let banner(body, edge, fill) = block(width: 100%, inset: (x: 7pt, y: 5pt), fill: fill, stroke: (left: 2pt + edge), par(body))

#let keys(found) = if found != () {
  let sample(key) = pdf.artifact(box(baseline: 1pt, image(bytes(key.svg), height: 7pt)))
  block(above: 0.6em, text(7pt, c.muted, par(found.map(key => box[#sample(key) #key.label]).join([#h(4pt) ]))))
}

#let grid-of(part) = {
  let (header, ..rows) = part.rows
  let others = header.len() - 1
  let (columns, side) = (
    grid: ((104pt, ..(1fr,) * others), center),
    figures: ((1.2fr, ..(if others in (3, 4, 5) { 1fr } else { auto },) * others), right),
    words: ((..(auto,) * others, 1fr), left),
  ).at(part.kind)
  let is-grid = part.kind == "grid"
  set text(if is-grid { 7.5pt } else { 8.25pt })
  set par(leading: 0.4em)
  let cell(each) = {
    let body = if each.is_strong { strong(each.text) } else { each.text }
    if each.fill == none { body } else { table.cell(fill: rgb(each.fill), body) }
  }
  let head(each) = table.cell(fill: if each.fill != none { rgb(each.fill) }, text(c.muted, if is-grid { 6.5pt } else { 1em }, each.text))
  table(
    columns: columns,
    align: (x, y) => (if x == 0 { left } else { side }) + (if y == 0 { bottom } else { horizon }),
    inset: (x, _) => (y: 0.4em, left: if x == 0 or is-grid { 0pt } else { 1.1em }, right: 0pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.5pt + c.edge } else { 0.4pt + c.line }),
    table.header(..header.map(head)),
    ..rows.flatten().map(cell),
  )
  keys(part.keys)
}

#let picture(part) = block(breakable: false, {
  layout(room => {
    let drawn = image.with(bytes(part.svg), alt: part.description)
    let size = measure(drawn())
    drawn(width: size.width * calc.min(room.width / size.width, 250pt / size.height))
  })
  keys(part.keys)
})

#let shown(part) = {
  if part.type == "Table" { grid-of(part) }
  else if part.type == "Picture" { picture(part) }
  else if part.kind == "bullet" { list.item(spans(part)) }
  else if part.kind == "small" { text(7.5pt, c.muted, par(spans(part))) }
  else if part.kind == "assumed" { banner(spans(part), c.assumed, c.assumed_soft) }
  else { par(spans(part)) }
}

#let section(said) = heading(said.title) + said.parts.map(shown).join()

#let masthead = {
  let cells = (text(11pt, c.accent, strong(b.subject)), text(8pt, c.muted, b.made))
  block(stroke: (bottom: 1pt + c.accent), inset: (bottom: 5pt), grid(columns: (1fr, auto), gutter: gutter, align: bottom, ..cells))
  for alert in b.alerts { banner(text(c.alert, strong(alert)), c.alert, c.alert_soft) }
}

// Two columns of like length, in the given order, and as large as lets them fit in `height`.
// Smaller text could not be read, so what does not fit at the last size flows on.
#let in-columns(sections, height) = {
  for size in (9.5pt, 8.75pt, 8pt) {
    let set-out = sections.map(said => text(size, section(said)))
    let heights = set-out.map(each => measure(each, width: (width - gutter) / 2).height + gap)
    let taller(n) = calc.max(heights.slice(0, n).sum(), heights.slice(n).sum(default: 0pt))
    let n = range(1, sections.len() + 1).sorted(key: taller).first()
    if taller(n) <= height or size == 8pt {
      let halves = (set-out.slice(0, n).join(), set-out.slice(n).join())
      return block(above: gap, grid(columns: (1fr, 1fr), gutter: gutter, ..halves))
    }
  }
}

#let foot = block(above: gap, width: 100%, stroke: (top: 0.5pt + c.line), inset: (top: 5pt), breakable: false, {
  set text(7pt, c.muted)
  set par(spacing: 0.55em)
  // Typst takes no longer address.
  let opened = if b.link != none and b.link.address.len() <= 8000 { text(c.accent, link(b.link.address, b.link.label)) }
  par[#spans(b.credit) #opened]
  for said in b.origin { par(spans(said)) }
})

#masthead
#title(b.headline)
#for reason in b.reasons { par(text(1.1em, c.alert, strong(reason))) }
#text(10pt, b.lead.map(shown).join())
#picture(b.chart)
#b.sections.filter(each => each.is_wide).map(section).join()
#block(spacing: 0pt)[#metadata(none) <columns>]
#context {
  let left-over = 297mm - margin - locate(<columns>).position().y - measure(foot, width: width).height - gap
  in-columns(b.sections.filter(each => not each.is_wide), left-over)
}
#foot
#if b.annex != () {
  pagebreak()
  masthead
  // A table stays whole if a page can hold it.
  for said in b.annex { block(above: gap, breakable: said.parts.first().rows.len() > 50, section(said)) }
}
