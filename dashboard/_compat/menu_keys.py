"""Keys that open the menus, which before panel-material-ui 0.17 open only on a click."""

from panel.custom import JSComponent


class MenuKeys(JSComponent):
    """Invisible. One of these serves every menu of its layout."""

    _esm = """
    // Space opens on its release, which would otherwise choose the option in focus.
    const OPENING = {keydown: ["Enter", "ArrowDown", "ArrowUp"], keyup: [" "]}

    export function render({view}) {
      for (const [kind, keys] of Object.entries(OPENING))
        view.root.el.addEventListener(kind, (event) => {
          const [target] = event.composedPath()
          if (keys.includes(event.key) && target.matches(".MuiSelect-select[aria-expanded=false]"))
            target.click()
        })
    }
    """
