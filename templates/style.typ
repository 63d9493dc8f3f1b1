// The look of the PDF, and of the maths in the HTML.
#let accent = rgb("#0b4f7c")
#let faint = rgb("#5a5a5a")
#let sans = ("DejaVu Sans",)
#let serif = ("Libertinus Serif", "DejaVu Sans")

#let report(title: "", stamp: "", body) = {
  set document(title: title)
  set text(font: serif, size: 11pt, lang: "en", hyphenate: false, ligatures: false)
  set par(leading: 0.6em, spacing: 0.9em)
  set page(
    paper: "a4",
    margin: (x: 20mm, top: 22mm, bottom: 22mm),
    header: context if counter(page).get().first() > 1 {
      text(font: sans, size: 7.5pt, fill: faint, title.clusters().slice(0, calc.min(title.clusters().len(), 100)).join())
    },
    footer: context text(font: sans, size: 7.5pt, fill: faint)[
      #stamp #h(1fr) Page #counter(page).get().first() of #counter(page).final().first()
    ],
  )
  show heading: set text(font: sans, fill: accent)
  show heading.where(level: 1): set text(size: 17pt)
  show heading.where(level: 2): set text(size: 12.5pt)
  show heading.where(level: 3): set text(size: 10.5pt)
  show heading: set block(above: 1.5em, below: 0.85em)
  show raw: set text(font: "DejaVu Sans Mono", size: 0.92em)
  show raw.where(block: true): set text(size: 7.2pt)
  show link: set text(fill: accent)
  body
}

#let logo(file) = align(right, image(file, height: 14mm))

#let facts(..pairs) = block(width: 100%, inset: (y: 7pt), stroke: (y: 0.6pt + accent), {
  set text(font: sans, size: 8.5pt)
  grid(columns: (auto, 1fr), column-gutter: 14pt, row-gutter: 6pt,
    ..pairs.pos().map(((label, value)) => (text(fill: faint, label), value)).flatten())
})

#let notice(warning, body) = {
  let colour = if warning { rgb("#d55e00") } else { rgb("#009e73") }
  block(width: 100%, inset: 8pt, fill: colour.lighten(91%), stroke: (left: 2.5pt + colour), {
    if warning { strong("Warning. ") }
    body
  })
}

// Whether a target is met. It is the only box in a study's report that can be green.
#let outcome(kind, lead, body) = {
  let colour = (met: rgb("#009e73"), missed: rgb("#c00000"), open: rgb("#666666")).at(kind)
  block(width: 100%, inset: 8pt, breakable: false, fill: colour.lighten(91%), stroke: 1.2pt + colour, {
    text(font: sans, size: 10pt, strong(lead))
    linebreak()
    body
  })
}

#let code(source, language) = block(
  width: 100%, inset: 7pt, radius: 2pt, fill: luma(245), breakable: source.len() > 900, sticky: language != none,
  raw(source, lang: language, block: true),
)
// A word wider than the page is broken rather than lost.
#let printed(source) = block(inset: (x: 7pt), raw(
  source.replace(regex("\\S{80}"), found => found.text + "\u{200b}"), block: true,
))

#let caption(label, words) = text(font: sans, size: 8.5pt)[#strong(label) #words]

// Widths and sizes here go with those in page_tables.py.
#let grid-table(label, title, widths, numeric, header, note, whole, ..cells) = block(
  above: 1.3em, below: 1.3em, breakable: not whole, {
    block(sticky: true, below: 6pt, caption(label, title))
    set text(font: sans, size: 7.8pt)
    set par(leading: 0.5em)
    block(above: 0pt, below: 5pt, table(
      columns: widths,
      align: (column, row) => (if numeric.at(column) { right } else { left }) + (if row == 0 { bottom } else { top }),
      inset: (x: 4.4pt, y: 3.6pt),
      stroke: none,
      table.header(table.hline(stroke: 0.8pt), ..header.map(strong), table.hline(stroke: 0.5pt)),
      ..cells,
      table.hline(stroke: 0.8pt),
    ))
    if note != "" { text(size: 7.3pt, fill: faint, note) }
  },
)
#let marked(body) = table.cell(fill: rgb("#d6e7f2"), body)
// A group stays on one page, with its label.
#let group(rows, body) = table.cell(rowspan: rows, breakable: rows > 32, body)
#let group-rule = table.hline(stroke: 0.3pt + luma(170))

