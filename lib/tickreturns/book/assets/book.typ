// How the PDF looks. pdf.py appends the pages to this, as calls of these functions.

#let blue = rgb("#0a5a8c")
#let grey = luma(75)
#let joined(..parts) = parts.pos().sum(default: []) + []
#let array-of(..items) = items.pos()
#let anchor(name) = [#metadata(none)#label(name)]

// Kept on one page, unless it is taller than most of one.
#let together(body, ..style) = layout(room => block(
  breakable: measure(body, width: room.width).height > 20cm, ..style, body,
))

#let paragraph(body) = parbreak() + body + parbreak()
#let introduction(body) = block(sticky: true, width: 100%, paragraph(body))
#let verdict(colour, body) = box(text(fill: colour, weight: "semibold", body))
#let supported = verdict.with(rgb("#00694d"))
#let contradicted = verdict.with(rgb("#b03f00"))
#let muted = verdict.with(grey)
#let small(body) = text(size: 0.9em, fill: grey, body)
#let aside(body) = together(
  text(size: 0.92em, body), stroke: (left: 1.5pt + blue), inset: (left: 8pt, y: 3pt),
)
#let lead-in(body) = block(sticky: true, below: 0.6em, strong(body))
#let definition(body) = block(inset: (left: 1.2em), above: 0.6em, body)
#let citation(body) = block(breakable: false, inset: (left: 1.2em), {
  show parbreak: none
  h(-1.2em, weak: false) + body
})
#let signature(body, described) = block(sticky: described, width: 100%, fill: luma(245), inset: 4pt, {
  set par(justify: false)
  set text(font: "DejaVu Sans Mono", size: 8pt, hyphenate: false)
  show emph: it => it.body
  body
})

#let displayed(formula, number) = math.equation(
  block: true, numbering: if number != "" { (..) => number }, formula.body,
)

// Code is set smaller, down to a limit, before a line of it is wrapped.
#let code(source, language) = layout(room => {
  let longest = calc.max(1, ..source.split("\n").map(line => line.clusters().len()))
  show raw: set text(size: calc.max(6pt, calc.min(8pt, room.width / longest / 0.61)))
  set par(justify: false, leading: 0.5em)
  raw(source, lang: language, block: true)
})
#let listing(source, language, answered) = block(sticky: answered, together(
  code(source, language), width: 100%, fill: luma(245), inset: 7pt, radius: 2pt,
))
#let result(source) = block(above: 0.7em, together(code(source, none), inset: (x: 7pt)))

// A strip is cut where `cut` says, as a share of its height, and its halves stand side by side.
#let picture(path, alt, cut) = layout(room => {
  let natural = measure(image(path))
  let spans = if cut == 1 { ((0, 1),) } else { ((0, cut), (cut, 1)) }
  let tallest = if cut == 1 { 14.5cm } else { 21cm / calc.max(cut, 1 - cut) }
  let scale = calc.min(0.8, room.width / spans.len() / natural.width, tallest / natural.height)
  let (width, height) = (natural.width * scale, natural.height * scale)
  align(center, grid(columns: spans.len(), align: bottom, ..spans.map(((from, to)) => block(
    width: width, height: (to - from) * height, clip: true,
    place(top, dy: -from * height, image(path, alt: alt, width: width, height: height)),
  ))))
})
#let caption(body) = block(above: 0.5em, text(size: 9pt, body))
#let plot(body) = block(breakable: false, width: 100%, above: 1.3em, below: 1.5em, body)

