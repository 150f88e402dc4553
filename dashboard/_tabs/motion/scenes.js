// Each scene draws the system at one moment into a box, and returns its caption.
const colourOf = (film, mode) => film.colours[mode % film.colours.length]

function plane(pen, {x, y, width, height}, film, now) {
  const radius = Math.min(width, height) / 2 - pen.em, middle = [x + width / 2, y + height / 2]
  const place = ([p, q]) => [middle[0] + radius * p / now.zoom, middle[1] - radius * q / now.zoom]
  const [[a, b], [c, d]] = film.fields[now.prevailing], cell = radius / 5, across = Math.floor(width / 2 / cell - 0.5)
  const fastest = Math.hypot(a, b, c, d) * 5 || 1
  for (let p = -across; p <= across; p++) for (let q = -5; q <= 5; q++) {
    const u = a * p + b * q, v = c * p + d * q, angle = Math.atan2(-v, u)
    const half = 0.42 * cell * Math.min(Math.hypot(u, v) / fastest, 1) ** 0.4, at = [middle[0] + p * cell, middle[1] - q * cell]
    if (half > 1) pen.arrow([polar(...at, -half, angle), polar(...at, half, angle)], colourOf(film, now.prevailing), 1.5, 0.5, 5)
  }
  pen.line([[x, middle[1]], [x + width, middle[1]]], GREY, 1)
  pen.line([[middle[0], y], [middle[0], y + height]], GREY, 1)
  pen.text(film.stateNames[0], [x + width, middle[1] - pen.em], "right")
  pen.text(film.stateNames[1], [middle[0] + 6, y + pen.em / 2], "left")
  const tail = film.discrete ? 8 : 120
  for (let at = Math.max(now.frame - tail, 0); at <= now.frame; at++) {
    const ends = [film.states[at], at < now.frame ? film.states[at + 1] : now.state].map(place)
    pen.line(ends, colourOf(film, film.modes[at]), 3.5, 1 - (now.frame - at) / tail)
  }
  pen.disc(place(now.state), 9, pen.ink)
  pen.disc(place(now.state), 6, colourOf(film, now.prevailing))
  return `The arrows are those of mode ${film.modeNames[now.prevailing]}. The view follows, and spans ±${short(now.zoom)}.`
}

function carts(pen, {x, y, width, height}, film, now) {
  const count = now.state.length / 2, columns = count > 5 ? Math.ceil(count / 2) : count, rows = Math.ceil(count / columns)
  const [flag, letter] = film.modeNames[now.mode], sender = letter.charCodeAt(0) - 65, lost = flag === "1"
  const cell = width / columns, mast = [x + width / 2, y + 2.4 * pen.em], reach = 0.42 * cell, size = Math.min(cell / 11, 20)
  const zoom = Math.max(now.positionZoom, 1e-9), tone = lost ? RED : GREEN
  pen.line([[mast[0] - 10, mast[1] + 28], mast, [mast[0] + 10, mast[1] + 28]], pen.ink, 2.5)
  pen.disc(mast, 7, tone)
  pen.text(lost ? `✗ the frame from ${letter} is lost` : `✓ ${letter} is sending`, [mast[0], y + 0.9 * pen.em], "center", pen.ink, 1.15)
  for (let cart = 0; cart < count; cart++) {
    const row = Math.floor(cart / columns), centre = x + (cart % columns + 0.5) * cell
    const floor = y + height - 2 * pen.em - (rows - 1 - row) * height / 2.6, depth = Math.min(0.6 * reach, height / 4)
    const track = (s) => [centre + reach * s, floor - depth * s * s]
    const s = 0.9 * now.state[2 * cart] / zoom, tilt = Math.atan(-2 * depth * s / reach), foot = track(s)
    const body = polar(...foot, 1.1 * size, tilt - Math.PI / 2)
    pen.line(Array.from({length: 21}, (_, k) => track(k / 10 - 1)), GREY, 3)
    if (cart === sender) {
      const end = lost ? [(body[0] + mast[0]) / 2, (body[1] + mast[1]) / 2] : mast
      pen.line([body, end], tone, 3, 0.7)
      if (lost) pen.text("✗", end, "center", RED, 2)
    }
    pen.line([polar(...body, -0.7 * size, tilt), polar(...body, 0.7 * size, tilt)], cart === sender ? tone : BLUE, 1.1 * size)
    for (const side of [-0.7, 0.7]) pen.disc(polar(...polar(...foot, 0.35 * size, tilt - Math.PI / 2), side * size, tilt), 0.33 * size, pen.ink)
    pen.text(String.fromCharCode(65 + cart), [centre, floor + pen.em])
  }
  return `One cart at a time reports its state. The tracks span ±${short(zoom / 0.9)}.`
}

