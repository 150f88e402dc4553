// Beside the scene: the chain with its current mode, and the state's size over the whole path.
function chainGraph(pen, {x, y, width, height}, film, now) {
  const N = film.arrows.length, size = 1.5 * pen.em, ring = N > 1 ? Math.min(width, N > 2 ? height : width) / 2 - 1.6 * size : 0
  const hasRoomForNumbers = N === 2 || (N <= 4 && ring > 6.5 * pen.em)
  const nodes = film.arrows.map((_, i) => polar(x + width / 2, y + height / 2, ring, Math.PI + 2 * Math.PI * i / N))
  film.arrows.forEach((row, i) => row.forEach((weight, j) => {
    if (!weight || i === j) return
    const [[x0, y0], [x1, y1]] = [nodes[i], nodes[j]], gap = (size + 6) / Math.hypot(x1 - x0, y1 - y0)
    const along = (t, bend = 0.5 * t * (1 - t)) => [x0 + (x1 - x0) * t + (y1 - y0) * bend, y0 + (y1 - y0) * t - (x1 - x0) * bend]
    pen.arrow(Array.from({length: 13}, (_, k) => along(gap + (1 - 2 * gap) * k / 12)), GREY)
    if (hasRoomForNumbers) pen.text(short(weight), along(0.5, 0.125 + 0.6 * gap))
  }))
  nodes.forEach((node, i) => {
    const share = now.shares.get(i) ?? 0
    pen.disc(node, size * (0.8 + 0.3 * share), colourOf(film, i), 0.2 + 0.8 * share)
    const name = film.modeNames[i], fits = name.length <= 4
    pen.text(name, [node[0], node[1] + (fits ? 0 : 1.1 * size + 0.8 * pen.em)], "center", fits && share > 0.5 ? "black" : pen.ink)
  })
}

// For a chain that is too large to draw in the room that there is.
function recentModes(pen, {x, y, width, height}, film, now) {
  const visits = film.modes.slice(0, now.frame + 1).filter((mode, at, all) => mode !== all[at - 1]).reverse()
  pen.text("The mode, and those before it", [x + width / 2, y + pen.em / 2])
  visits.slice(0, Math.floor(height / pen.em / 1.8) - 1).forEach((mode, age) => {
    pen.text(film.modeNames[mode], [x + width / 2, y + (2.5 + 1.8 * age) * pen.em], "center", age ? GREY : pen.ink, age ? 1.1 : 1.7)
  })
}

function sizeStrip(pen, {x, y, width, height}, film, now) {
  const high = Math.max(...film.sizes), low = Math.max(Math.min(...film.sizes), high - 60), last = film.sizes.length - 1
  const place = (size, at) => [x + width * at / last, y + height - height * (Math.max(size, low) - low) / (high - low || 1)]
  let start = 0
  film.modes.forEach((mode, at) => {
    if (at < last && mode === film.modes[start]) return
    pen.box(x + width * start / last, y, width * (at - start) / last, height, colourOf(film, film.modes[start]), 0.22)
    start = at
  })
  pen.line(film.sizes.map(place), pen.ink, 1.5)
  pen.line([y, y + height].map((end) => [x + width * now.position / last, end]), RED, 2.5)
  const time = film.times[now.frame], size = film.sizes[now.frame] > -149 ? short(10 ** film.sizes[now.frame]) : 0
  pen.text("‖x‖ on a log scale, over the modes", [x, y - 0.8 * pen.em], "left")
  if (width > 420) pen.text(`${film.variable} = ${film.discrete ? time : time.toPrecision(3)},  ‖x‖ = ${size}`, [x + width, y - 0.8 * pen.em], "right")
}
