// The layout of the PDF. The manual's page on certificates lists what certificate.json holds.
// Its texts are strings, which Typst shows as they are. Never pass one to `eval`.
#let certificate = json("certificate.json")

#let accent = rgb("#1f3a5f")
#let grey = luma(85)
#let red = rgb("#b00000")

// A long word, such as a serial number, may break anywhere, so that it cannot cover its neighbour.
#let breakable(body) = {
  show regex("[^\s]{25,}"): word => word.text.clusters().join(box())
  body
}
// A user's text. It runs from right to left if its first letter is of such a script.
#let given(words) = {
  let is-reversed = words.contains(regex("^\P{L}*[\p{Arabic}\p{Hebrew}]"))
  if is-reversed { align(left, text(dir: rtl, breakable(words))) } else { breakable(words) }
}
#let symbols(body) = {
  show regex("\b[UkPw]\b"): emph
  body
}
#let page-label = context for (at, part) in certificate.page_label.enumerate() {
  if calc.even(at) { part } else if part == "page" { str(here().page()) } else {
    str(counter(page).final().first())
  }
}

#set text(font: "Libertinus Serif", size: 10.5pt, hyphenate: false, number-width: "tabular")
#set par(spacing: 0.9em, leading: 0.55em)
#set page(
  margin: (x: 20mm, top: 25mm, bottom: 24mm),
  header: {
    set text(9pt, fill: grey)
    grid(
      columns: (1fr, auto, auto),
      column-gutter: 1.5em,
      align: bottom,
      breakable(certificate.identity), text(fill: red, strong(certificate.mark)), page-label,
    )
    v(-0.5em)
    line(length: 100%, stroke: 0.4pt + grey)
  },
  footer: text(8pt, fill: grey, certificate.footer),
)
// The font's blank between groups of digits is too narrow to be seen.
#show "\u{202f}": blank => blank + h(0.1em)
#show heading.where(level: 1): set text(12pt, fill: accent)
#show heading.where(level: 1): set block(above: 1.4em, below: 0.7em)

#let facts(part) = grid(
  columns: (44mm, 1fr),
  column-gutter: 1em,
  row-gutter: 0.75em,
  ..part.rows.map(((label, value)) => (text(fill: grey, label), given(value))).flatten(),
)

#let cell(one) = {
  if one.strong { strong(one.text) } else { given(one.text) }
  if one.pad != "" { box(hide(one.pad)) }
}

// The caption is a part of the header, so that a table that continues says what it is.
#let tabulated(part) = block(breakable: part.rows.len() > 10, above: 0.9em, below: 1.1em, {
  let count = part.columns.len()
  set text(if count > 9 { 8pt } else if count > 8 { 9pt } else { 9.5pt })
  let first = if part.caption == "" { 0 } else { 1 }
  let is-left(at) = part.columns.at(at).align == "left"
  // A column of text keeps its distance from the numbers before it.
  let gap(at) = if at > 0 and is-left(at) and not is-left(at - 1) { 12pt } else { 4pt }
  let rows = part.rows.map(row => row.map(cell))
  let headings = part.columns.map(column => symbols(column.heading))
  layout(room => {
    // The columns share the room that is left. If there is none, Typst breaks the widest.
    let widths = range(count).map(at => {
      measure(grid(..(headings, ..rows).map(row => row.at(at)))).width + gap(at) + 5pt
    })
    let spare = room.width - widths.sum()
    table(
      columns: if spare < 0pt { count } else { widths.map(width => width + spare / count) },
      align: (x, y) => (if is-left(x) { left } else { right }) + top,
      inset: (x, y) => (left: gap(x), right: 4pt, y: 3.6pt),
      stroke: (x, y) => if y >= first { (bottom: 0.3pt + luma(195)) },
      fill: (x, y) => if y == first { rgb("#e9eef4") },
      table.header(
        ..if first == 1 {
          (table.cell(colspan: count, align: left, inset: (x: 0pt, y: 4pt), strong(part.caption)),)
        },
        ..headings,
      ),
      ..rows.flatten().map(body => table.cell(breakable: false, body)),
    )
  })
})

// A long table begins on the next page if only a few of its rows would fit on this one.
#let make-room(part) = if part.rows.len() > 10 {
  block(breakable: false, height: 45mm, below: 0pt)
  v(-45mm - 0.9em)
}

#let shown(part) = {
  if part.kind == "facts" { facts(part) } else if part.kind == "table" {
    make-room(part) + tabulated(part)
  } else {
    parbreak()
    if part.has_symbols { symbols(part.text) } else { given(part.text) }
    parbreak()
  }
}

#let picture(file) = if file != "" {
  context {
    let size = measure(image(file, height: 20mm))
    if size.width > 45mm { image(file, width: 45mm) } else { image(file, height: 20mm) }
  }
}

#let letterhead = (
  picture(certificate.logo),
  {
    text(13pt, weight: "bold", fill: accent, breakable(certificate.laboratory))
    linebreak()
    text(9.5pt, breakable(certificate.address.join("\n")))
  },
  picture(certificate.accreditation_mark),
)
#grid(
  columns: if certificate.logo == "" { (1fr, auto) } else { (auto, 1fr, auto) },
  column-gutter: 6mm,
  align: horizon,
  ..letterhead.filter(part => part != none),
)
#if certificate.accreditation != "" { par(text(9.5pt, breakable(certificate.accreditation))) }

#block(above: 2.2em, below: 1.5em, text(22pt, weight: "bold", fill: accent, certificate.title))
#for notice in certificate.notices {
  block(width: 100%, stroke: red, inset: 7pt, text(fill: red, notice))
}
#facts(certificate.summary)

#let signature = block(breakable: false, above: 2em, {
  grid(
    columns: (1fr, 1.2fr, 1.4fr),
    rows: (auto, auto),
    column-gutter: 7mm,
    inset: (y: 4pt),
    stroke: (x, y) => if y == 0 { (bottom: 0.5pt) },
    ..certificate.signature.map(((label, value)) => grid.cell(
      align: bottom,
      if value == "" { v(15mm) } else { given(value) },
    )),
    ..certificate.signature.map(((label, value)) => text(9pt, fill: grey, label)),
  )
  v(0.6em)
  align(center, text(9pt, fill: grey)[— #certificate.end —])
})

#for section in certificate.sections {
  // The last section stays with the signature, so that this never stands alone on a page.
  let content = heading(section.heading) + section.blocks.map(shown).join()
  if section == certificate.sections.last() { block(sticky: true, above: 1.6em, content) } else {
    content
  }
}
#signature
