// Roboto's ν is its v. For that one letter, the family takes a serif italic from the machine.
const ITALICS = ["STIX Two Text Italic", "Cambria Italic", "Times New Roman Italic", "Noto Serif Italic", "DejaVu Serif Italic", "Liberation Serif Italic"]
const STEPS = {PageDown: 1, PageUp: -1, n: 1, p: -1}

export function render({model, view}) {
  // Only the weights that Roboto comes in: one with this letter alone would hide all the others.
  for (const weight of ["400", "700"]) {
    const source = ITALICS.map((name) => `local("${name}")`).join()
    new FontFace("Roboto", source, {unicodeRange: "U+3BD", weight}).load().then((face) => document.fonts.add(face), () => {})
  }
  if (!model.owns_window) return

  const narrow = matchMedia("(max-width: 599px)")
  narrow.onchange = () => {
    showSidebar(view, !narrow.matches)
    model.send_msg({narrow: narrow.matches})
  }
  if (narrow.matches) narrow.onchange()

  let steps = 0, timer = 0
  addEventListener("keydown", (event) => {
    const isTyping = event.key.length === 1 && event.composedPath()[0].matches("input[type=text], textarea, [role=option]")
    if (!model.presenting || !STEPS[event.key] || isTyping || event.ctrlKey || event.metaKey || event.altKey) return
    event.preventDefault()  // a slider in focus would move too
    steps += STEPS[event.key]
    clearTimeout(timer)  // quick presses count as one, so that no lesson between is built
    timer = setTimeout(() => (model.send_msg({step: steps}), steps = 0), 250)
  }, true)
}
