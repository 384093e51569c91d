
// The text is the whole state. Every click rewrites it, and the address holds it.

const TYPING_MS = 200;
const HUNTED_RUNS = 10_000;
const [engine, hunter] = [new Engine(20), new Engine(300)];
const library = await engine.ask({ do: "list" });
const earlierTexts = [];
let selection = { stage: 0, kind: null };
let [exercise, version, typing, hunts, isHunting] = [null, 0, null, 0, false];

/** Runs the text. Until its outcome is shown, the body is marked as busy. */
async function refresh() {
  const [text, own] = [$("#text").value, ++version];
  document.body.ariaBusy = true;
  history.replaceState(null, "", `#${new URLSearchParams({ ...(exercise && { exercise }), scenario: text })}`);
  const task = library.exercises.find(({ name }) => name === exercise)?.text.match(/(?<=^\/\/\/).*/gm);
  Object.assign($("#task"), { hidden: !task, textContent: task?.join("") });
  const outcome = await engine.ask({ do: "run", text, exercise });
  if (own !== version) return;
  if (!outcome.error) await refreshBoard();
  showOutcome(outcome);
  if (own === version) document.body.ariaBusy = false;
}

async function refreshBoard() {
  const board = await engine.ask({ do: "board", text: $("#text").value, ...selection });
  if (board.error) return;
  const focused = document.activeElement?.id;
  drawBoard(board, { edit, select: (change) => refreshBoard(Object.assign(selection, change)) });
  document.getElementById(focused)?.focus();
}

/** While the text has a mistake, the last outcome stays, greyed out. */
function showOutcome({ error, warnings, verdict, summary, history, objections, page }) {
  $("#diagnostics").textContent = error ?? warnings;
  $("#board").disabled = Boolean(error);
  document.body.classList.toggle("mistaken", Boolean(error));
  if (error) return;
  const tone = (isGood) => ({ className: isGood ? "good" : "bad" });
  Object.assign($("#verdict"), tone(verdict === "safe"), { textContent: verdict.replace("-", " ") });
  $("#summary").textContent = summary.replace(`${verdict}: `, "");
  $("#history").textContent = history;
  const [passed, failed] = exercise ? ["✓ Solved", "✗ Not solved yet"] : ["✓ Passes as a strict test", "✗ Fails as a strict test"];
  Object.assign($("#judgement"), tone(!objections.length), { textContent: objections.length ? failed : passed });
  $("#objections").replaceChildren(...objections.map((text) => html("li", {}, text)));
  // A new frame each time keeps old runs out of the browser's history.
  const frame = $("#report").cloneNode();
  frame.srcdoc = page ?? "This run is too long to draw here. Use <code>twins report</code>.";
  $("#report").replaceWith(frame);
}

function numberLines() {
  $("#numbers").textContent = $("#text").value.split("\n").map((_, index) => index + 1).join("\n");
}

function setText(text, { undoable = true } = {}) {
  if (undoable) earlierTexts.push([$("#text").value, exercise]);
  $("#undo").disabled = earlierTexts.length === 0;
  $("#text").value = text;
  numberLines();
  queueMicrotask(refresh);
}

async function edit(change) {
  document.body.ariaBusy = true;
  const { text, error } = await engine.ask({ do: "edit", text: $("#text").value, edit: change });
  $("#status").textContent = error ?? "";
  if (error) refresh();
  else setText(text);
}

async function hunt() {
  if (isHunting) return hunter.stop("the hunt was stopped");
  [isHunting, $("#hunt").textContent, $("#status").textContent] = [true, "Stop the hunt", "hunting…"];
  const { error, text, runs, subject } = await hunter.ask({ do: "hunt", text: $("#text").value, runs: HUNTED_RUNS, seed: hunts++ });
  [isHunting, $("#hunt").textContent] = [false, "Hunt for an attack"];
  $("#status").textContent = error ?? (text ? `found an attack on ${subject} in run ${runs}` : `no attack on ${subject} in ${runs} runs`);
  if (text) setText(text);
}

function followAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  exercise = library.exercises.find(({ name }) => name === address.get("exercise"))?.name ?? null;
  const start = library.exercises.find(({ name }) => name === exercise) ?? library.attacks.find(({ name }) => name === address.get("attack"));
  setText(address.get("scenario") ?? (start ?? library.attacks[0]).text, { undoable: false });
}

for (const [list, label] of [["exercises", "Exercises"], ["attacks", "Attacks"]]) {
  const options = library[list].map(({ name }) => html("option", { value: `${list}/${name}` }, name));
  $("#library").append(html("optgroup", { label }, ...options));
}
$("#protocol").append(...library.protocols.map((name) => html("option", {}, name)));
$("#library").onchange = ({ target }) => {
  const [list, name] = target.value.split("/");
  if (!name) return;
  setText(library[list].find((entry) => entry.name === name).text);
  [exercise, selection, $("#status").textContent] = [list === "exercises" ? name : null, { stage: 0, kind: null }, ""];
};
$("#text").oninput = () => {
  numberLines();
  document.body.ariaBusy = true;
  clearTimeout(typing);
  typing = setTimeout(refresh, TYPING_MS);
};
$("#text").onscroll = () => ($("#numbers").scrollTop = $("#text").scrollTop);
$("#undo").onclick = () => {
  const [text, itsExercise] = earlierTexts.pop();
  exercise = itsExercise;
  setText(text, { undoable: false });
};
$("#hunt").onclick = hunt;
addEventListener("hashchange", followAddress);
followAddress();
