const data = JSON.parse(document.getElementById("data").textContent);
const $ = (selector, root = document) => root.querySelector(selector);
const $$ = (selector, root = document) => [...root.querySelectorAll(selector)];
const COLUMNS = ["status", "round", "vote", "lock", "waiting", "commits"];
const COMMITS_SHOWN = 3;
/** Pixels above a diagram for the label of the first difference. */
const HEADROOM = 20;
const lastStep = data.steps.length - 1;
const hiddenKinds = new Set();
let step = lastStep;

function html(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function draw(parent, tag, attributes) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

/** Scrolls `box` alone, and only if `element` is out of view. */
function reveal(box, element, margin) {
  const outer = box.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  if (inner.right > outer.right - margin || inner.right < outer.left + 2 * margin) {
    box.scrollLeft += inner.right - outer.left - 0.7 * outer.width;
  }
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    box.scrollTop += inner.top - outer.top - Math.max(0, outer.height - inner.height) / 2;
  }
}

/** An SVG whose marks appear with their events. */
class Picture {
  constructor(box, jump) {
    this.box = box;
    this.svg = $("svg", box);
    this.marks = $$("[data-event]", box)
      .map((element) => ({ element, event: Number(element.dataset.event) }))
      .sort((a, b) => a.event - b.event);
    this.halo = draw(this.svg, "rect", { class: "halo", rx: 6 });
    box.addEventListener("click", ({ target }) => {
      const mark = target.closest("[data-event]");
      if (mark) jump(Number(mark.dataset.event));
    });
    const lanes = $(".lanes", box);
    if (lanes) this.pin(lanes);
  }

  /** Keeps the lane labels in view, and the legend below them. A legend too wide for that scrolls slowly. */
  pin(lanes) {
    const { box, svg } = this;
    const bottom = lanes.getBBox().height;
    const below = $$(":scope > :is(g, text, rect, path):not([data-event])", svg).filter((part) => part.getBBox().y >= bottom);
    const legend = draw(svg, "g", { class: "key" });
    legend.append(...below);
    svg.append(lanes);
    const { x, width } = legend.getBBox();
    box.addEventListener("scroll", () => {
      const scale = svg.clientWidth / svg.viewBox.baseVal.width;
      const left = box.scrollLeft / scale;
      const progress = box.scrollLeft / (box.scrollWidth - box.clientWidth || 1);
      const excess = Math.max(0, 2 * x + width - box.clientWidth / scale);
      lanes.setAttribute("transform", `translate(${left})`);
      legend.setAttribute("transform", `translate(${left - progress * excess})`);
    });
  }

  show(count) {
    for (const { element, event } of this.marks) {
      element.classList.toggle("future", event >= count);
      element.classList.toggle("current", event === count - 1);
    }
    const latest = this.marks.findLast(({ event }) => event < count);
    const framed = latest?.event === count - 1 && !latest.element.dataset.kind;
    this.halo.classList.toggle("future", !framed);
    if (!latest) return this.box.scrollTo(0, 0);
    const { x, y, width, height } = latest.element.getBBox();
    const frame = { x: x - 3, y: y - 3, width: width + 6, height: height + 6 };
    for (const [name, value] of Object.entries(frame)) this.halo.setAttribute(name, value);
    reveal(this.box, latest.element, 50);
  }

  showFork() {
    const fork = $$(".fork", this.box).at(-1);
    if (fork) reveal(this.box, fork, 50);
  }

  /** Not every event is drawn, so the line stands before the next act that is. */
  markDifference(event) {
    const next = this.marks.find((mark) => mark.event >= (event ?? Infinity) && !mark.element.dataset.kind);
    const { width, height } = this.svg.viewBox.baseVal;
    const x = next ? next.element.getBBox().x - 5 : width - 4;
    this.svg.setAttribute("viewBox", `0 ${-HEADROOM} ${width} ${height + HEADROOM}`);
    this.svg.setAttribute("height", height + HEADROOM);
    const group = draw(this.svg, "g", { class: "divergence" });
    const lanes = $(".lanes", this.svg);
    draw(group, "path", { d: `M${x} ${-HEADROOM}V${lanes.getBBox().height}` });
    draw(group, "text", { x: x - 5, y: -4, "text-anchor": "end" }).textContent = "≠ differs";
    lanes.before(group);
  }
}

/** One run: its pictures, its current event and its nodes. */
class Panel {
  constructor(root, side) {
    Object.assign(this, data.runs[side], { root, side });
    const jump = (event) => go(this.stepOf(event));
    this.pictures = [".diagram", ".tree"].map((box) => new Picture($(box, root), jump));
    this.rows = $$("tbody tr", root);
    for (const row of this.rows) COLUMNS.forEach(() => row.insertCell());
    for (const misdeed of this.misdeeds) {
      misdeed.item = $(".misdeeds ul", root).appendChild(html("li", ""));
      misdeed.item.appendChild(html("button", `⚠ ${misdeed.text}`)).onclick = () => jump(misdeed.event);
    }
    if (data.difference) this.pictures[0].markDifference(data.difference.events[side]);
    const { svg } = this.pictures[0];
    svg.style.setProperty("--height", `${svg.viewBox.baseVal.height}px`);
  }

  stepOf(event) {
    return data.steps.findIndex((counts) => counts[this.side] > event);
  }

