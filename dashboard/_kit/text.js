function layOutSoon(root) {
  clearTimeout(root.pendingLayout)  // once for all the plots that have changed together
  root.pendingLayout = setTimeout(() => root.el.isConnected && root.invalidate_layout(), 60)
}

// Unlike Panel's HTML pane, this does not make Bokeh lay out every plot again for each new text.
export function render({model, el, view}) {
  const draw = () => {
    el.innerHTML = model.html
    el.className = model.html ? "text" : ""
    el.style.opacity = model.dimmed ? 0.3 : 1
  }
  if (model.watches_parent) {
    // Bokeh does not notice when a neighbour takes its room later, and plots would overlap it.
    const observer = new ResizeObserver(() => layOutSoon(view.root))
    observer.observe(view.parent.el)
    model.on("remove", () => observer.disconnect())
  }
  model.on("html", draw)
  model.on("dimmed", draw)
  draw()
}
