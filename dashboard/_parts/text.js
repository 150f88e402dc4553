// Unlike Panel's HTML pane, this does not make Bokeh lay out every plot again for each new text.
export function render({model, el}) {
  const draw = () => {
    el.innerHTML = model.html
    el.className = model.html ? "text" : ""
    el.style.opacity = model.dimmed ? 0.3 : 1
  }
  model.on("html", draw)
  model.on("dimmed", draw)
  draw()
}