// Columns share the width as in a browser. If even their longest words do not fit, the type shrinks.
#let fitted-table(headers, ..rows) = block(above: 1.2em, below: 1.4em, layout(room => {
  set text(size: 9pt, hyphenate: false, number-width: "tabular")
  set par(justify: false, leading: 0.5em)
  let rows = rows.pos().enumerate().map(((number, row)) => row.map(
    cell => cell + if number < headers { (body: strong(cell.body)) },
  ))
  let count = rows.first().map(cell => cell.colspan).sum()
  let gap = 8pt
  let widest(rows, pieces) = range(count).map(column => 0.5pt + calc.max(0pt, ..rows
    .filter(row => row.len() == count)
    .map(row => pieces(row.at(column))).flatten().map(one => measure(one).width),
  ))
  let each(choose, ..lists) = array.zip(..lists).map(pair => choose(..pair))
  context {
    let entries = widest(rows.slice(headers), cell => cell.body)
    let most = each(calc.max, entries, widest(rows.slice(0, headers), cell => cell.body))
    let least = each(calc.min, most, widest(rows, cell => cell.words))
    let width = room.width - gap * count
    let shrink = calc.min(1, width / least.sum())
    // Headers wrap before entries do, and long entries before short ones.
    let up-to(part) = each(calc.max, least, entries.map(x => calc.min(x, part * width)))
    let floor = (0.3, 0.2, 0.1).map(up-to).find(x => x.sum() < width)
    if floor == none { floor = least }
    let share = if most.sum() <= width { 1 } else if shrink < 1 { 0 } else {
      (width - floor.sum()) / (most.sum() - floor.sum())
    }
    let cells(rows) = rows.flatten().map(cell => table.cell(
      align: cell.side, colspan: cell.colspan, rowspan: cell.rowspan, breakable: false, cell.body,
    ))
    set text(size: 9pt * shrink)
    together(table(
      columns: floor.zip(most).map(((low, high)) => (low + share * (high - low)) * shrink + gap),
      inset: (x: gap / 2, y: 3.5pt),
      stroke: (_, y) => (
        top: if y in (0, headers) { 0.6pt } else { 0.3pt + luma(215) }, bottom: 0.6pt,
      ),
      table.header(..cells(rows.slice(0, headers))),
      ..cells(rows.slice(headers)),
    ))
  }
}))

#let chapter(part, start, body) = {
  pagebreak(weak: true)
  start
  if part != none { heading(level: 1, part) }
  body
}

#let book(title: "", series: "", edition: "", author: "", data: [], body) = {
  set document(title: series + ": " + edition, author: author, date: none)
  set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, lang: "en", region: "GB")
  set page(paper: "a4", margin: (x: 2.4cm, top: 2.5cm, bottom: 2.3cm))
  set par(justify: true, leading: 0.6em, spacing: 1.1em)
  set list(indent: 0.5em, spacing: 0.75em)
  set enum(indent: 0.5em, spacing: 0.75em)
  show link: set text(fill: blue)
  show heading: set par(justify: false)
  show heading: set text(hyphenate: false)
  show heading.where(level: 1): it => block(text(10pt, grey, tracking: 0.08em, upper(it.body)))
  show heading.where(level: 2): set text(size: 21pt)
  show heading.where(level: 2): set block(above: 0.6em, below: 0.8em)
  show heading.where(level: 3): set text(size: 13pt)
  show heading.where(level: 3): set block(above: 1.5em, below: 0.75em)
  show regex("--[a-z-]+"): box // an option is not parted from its dashes
  // An address or a checksum that is wider than a column may break anywhere.
  show regex("[!-~]{45,}"): it => it.text.clusters().join(sym.zws)

  page({
    set par(justify: false)
    v(1fr)
    text(14pt, grey, series)
    block(above: 1.4em, below: 1.6em, text(30pt, weight: "bold", title))
    text(16pt)[Edition for #edition]
    v(1.5em)
    data
    v(2fr)
    [By #author.]
    parbreak()
    small[The web edition also has the code behind each figure, and the solutions to “Try it”.]
  })

  set page(
    numbering: "1",
    header: context {
      let begun = query(heading.where(level: 2)).filter(x => x.location().page() <= here().page())
      let within = begun != () and begun.last().location().page() < here().page()
      small[#series: #edition #h(1fr) #if within { begun.last().body }]
    },
  )
  show outline.entry.where(level: 1): it => block(above: 1.4em, strong(it.body()))
  show outline.entry: set block(above: 0.75em)
  heading(level: 2, outlined: false, bookmarked: true)[Contents]
  outline(title: none, depth: 2, indent: 0pt)
  body
}
