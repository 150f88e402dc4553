// Moves travel as messages, so that no echo from a busy server can undo a later one.
export function render({model, el, view}) {
  const make = (tag, parent, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties))
  const name = make("span", el), field = make("input", el, {type: "text", spellcheck: false})
  const track = make("div", el), complaint = make("small", el, {ariaLive: "polite"})
  const end = (word) => model.scale.ends && make("input", track, {
    type: "text", ariaLabel: `${word} end of ${model.label}`, title: `The ${word} end. Type another to change the range.`,
    onfocus: ({target}) => target.select(),
    onchange: () => model.send_msg({low: low.value, high: high.value}),
  })
  const low = end("lower"), range = make("input", track, {type: "range", min: 0}), high = end("upper")
  el.className = "slider"
  el.dataset.lmSuppressShortcuts = true  // JupyterLab would take the keys

  function show() {
    field.value = range.ariaValueText = model.scale.options[range.value]
    complaint.textContent = model.refusal
  }
  function follow() {
    range.max = model.scale.options.length - 1
    range.value = model.scale.at
    keepInBrowser(view, "position", null)
    show()
    complaint.textContent = model.scale.complaint || model.refusal
    if (low) [low.value, high.value] = model.scale.ends
  }

  writeExplained(name, model.label.replaceAll("&", "&amp;").replaceAll("<", "&lt;"))
  range.ariaLabel = model.label
  field.ariaLabel = `value of ${model.label}`
  range.oninput = () => {
    show()
    keepInBrowser(view, "position", field.value)  // for the page, if it must return here without a server
    model.send_msg({stop: field.value})
  }
  field.onfocus = () => field.select()
  field.onchange = () => model.send_msg({typed: field.value})
  model.on("scale", follow)
  model.on("refusal", () => { complaint.textContent = model.refusal })
  follow()
}
