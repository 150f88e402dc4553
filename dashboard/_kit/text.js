function moveAmongTabs(el, event) {
  const tabs = [...el.querySelectorAll("[role=tab]")], at = tabs.indexOf(event.target)
  const next = {ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1}[event.key]
  if (at < 0 || next === undefined) return
  event.preventDefault()
  tabs.at(next).focus()
}

// Unlike Panel's HTML pane, this does not make Bokeh lay the page out again for each new text.
export function render({model, el}) {
  const dim = () => el.style.opacity = model.dimmed ? 0.3 : 1
  const draw = () => {
    const action = el.querySelector("[data-action]:focus")?.dataset.action
    writeExplained(el, model.html)
    el.className = model.html ? "text" : ""
    el.querySelector(`[data-action="${action}"]`)?.focus()
    const tab = el.querySelector("[aria-selected=true]"), row = tab?.closest("nav")
    if (tab) new ResizeObserver(() => {
      // On a phone the row of tabs scrolls. So does the stage below it, which keys must reach.
      row.scrollLeft = tab.offsetLeft - (row.clientWidth - tab.offsetWidth) / 2
      el.getRootNode().host?.getRootNode().querySelector(".stage")?.setAttribute("tabindex", 0)
    }).observe(row)
  }
  el.onclick = ({target}) => {
    const button = target.closest("[data-action]")
    if (!button) return
    model.send_msg(button.dataset.action)
    button.closest("details")?.querySelector("summary").click()
  }
  el.onkeydown = (event) => moveAmongTabs(el, event)
  model.on("html", draw)
  model.on("dimmed", dim)
  draw()
  dim()
}