  /** The event that this run adds at a step, if any. */
  eventAt(at) {
    const count = data.steps[at][this.side];
    return at > 0 && count > data.steps[at - 1][this.side] ? this.events[count - 1] : undefined;
  }

  show() {
    const count = data.steps[step][this.side];
    this.showEvent(count);
    this.showNodes(count);
    for (const { item, event } of this.misdeeds) item.hidden = event >= count;
    $(".misdeeds", this.root).hidden = !this.misdeeds.some(({ event }) => event < count);
    for (const picture of this.pictures) {
      picture.show(count);
      if (step === lastStep) picture.showFork();
    }
  }

  showEvent(count) {
    const now = $(".now", this.root);
    const event = this.events[count - 1];
    now.classList.toggle("idle", !this.eventAt(step));
    if (!event) return now.replaceChildren("Nothing has happened yet.");
    now.replaceChildren(html("b", `${event.time}, round ${event.round}: `), `${event.text}. `);
    const warnings = this.misdeeds.filter((act) => act.event === count - 1).map((act) => `⚠ ${act.text}. `);
    if (this.fork === count - 1) warnings.push("✗ This commit forks the chain. ");
    now.append(...warnings.map((text) => html("strong", text)));
    if (count === this.events.length) now.append(html("em", "This is the whole run. Press Start to step through it."));
  }

  showNodes(count) {
    const states = this.rows.map(() => ({ commits: [] }));
    for (const { who, reset, set, commit } of this.events.slice(0, count)) {
      if (reset) states[who] = { ...reset, commits: [] };
      if (set) Object.assign(states[who], set);
      if (commit) states[who].commits.push(commit);
    }
    this.rows.forEach((row, who) => {
      const { commits } = states[who];
      const earlier = commits.length > COMMITS_SHOWN ? "… " : "";
      const state = { ...states[who], commits: earlier + commits.slice(-COMMITS_SHOWN).join(", ") };
      COLUMNS.forEach((column, index) => (row.cells[index + 1].textContent = state[column] || "–"));
      row.lastChild.title = commits.join(", ");
      row.classList.toggle("acting", this.eventAt(step)?.who === who);
    });
  }
}

const panels = $$(".run").map((root, side) => new Panel(root, side));
const eventsAt = (at) => panels.map((panel) => panel.eventAt(at)).filter(Boolean);
const forked = panels.find((panel) => panel.fork !== null);

/** For each round, its last step before a later round begins. */
const roundEnds = [];
for (let at = 1; at <= lastStep; at++) {
  const [{ round, stage }] = eventsAt(at);
  if (round === roundEnds.at(-1)?.round) roundEnds.at(-1).at = at;
  else if (round > (roundEnds.at(-1)?.round ?? 0)) roundEnds.push({ round, stage, at });
}

function go(target) {
  step = Math.max(0, Math.min(lastStep, target));
  $("#slider").value = step;
  $("#position").textContent = `step ${step} of ${lastStep}`;
  for (const id of ["#start", "#round-back", "#back"]) $(id).ariaDisabled = step === 0;
  for (const id of ["#forward", "#round-forward", "#end"]) $(id).ariaDisabled = step === lastStep;
  for (const panel of panels) panel.show();
  for (const stage of $$(".stage")) {
    const current = stage.dataset.stage === eventsAt(step)[0]?.stage;
    stage.ariaCurrent = current;
    if (current) reveal($("#scenario"), stage, 0);
  }
}

/** Moves by one event, passing over the messages that are filtered out. */
function move(by) {
  let at = step + by;
  while (at > 0 && at < lastStep && eventsAt(at).every(({ kind }) => hiddenKinds.has(kind))) at += by;
  go(at);
}

const actions = {
  start: () => go(0),
  "round-back": () => go(roundEnds.findLast(({ at }) => at < step)?.at ?? 0),
  back: () => move(-1),
  forward: () => move(1),
  "round-forward": () => go(roundEnds.find(({ at }) => at > step)?.at ?? lastStep),
  end: () => go(lastStep),
  fork: () => forked && go(forked.stepOf(forked.fork)),
  differ: () => data.difference && go(data.difference.step),
};
for (const [id, action] of Object.entries(actions)) $(`#${id}`)?.addEventListener("click", action);

const KEYS = { ArrowLeft: "back", ArrowRight: "forward", Home: "start", End: "end", f: "fork", d: "differ" };
const SHIFTED = { ArrowLeft: "round-back", ArrowRight: "round-forward", F: "fork", D: "differ" };
// A presenter's remote sends these.
const PAGES = { PageUp: "round-back", PageDown: "round-forward" };
document.addEventListener("keydown", (event) => {
  const action = (event.shiftKey ? SHIFTED : KEYS)[event.key] ?? PAGES[event.key];
  if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  actions[action]();
});

for (const stage of $$(".stage")) {
  const end = roundEnds.find((round) => round.stage === stage.dataset.stage);
  if (end) stage.addEventListener("click", () => go(end.at));
  else $("button", stage).ariaDisabled = true;
}

function filter() {
  hiddenKinds.clear();
  for (const box of $$("#filters input:not(:checked)")) hiddenKinds.add(box.value);
  for (const message of $$("[data-kind]")) {
    message.classList.toggle("filtered", hiddenKinds.has(message.dataset.kind));
  }
  go(step);
}

$("#filters").addEventListener("change", filter);
$("#slider").addEventListener("input", ({ target }) => go(target.valueAsNumber));
$("#slider").max = lastStep;
$("#fork").hidden = !forked;
filter();