function pendulum(pen, {x, y, width, height}, film, now) {
  const foot = [x + width / 2, y + height - 2 * pen.em], length = Math.min(width / 2, height - 4 * pen.em) - 20
  const angle = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, now.state[0])), top = polar(...foot, length, angle - Math.PI / 2)
  const fallen = Math.abs(angle) === Math.PI / 2, lost = now.mode === 1
  pen.line([[x + 10, foot[1] + 18], [x + width - 10, foot[1] + 18]], GREY, 3)
  pen.line([foot, [foot[0], foot[1] - length]], GREY, 1, 0.6)
  pen.line([foot, top], pen.ink, 5)
  pen.disc(top, 17, colourOf(film, now.mode))
  pen.disc(foot, 16, GREY)
  pen.text(fallen ? "It has fallen." : lost ? "✗ packet lost" : "✓ packet arrives", [x + 10, y + pen.em], "left", pen.ink, 1.15)
  return `The linear model, under small random pushes. ${film.story}`
}

function springs(pen, {x, y, width, height}, film, now) {
  const count = now.state.length / 2, cell = (width - 20) / (count + 1.2), size = Math.min(0.2 * cell, 30)
  const middle = y + height / 2, left = x + 10, right = x + width - 10, works = now.prevailing === 0
  const zoom = Math.max(now.positionZoom, 1e-9), centre = (mass) => left + (mass + 1 + 0.28 * now.state[2 * mass] / zoom) * cell
  for (const wall of [left, right]) pen.line([[wall, middle - 2 * size], [wall, middle + 2 * size]], GREY, 6)
  for (let mass = 0; mass < count; mass++) {
    const start = mass ? centre(mass - 1) + size : left, length = centre(mass) - size - start
    const coil = (k) => [start + length * k / 12, middle + (k < 2 || k > 10 ? 0 : (-1) ** k * 0.45 * size)]
    pen.line(Array.from({length: 13}, (_, k) => coil(k)), pen.ink, 1.5)
    pen.box(centre(mass) - size, middle - size, 2 * size, 2 * size, BLUE)
    pen.text(film.stateNames[2 * mass], [left + (mass + 1) * cell, middle + size + 1.2 * pen.em])
  }
  const tone = works ? GREEN : RED, mouth = right - 0.75 * cell, end = centre(count - 1) + size, half = 0.6 * size
  pen.line([[mouth, middle - half], [right, middle - half], [right, middle + half], [mouth, middle + half]], tone, 3)
  pen.line([[end, middle], [end + (works ? 0.6 : 0.1) * cell, middle]], tone, 3)
  if (works) pen.line([-0.7, 0.7].map((side) => [end + 0.6 * cell, middle + side * half]), tone, 5)
  pen.text(works ? "✓ the damper works" : "✗ the damper has failed", [right, middle - 2 * size - pen.em], "right", pen.ink, 1.15)
  return `Masses on springs. The view follows, and shows moves of up to ±${short(zoom)}.`
}

function bars(pen, {x, y, width, height}, film, now) {
  const cell = width / now.state.length, middle = y + height / 2 - pen.em, reach = height / 2 - 1.5 * pen.em
  pen.line([[x, middle], [x + width, middle]], GREY, 1)
  now.state.forEach((value, at) => {
    pen.box(x + (at + 0.2) * cell, middle, 0.6 * cell, -reach * value / now.zoom, colourOf(film, now.prevailing))
    pen.text(film.stateNames[at], [x + (at + 0.5) * cell, y + height - pen.em])
  })
  return `A bar for each state. The view follows, and spans ±${short(now.zoom)}.`
}

const SCENES = {plane, carts, pendulum, springs, bars}
