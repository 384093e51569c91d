
// The buttons, the keys and the address. They move the active run, and the other one follows in time.

const PAUSE_MS = 1200;
const panels = $$(".run").map((root, side) => new Panel(root, side, (panel, step) => go(step, panel)));
const sidebar = new Sidebar((stage) => go(active.rounds.find((it) => it.stage === stage)?.end ?? active.step));
const hiddenKinds = new Set();
let [active, both, player] = [panels[0], false, null];

function go(step, panel = active) {
  const last = panel.events.length;
  active = panel;
  active.step = Math.max(0, Math.min(last, step));
  for (const other of panels) {
    if (other !== active) other.step = other.stepBeside(active);
    if (both || other === active) other.show($("#every").checked);
  }
  sidebar.show(active.round);
  Object.assign($("#slider"), { max: last, value: active.step });
  for (const id of ["#start", "#round-back", "#back"]) $(id).ariaDisabled = active.step === 0;
  for (const id of ["#forward", "#round-forward", "#end"]) $(id).ariaDisabled = active.step === last;
  $("#turn").hidden = !data.turn;
  $("#fork").hidden = active.fork === null;
  $("#position").textContent = `step ${active.step} of ${last}`;
  // A page inside another has no address of its own.
  if (window.top !== window) return;
  $("#position").href = `#step=${active.step}${active === panels[0] ? "" : "&run=2"}`;
  history.replaceState(null, "", $("#position").href);
}

function view(panel, sideBySide) {
  both = sideBySide;
  document.body.classList.toggle("both", both);
  $("#both").ariaPressed = both;
  $$(".tab").forEach((tab, side) => (tab.ariaPressed = !both && panels[side] === panel));
  for (const each of panels) each.root.hidden = !both && each !== panel;
  for (const each of panels) if (!each.root.hidden) each.fit();
  go(panel.step, panel);
}

/** Moves by one key moment, or by one event whose kind of message is not hidden. */
function move(by) {
  const stops = $("#every").checked || active.moments.size === 0
    ? (step) => !hiddenKinds.has(active.events[step - 1].kind)
    : (step) => active.moments.has(step) || [active.turn, active.fork].includes(step - 1);
  let step = active.step + by;
  while (step > 0 && step < active.events.length && !stops(step)) step += by;
  go(step);
}

function play(on) {
  clearInterval(player);
  if (on && active.step === active.events.length) go(0);
  const tick = () => (active.step < active.events.length ? move(1) : play(false));
  player = on ? setInterval(tick, PAUSE_MS) : null;
  $("#play").textContent = on ? "❚❚ Pause" : "▶ Play";
}

const roundEnds = () => active.rounds.map(({ end }) => end);
const actions = {
  start: () => go(0),
  "round-back": () => go(roundEnds().findLast((end) => end < active.step) ?? 0),
  back: () => move(-1),
  play: () => play(!player),
  forward: () => move(1),
  "round-forward": () => go(roundEnds().find((end) => end > active.step) ?? Infinity),
  end: () => go(Infinity),
  fork: () => active.fork !== null && go(active.fork + 1),
  turn: () => {
    if (!data.turn) return;
    panels[0].step = panels[0].turn + 1;
    go(active === panels[0] ? active.step : active.stepBeside(panels[0]));
  },
  both: () => view(active, !both),
  theme: () => setTheme(document.documentElement.dataset.theme !== "dark"),
};
for (const [id, action] of Object.entries(actions)) $(`#${id}`).addEventListener("click", action);
$$(".tab").forEach((tab, side) => tab.addEventListener("click", () => view(panels[side], false)));
$("#both").hidden = panels.length < 2;

const LETTERS = { f: "fork", t: "turn", d: "turn", p: "play" };
// A presenter's remote sends PageUp and PageDown.
const KEYS = { ArrowLeft: "back", ArrowRight: "forward", Home: "start", End: "end", PageUp: "round-back", PageDown: "round-forward" };
const SHIFTED = { ArrowLeft: "round-back", ArrowRight: "round-forward" };
document.addEventListener("keydown", (event) => {
  const action = (event.shiftKey ? SHIFTED : KEYS)[event.key] ?? LETTERS[event.key.toLowerCase()];
  if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  actions[action]();
});

for (const box of $$(".legend input")) {
  box.addEventListener("change", () => {
    hiddenKinds[box.checked ? "delete" : "add"](box.value);
    for (const other of $$(".legend input")) other.checked = !hiddenKinds.has(other.value);
    for (const mark of $$("[data-kind]")) mark.classList.toggle("filtered", hiddenKinds.has(mark.dataset.kind));
  });
}
$("#slider").addEventListener("input", ({ target }) => go(target.valueAsNumber));
$("#every").addEventListener("change", () => go(active.step));

function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
}
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
prefersDark.addEventListener("change", ({ matches }) => setTheme(matches));
setTheme(prefersDark.matches);

/** Goes to the step that the address names, or else to the one that matters most. */
function followAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const panel = panels[address.get("run") - 1] ?? panels[0];
  const step = Number.parseInt(address.get("step"));
  panel.step = Number.isNaN(step) ? (panel.turn ?? data.climax ?? Infinity) + 1 : step;
  view(panel, both);
}
addEventListener("hashchange", followAddress);
addEventListener("resize", () => view(active, both));
followAddress();
