// Every symbol explains itself, on hover and on focus. Earlier patterns win over later ones.
const GLOSSARY = [
  [/ρ\([Lℒ]⁻¹Π\)/, "The factor by which each Jacobi sweep shrinks the error. If L is stable, the system is stable exactly if this is below 1."],
  [/[Lℒ] ?\+ ?Π/, "The linear map that gives the expected change of a quadratic form xᵀXx: L for the motion within the modes, Π for the jumps."],
  [/σ\(L(?:\+I)?\)/, "The eigenvalues that would remain if no jump ever arrived in a mode."],
  [/[Mm]ean-square stable/, "The average of ‖x‖² over all paths goes to zero, from every start."],
  [/abscissa|rightmost eigenvalue/, "The largest real part of an eigenvalue of L+Π. In the long run E‖x‖² goes like exp(abscissa · t)."],
  [/spectral radius|ρ\(T\)/, "The largest modulus of an eigenvalue of T. In the long run, each step multiplies E‖x‖² by it."],
  [/(?<=of )T\b/, "The linear map that carries the expected value of a quadratic form xᵀXx over one step."],
  [/H₂/, "The root of the output's mean energy after an impulse: how much white noise gets through."],
  [/H∞/, "The largest factor by which the system can amplify a disturbance, in root mean energy."],
  [/Gramian/, "One matrix for each mode, which says how much output a state will cause, or how far noise drives the state."],
  [/LQR/, "The linear-quadratic regulator: the feedback u = −Kx with the least expected cost xᵀQx + uᵀRu."],
  [/2?λ/, "λ is the Lyapunov exponent: almost every single path goes like exp(λt), and its square like exp(2λt)."],
  [/states n\b/, "The length of the state vector x."],
  [/modes N\b/, "The number of linear systems between which the chain jumps."],
  [/unknowns/, "The entries of N symmetric n×n matrices, which one solve finds."],
  [/ρ/, "A spectral radius: the largest modulus of an eigenvalue."],
  [/σ/, "A spectrum: the set of all eigenvalues."],
  [/μ/, "The initial distribution: the chance of starting in each mode."],
  [/κ/, "The condition number: the largest singular value over the smallest."],
  [/ν/, "The Greek letter nu: the number of carts that share the channel."],
  [/τ/, "The Greek letter tau: how many of the last senders the network remembers."],
  [/Θ/, "The matrix of the chances that one mode follows another."],
  [/Γ/, "The matrix that couples the modes' equations. For a system, it is the chain's."],
  [/ℒ/, "The part of L+Π that acts within each mode."],
  [/Π/, "The part of L+Π that passes between the modes, by the jumps."],
  [/⪰/, "Positive semidefinite: xᵀXx is never negative."],
  [/≺/, "Strictly below as a quadratic form, in every mode."],
]
const TERMS = new RegExp(GLOSSARY.map(([term]) => `(${term.source})`).join("|"), "g")
const LEFT_ALONE = "pre, a, button, summary, dfn, svg, .literal, .refusal, .remarks"

function tooltip() {
  let tip = document.getElementById("mjls-tip")
  if (!tip) {
    tip = document.body.appendChild(Object.assign(document.createElement("div"), {id: "mjls-tip", hidden: true}))
    tip.ariaHidden = "true"  // a screen reader gets these words as the term's description
    tip.style.cssText = "position: fixed; z-index: 9999; max-width: min(22em, 90vw); padding: .5em .8em; border-radius: 4px;" +
      "background: #263238; color: white; font: 15px/1.35 Roboto, sans-serif; pointer-events: none"
    addEventListener("keydown", ({key}) => key === "Escape" && (tip.hidden = true))
  }
  return tip
}

function term(words, meaning, isFirst) {
  const element = Object.assign(document.createElement("dfn"), {textContent: words})
  if (isFirst) element.tabIndex = 0  // one stop for each meaning in a text
  element.ariaDescription = meaning
  element.onmouseenter = element.onfocus = () => {
    const tip = Object.assign(tooltip(), {textContent: meaning, hidden: false}), box = element.getBoundingClientRect()
    const fitsBelow = box.bottom + tip.offsetHeight + 8 < innerHeight
    tip.style.left = `${Math.max(4, Math.min(box.left, innerWidth - tip.offsetWidth - 4))}px`
    tip.style.top = `${fitsBelow ? box.bottom + 4 : box.top - tip.offsetHeight - 4}px`
  }
  element.onmouseleave = element.onblur = () => tooltip().hidden = true
  return element
}

function writeExplained(element, html) {
  if (element.querySelector("dfn:hover, dfn:focus")) tooltip().hidden = true
  element.innerHTML = html
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT), nodes = [], met = new Set()
  while (walker.nextNode()) nodes.push(walker.currentNode)
  for (const node of nodes.filter(({parentElement}) => !parentElement.closest(LEFT_ALONE))) {
    const parts = []
    let from = 0
    for (const match of node.data.matchAll(TERMS)) {
      const [, meaning] = GLOSSARY[match.slice(1).findIndex(Boolean)]
      parts.push(node.data.slice(from, match.index), term(match[0], meaning, !met.has(meaning)))
      met.add(meaning)
      from = match.index + match[0].length
    }
    if (parts.length) node.replaceWith(...parts, node.data.slice(from))
  }
}
