const GLIMPSE = 26  // characters of a preview that fit its row

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

export function render({model, el}) {
  const send = (keyword, value) => model.send_msg({keyword, value})

  const typing = new Set()  // the rows whose field for a formula has been asked for

  function menu({keyword, title, value, options, is_open, takes_formulas}) {
    const select = make("select", {name: keyword, ariaLabel: `Read ${title} as`})
    select.append(...options.map(({label}) => new Option(label)))
    const chosen = options.findIndex((option) => option.value === value)
    if (chosen < 0) select.append(make("option", {hidden: true, disabled: true}, options.length ? "choose…" : "nothing fits"))
    if (takes_formulas) select.append(new Option("a formula…"))
    select.selectedIndex = chosen < 0 ? options.length : chosen
    select.ariaInvalid = is_open
    select.title = options[chosen]?.label ?? ""
    select.onchange = () => {
      const option = options[select.selectedIndex]
      typing[option ? "delete" : "add"](keyword)
      if (option) return send(keyword, option.value)
      draw()
      el.querySelector(`[name="${keyword} formula"]`).focus()
    }
    return select
  }

  function formulaLine({keyword, title, value, formula, error}) {
    const input = make("input", {
      name: `${keyword} formula`, value: formula ?? value ?? "", ariaLabel: `Formula for ${title}`,
      placeholder: "in the file's variables, in MATLAB or Python", spellcheck: false, maxLength: 4000,
    })
    const onsubmit = (event) => {
      event.preventDefault()
      typing.add(keyword)
      send(keyword, input.value.trim())
    }
    const form = make("form", {onsubmit}, input, make("button", {name: `${keyword} use`}, "Use"))
    const complaint = error ? [make("small", {}, error)] : []
    return make("tr", {className: "typed"}, make("td", {}), make("td", {colSpan: 2}, form, ...complaint))
  }

  function numberField({keyword, symbol, meaning, value, label}) {
    const input = make("input", {name: keyword, value, ariaLabel: `${symbol}, ${meaning}`, title: meaning})
    const onsubmit = (event) => {
      event.preventDefault()
      send(keyword, input.value)
    }
    return make("form", {onsubmit}, `${symbol} =`, input, make("button", {name: `${keyword} button`}, label))
  }

  function glimpse(preview) {
    const inline = preview.replaceAll("\n", "; ")
    const whole = inline.length > GLIMPSE ? [make("pre", {ariaHidden: true}, preview)] : []
    return make("div", {className: "preview"}, inline, ...whole)
  }

  function line(row) {
    const preview = row.options.find(({value}) => value === row.value)?.preview ?? ""
    const answers = row.answers.map(({keyword, value, label, preview}) =>
      make("button", {title: preview, onclick: () => send(keyword, value)}, label))
    if (row.number) answers.push(numberField(row.number))
    const detail = answers.length
      ? make("div", {className: "answers"}, ...answers)
      : glimpse(preview)
    const title = make("th", {scope: "row"}, make("b", {}, row.title), ` ${row.meaning}`)
    const is_wide = !answers.length && row.options.every(({preview}) => !preview)
    const cells = is_wide
      ? [make("td", {colSpan: 2}, menu(row))]
      : [make("td", {}, menu(row)), make("td", {}, detail)]
    const main = make("tr", {className: row.is_open ? "open" : ""}, title, ...cells)
    return typing.has(row.keyword) || row.formula !== undefined ? [main, formulaLine(row)] : [main]
  }

  function draw() {
    // The keyboard keeps its place: on the same control, or else on the menu of the same row.
    const focused = el.querySelector(":focus")
    const names = [focused?.name, focused?.closest("tr").querySelector("select")?.name]
    const columns = make("colgroup", {}, ...["roles", "menus", ""].map((className) => make("col", {className})))
    el.replaceChildren(make("table", {}, columns, ...model.rows.flatMap(line)))
    const controls = [...el.querySelectorAll("[name]")]
    names.map((name) => controls.find((control) => control.name === name)).find(Boolean)?.focus()
  }

  const dim = () => { el.style.opacity = model.dimmed ? 0.3 : 1 }
  el.className = "choices"
  model.on("rows", draw)
  model.on("edition", draw)
  model.on("dimmed", dim)
  draw()
  dim()
}
