// Matrices as tables of inputs. Redrawing keeps the inputs, and so the keyboard's focus.
export function render({model, el}) {
  let layout = null

  function build(grid) {
    const table = document.createElement("table")
    table.createCaption()
    grid.cells.forEach((cells, row) => {
      const line = table.insertRow()
      cells.forEach((_, column) => {
        const input = line.insertCell().appendChild(document.createElement("input"))
        input.onfocus = () => input.select()
        input.onchange = () => model.send_msg({place: input.place, part: grid.part, text: input.value})
        input.onkeydown = ({key}) => {
          const step = {ArrowDown: 1, ArrowUp: -1}[key]
          if (step) table.rows[row + step]?.cells[column].firstChild.focus()
        }
      })
    })
    return table
  }

  function draw() {
    const wanted = JSON.stringify(model.grids.map((g) => [g.part, g.cells.length, g.cells[0].length]))
    if (wanted !== layout) el.replaceChildren(...model.grids.map(build))
    layout = wanted
    model.grids.forEach((grid, at) => {
      const table = el.children[at]
      table.caption.textContent = grid.title
      grid.cells.forEach((cells, row) => cells.forEach((cell, column) => {
        const input = table.rows[row].cells[column].firstChild
        const focused = input.matches(":focus")
        const typing = focused && input.value !== input.shown && cell.text === input.shown
        Object.assign(input, {place: cell.place, readOnly: cell.locked, title: cell.label})
        input.ariaLabel = cell.label
        if (typing) return
        input.value = input.shown = cell.text
        if (focused) input.select()
      }))
    })
  }

  el.className = "grids"
  model.on("grids", draw)
  draw()
}
