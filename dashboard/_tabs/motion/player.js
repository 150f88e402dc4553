const SECONDS = 40, SPEEDS = [0.25, 0.5, 1, 2, 4]
const FEWEST_FRAMES = 10, SLOW_STEPS = 1.5  // in a second

// A running mean of running maxima, on a log scale: it is smooth, and never below the value.
function envelope(values, reach) {
  const near = (list, at) => list.slice(Math.max(at - reach, 0), at + reach + 1)
  let last = 0
  const logs = values.map((value) => last = value ? Math.log(value) : last)
  const peaks = logs.map((_, at) => Math.max(...near(logs, at)))
  return peaks.map((_, at) => Math.exp(near(peaks, at).reduce((sum, peak) => sum + peak) / near(peaks, at).length))
}

function prepared(film) {
  const largest = (keep) => film.states.map((state) => Math.max(...state.filter(keep).map(Math.abs)))
  const positions = envelope(largest((_, at) => at % 2 === 0), 100)
  const rate = Math.max(film.times.length / SECONDS, film.discrete && film.scene !== "pendulum" ? SLOW_STEPS : FEWEST_FRAMES)
  const zooms = envelope(largest(() => true), film.discrete ? 1 : film.scene === "plane" ? 18 : 60)
  return {...film, rate, zooms, positionZooms: positions.map((zoom) => Math.max(zoom, positions[0]))}
}

function moment(film, position) {
  const frame = Math.floor(position), next = Math.min(frame + 1, film.times.length - 1), part = position - frame
  const between = (values) => values[frame] + part * (values[next] - values[frame])
  // Shares of the last fifth of a second, so that fast switching does not flash.
  const recent = film.modes.slice(Math.max(frame + 1 - Math.ceil(film.rate / 5), 0), frame + 1), shares = new Map()
  recent.forEach((mode) => shares.set(mode, (shares.get(mode) ?? 0) + 1 / recent.length))
  const [[prevailing]] = [...shares].sort(([, a], [, b]) => b - a)
  const state = film.states[frame].map((value, at) => value + part * (film.states[next][at] - value))
  return {position, frame, state, shares, prevailing, mode: film.modes[frame], zoom: between(film.zooms), positionZoom: between(film.positionZooms)}
}

function drawMoment(canvas, film, now) {
  const pen = new Pen(canvas), {width, em} = pen, strip = 3.5 * em, height = pen.height - strip - 2 * em
  const isWide = width > 560, split = isWide ? (film.arrows.length ? 0.68 * width : width - 16 * em) : 0.7 * height
  const scene = {x: 0, y: 0, width: isWide ? split : width, height: isWide ? height : split}
  const side = isWide ? {x: split + em, y: 0, width: width - split - em, height} : {x: width / 5, y: split, width: 0.6 * width, height: height - split}
  pen.context.save()
  pen.context.rect(0, 0, scene.width, scene.height)
  pen.context.clip()
  const caption = SCENES[film.scene](pen, scene, film, now)
  pen.context.restore()
  const isRing = film.arrows.length > 2, graphFits = film.arrows.length && !(isRing && side.height < 11 * em)
  ;(graphFits ? chainGraph : recentModes)(pen, side, film, now)
  sizeStrip(pen, {x: 8, y: pen.height - strip, width: width - 16, height: strip}, film, now)
  return caption
}

export function render({model, el}) {
  el.className = "player"
  el.innerHTML = `<p class="centred"></p><div class="film"><canvas role="img" aria-label="A sample path in motion"></canvas></div>
    <input type="range" aria-label="time" min="0" value="0">
    <div class="transport"><button></button>
    <select aria-label="speed">${SPEEDS.map((speed) => `<option value="${speed}" ${speed === 1 ? "selected" : ""}>${speed}×</option>`).join("")}</select>
    <span class="muted"></span></div>`
  const [message, canvas, scrubber, button, speed, caption] = ["p", "canvas", "input", "button", "select", "span"].map((tag) => el.querySelector(tag))
  const calm = matchMedia("(prefers-reduced-motion: reduce)")
  let film = null, position = 0, playing = false, paused = false, request = 0, before = 0

  function draw() {
    scrubber.value = Math.floor(position)
    if (film && canvas.clientHeight) caption.textContent = drawMoment(canvas, film, moment(film, position))
  }
  function advance(clock) {
    position = Math.min(position + Math.min(clock - (before || clock), 100) / 1000 * film.rate * speed.value, Number(scrubber.max))
    before = clock
    draw()
    if (position < scrubber.max) request = requestAnimationFrame(advance)
    else play(false)
  }
  function play(wanted) {
    cancelAnimationFrame(request)
    playing = wanted
    before = 0
    button.textContent = playing ? "Pause" : "Play"
    if (playing && position >= scrubber.max) position = 0
    if (playing) request = requestAnimationFrame(advance)
  }
  function load() {
    message.textContent = model.message
    el.classList.toggle("empty", Boolean(model.message))
    film = model.message || !model.film.times ? null : prepared(model.film)
    scrubber.max = film ? film.times.length - 1 : 0
    position = 0
    play(Boolean(film) && !paused && !calm.matches)
    draw()
  }

  button.onclick = () => play(!(paused = playing))
  scrubber.oninput = () => {
    position = Number(scrubber.value)
    play(false)
    draw()
  }
  const observer = new ResizeObserver(draw)
  observer.observe(canvas)
  // A still picture must follow a font that arrives late, and the theme's ink.
  document.fonts.addEventListener("loadingdone", draw)
  canvas.ontransitionend = draw
  model.on("remove", () => {
    play(false)
    observer.disconnect()
    document.fonts.removeEventListener("loadingdone", draw)
  })
  model.on(["film", "message"], load)
  model.on("dimmed", () => el.style.opacity = model.dimmed ? 0.3 : 1)
  load()
}
