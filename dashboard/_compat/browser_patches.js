// Bokeh 3.8 to 3.10 lay out every plot again when anything on the page changes size, yet overlook
// a plot whose neighbour takes its room. A tagged layout is cut loose, and watches its own size.
function separateTaggedLayouts(views) {
  if (views.separatesTagged) return  // a notebook may show the dashboard twice
  views.separatesTagged = true
  const isTagged = (view) => view.model.tags.includes("mjls-own-layout")
  const {compute_layout, invalidate_layout, update_layout, _after_render} = views
  const layoutable = Object.getOwnPropertyDescriptor(views, "layoutable_views").get

  Object.defineProperty(views, "layoutable_views", {
    get() { return layoutable.call(this).filter((view) => !isTagged(view)) },
  })
  views.update_layout = function () {
    update_layout.call(this)
    if (this.child_views.some(isTagged)) delete this.layout  // which would align their plots
  }
  views._after_render = function () {
    isTagged(this) ? this.invalidate_layout() : _after_render.call(this)
  }
  views.invalidate_layout = function () {
    if (!isTagged(this)) return invalidate_layout.call(this)
    this.update_layout()
    this.isComputed = false
    queueMicrotask(() => this.isComputed || this.compute_layout())
  }
  views.compute_layout = function () {
    if (!isTagged(this)) return compute_layout.call(this)
    if (!this.el.isConnected) return
    this.isComputed = true
    this.measure_layout()
    this.update_bbox()
    this._compute_layout()
    this.after_layout()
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

// On import, which comes before the first layout.
separateTaggedLayouts(Bokeh.require("models/layouts/layout_dom").LayoutDOMView.prototype)

export function render({view}) {
  openMenusByKey(view.root)
  addPageRoles(view.root.shadow_el)
}
