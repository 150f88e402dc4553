const isTagged = (view) => view?.model.tags.includes("mjls-own-layout")

// Bokeh 3.8 to 3.10 lay out every plot again when anything on the page changes size, yet overlook
// a plot whose neighbour takes its room. A tagged layout is cut loose, and watches its own size.
function separateTaggedLayouts(prototype) {
  const {compute_layout, invalidate_layout, update_layout, _after_render} = prototype
  const layoutable = Object.getOwnPropertyDescriptor(prototype, "layoutable_views").get
  if (![compute_layout, invalidate_layout, update_layout, _after_render, layoutable].every(Boolean)) return

  // A parent neither walks into it, nor keeps the `layout` that would align the plots within.
  Object.defineProperty(prototype, "layoutable_views", {
    get() { return layoutable.call(this).filter((view) => !isTagged(view)) },
  })
  prototype.update_layout = function () {
    update_layout.call(this)
    if (this.child_views.some(isTagged)) delete this.layout
  }

  // So it does for itself what a root does for a page. Requests that come together count as one.
  prototype._after_render = function () {
    isTagged(this) ? this.invalidate_layout() : _after_render.call(this)
  }
  prototype.invalidate_layout = function () {
    if (!isTagged(this)) return invalidate_layout.call(this)
    this.update_layout()
    this.isDue = true
    queueMicrotask(() => this.isDue && this.compute_layout())
  }
  prototype.compute_layout = function () {
    if (!isTagged(this)) return compute_layout.call(this)
    if (!this.el.isConnected) return
    this.isDue = false
    this.measure_layout()
    this.update_bbox()
    this._compute_layout()
    this.after_layout()
  }
}

// Before it paints, a plot asks its axes and legends whether they have grown, but not its title.
function makeRoomForTitles(prototype) {
  const layOutIfNeeded = prototype._invalidate_layout_if_needed
  if (!layOutIfNeeded) return
  prototype._invalidate_layout_if_needed = function () {
    const title = isTagged(this.parent) && this.renderer_views.get(this._title)
    this._needs_layout ||= Boolean(title?.layout?.has_size_changed())
    layOutIfNeeded.call(this)
  }
}

// Before panel-material-ui 0.17, a menu opens only on a click.
function openMenusByKey(root) {
  // Space opens on its release, which would otherwise choose the option in focus.
  const opening = {keydown: ["Enter", "ArrowDown", "ArrowUp"], keyup: [" "]}
  for (const [kind, keys] of Object.entries(opening))
    root.el.addEventListener(kind, (event) => {
      const [target] = event.composedPath()
      if (keys.includes(event.key) && target.matches(".MuiSelect-select[aria-expanded=false]"))
        target.click()
    })
}

// The roles that Material's `Page` lacks for screen readers, in releases 0.16 and 0.17.
function addPageRoles(page) {
  const roles = {
    ".title": {role: "heading", ariaLevel: 1},
    "h5, .MuiLinearProgress-root": {ariaHidden: true},  // spacers, and a bar that we never use
    "[aria-label='Resize sidebar']": {role: "separator"},
  }
  function add() {
    for (const [selector, role] of Object.entries(roles))
      page.querySelectorAll(selector).forEach((element) => Object.assign(element, role))
  }
  new MutationObserver(add).observe(page, {childList: true, subtree: true})
  add()
}

// On import, for which Panel waits before any layout. A notebook may import this twice.
try {
  const {LayoutDOMView} = Bokeh.require("models/layouts/layout_dom")
  if (!LayoutDOMView.isPatched) {
    LayoutDOMView.isPatched = true
    separateTaggedLayouts(LayoutDOMView.prototype)
    makeRoomForTitles(Bokeh.require("models/plots/plot_canvas").PlotView.prototype)
  }
} catch (gone) {
  console.warn("mjls-lab: this release of Bokeh lays out its plots in its own, slower way.", gone)
}

export function render({view}) {
  openMenusByKey(view.root)
  addPageRoles(view.root.shadow_el)
}