// What is short stays on one page. What is tall would leave too large a gap.
#let kept-whole(body) = layout(room => block(breakable: measure(body, width: room.width).height > 0.3 * room.height, body))

// A table of a notebook's own.
#let prose-table(columns, ..cells) = block({
  set text(size: 10pt)
  set table.hline(stroke: 0.6pt)
  table(columns: columns, inset: (x: 4.4pt, y: 4.5pt), stroke: (x: none, y: 0.3pt + luma(190)), ..cells)
})

#let spaced-table(body) = block(above: 1.2em, below: 1.2em, kept-whole(body))
#let table-title(body) = block(sticky: true, below: 6pt, text(font: sans, size: 8.5pt, body))

#let sized-picture(file, width) = box(layout(room => image(file, width: calc.min(width, room.width))))
#let picture(file) = align(center, layout(room => {
  let natural = measure(image(file))
  image(file, width: calc.min(natural.width, room.width * (if file.ends-with(".png") { 0.85 } else { 1 }), natural.width * (0.8 * room.height / natural.height)))
}))
#let numbered-picture(file, label, words) = block(breakable: false, width: 100%, above: 1.3em, below: 1.3em, {
  // At full width, a figure that missed the foot of a page would leave too much of it empty.
  pad(x: if words == "" { 0pt } else { 8% }, picture(file))
  if words != "" { align(center, caption(label, words)) }
})

// Inline maths in display style, because only inline maths breaks across lines.
#let flowing(body) = {
  set text(top-edge: "bounds", bottom-edge: "bounds")
  set par(leading: 0.55em, spacing: 0.7em)
  show math.equation: math.display
  body
}
#let worked(left, steps, unit) = flowing(context {
  // A long name must leave room for the lines under it.
  let indent = calc.min(measure(left).width, 70pt) + 0.3em
  for (index, step) in steps.enumerate() {
    par(hanging-indent: indent + 1.1em, {
      if index == 0 { left + h(0.3em) } else { h(indent) }
      step
      if index == steps.len() - 1 and unit != "" { h(0.4em) + unit }
    })
  }
})
#let numbered-equation(body, number) = block(above: 1.1em, below: 1.1em, inset: (left: 14pt), breakable: false,
  grid(columns: (1fr, 30pt), align: (left, right + horizon), body, [(#number)]))
#let shown-maths(body) = block(width: 100%, above: 1.1em, below: 1.1em, align(center, flowing(body)))
// A formula that is too wide, and has no place to break, is made smaller.
#let fitted(body, width) = context {
  let whole = measure(flowing(body))
  if whole.width > width and measure(flowing(body), width: width).height < whole.height + 6pt {
    box(scale(width / whole.width * 100%, reflow: true, box(width: whole.width + 1pt, flowing(body))))
  } else { body }
}
#let tagged-maths(shown, body, tag) = {
  let formula = layout(room => shown(fitted(body, room.width)))
  block(above: 1.1em, below: 1.1em,
    if tag == "" { formula } else { grid(columns: (1fr, auto), column-gutter: 8pt, align: horizon, formula, tag) })
}
#let boxed-maths(body, stroke: 0.5pt) = box(stroke: stroke, inset: 3pt, flowing(body))

#let sign-off(..roles) = block(breakable: false, above: 40pt, {
  set text(font: sans, size: 8.5pt)
  let blank(label) = grid.cell(stroke: (top: 0.5pt), inset: (top: 4pt), text(size: 7.3pt, fill: faint, label))
  for role in roles.pos() {
    block(above: 34pt, grid(columns: (70pt, 3fr, 3fr, 2fr), column-gutter: 12pt,
      move(dy: -9pt, role), blank("Name"), blank("Signature"), blank("Date")))
  }
})

// For the HTML, each formula is a page of its own.
#let maths-only(body) = {
  set text(font: serif, size: 11pt, top-edge: "bounds", bottom-edge: "bounds")
  set page(width: auto, height: auto, margin: 1pt, fill: none)
  body
}
#let fixed-page(body) = page(width: 450pt, body)
#let display-page(body) = page(context box(width: calc.min(measure(flowing(body)).width + 1pt, 480pt), flowing(body)))
#let inline-pages(body) = {
  page(margin: 0.5pt, box(body))
  page(margin: (top: 0.5pt, rest: 0pt), box(text(bottom-edge: "baseline", body)))
}
