// Time is counted in ticks, which stand still while the browser itself is busy or asleep.
const TICK = 1000  // milliseconds
const SILENT_TICKS = 4  // before the results count as out of date
const SILENT_PROBES = 4  // a busy server answers neither; one that answers only probes has lost us
const SETTLED_TICKS = 60  // of health, after which earlier reloads are forgotten
const MAX_DOUBLINGS = 6
const RELOADS = "mjls-lab reloads"

function findVerdict(root = document) {
  for (const element of root.querySelectorAll("*")) {
    if (element.matches(".verdict")) return element
    const found = element.shadowRoot && findVerdict(element.shadowRoot)
    if (found) return found
  }
}

// Puts a notice in the verdict's place and dims all around it. Returns the way back.
function markStale(reason, advice, onReload) {
  const banner = findVerdict()?.parentElement
  if (!banner) return null
  const notice = document.createElement("div")
  notice.className = "banner marginal"
  notice.role = "alert"
  notice.innerHTML = `<p class="verdict"><b>Out of date</b>: ${reason}</p><p>${advice} </p>`
  if (onReload) {
    const button = notice.lastChild.appendChild(document.createElement("button"))
    Object.assign(button, {textContent: "Reload without them", onclick: onReload})
  }
  const host = banner.getRootNode().host
  const others = [...host.parentNode.children].filter((element) => element !== host)
  const dim = (filter) => others.forEach((element) => element.style.filter = filter)
  banner.replaceWith(notice)
  dim("grayscale(1) opacity(0.3)")
  return {
    isShown: () => notice.isConnected,
    undo() {
      notice.replaceWith(banner)  // does nothing if a new verdict has come since
      dim("")
    },
  }
}

// A static file, because asking for the page would build one.
async function serverAnswers() {
  const script = [...document.scripts].find(({src}) => src.startsWith(`${location.origin}/`))
  const options = {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(3 * TICK)}
  return fetch(script?.src ?? location.pathname, options).then(({ok}) => ok, () => false)
}

// The last state that the server told us, with the sidebar's sliders as they stand now.
function addressToReturnTo(model, view) {
  const query = new URLSearchParams(model.address)
  const holdsProblem = query.has("example") || query.has("matrices")
  for (const data of holdsProblem ? allComponents(view) : []) {
    if (!Object.hasOwn(model.knobs, data?.label)) continue
    const [name, atRest, positions] = model.knobs[data.label]
    const value = positions[data.position ?? data.value]
    if (value === atRest) query.delete(name)
    else if (value !== undefined) query.set(name, value)
  }
  return `${location.pathname}?${query}`
}

// Each reload doubles the wait for the next. Where nothing can be stored, the wait is the longest.
function recentReloads(count) {
  try {
    if (count !== undefined) sessionStorage.setItem(RELOADS, count)
    return Math.min(Number(sessionStorage.getItem(RELOADS)), MAX_DOUBLINGS)
  } catch {
    return MAX_DOUBLINGS
  }
}

export function render({model, view}) {
  let socket = null, mark = null, shown = ""
  let closed = false, probing = false, leaving = false
  let silence = 0, health = 0, answers = 0, unsent = 0

  const isStale = () => closed || silence >= SILENT_TICKS

  function reload() {
    leaving = true
    recentReloads(recentReloads() + 1)
    history.replaceState(null, "", addressToReturnTo(model, view))
    location.reload()
  }

  function draw() {
    const reason = !isStale() ? ""
      : closed ? "the connection to the server is lost." : "the server is not answering."
    const offer = reason && model.unsaved && answers >= (closed ? 1 : SILENT_PROBES)
    const advice = !reason ? ""
      : !model.unsaved ? "The results do not follow the controls. The page will come back by itself."
      : `${offer ? "The server is back, but the" : "The"} page will not reload by itself: ` +
        "your matrices are not in its address."
    if (reason + advice === shown && (!reason || mark?.isShown())) return
    shown = reason + advice
    mark?.undo()
    mark = reason ? markStale(reason, advice, offer && reload) : null
  }

  function heard() {
    silence = answers = 0
    draw()
  }

  async function probe() {
    probing = true
    const answered = await serverAnswers()
    probing = false
    answers = answered && isStale() ? answers + 1 : 0
    draw()
    const needed = (closed ? 1 : SILENT_PROBES) * 2 ** recentReloads()
    if (answers >= needed && !model.unsaved) reload()
  }

  function tick() {
    if (document.hidden || leaving) return
    // A question waits behind a long upload, whose progress is as good as an answer.
    if (socket?.bufferedAmount < unsent && socket.bufferedAmount > 0) heard()
    unsent = socket?.bufferedAmount ?? 0
    if (silence++ > 0 && !closed) model.send_msg({})
    health = isStale() ? 0 : health + 1
    if (health === SETTLED_TICKS) recentReloads(0)
    draw()
    if (isStale() && !probing) probe()
  }

  onSocket((found) => {
    socket = found
    socket.addEventListener("message", heard)
    socket.addEventListener("close", () => {
      closed = true
      draw()
    })
  })
  model.send_msg({})
  setInterval(tick, TICK)
  addEventListener("beforeunload", (event) => {
    if (model.unsaved && !leaving) event.preventDefault()
  })
}
