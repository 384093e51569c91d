
const SIGNS = { open: "→", cut: "✗", "partly open": "⇢" };

/** Draws the controls. A click calls `edit` with a change to the scenario, or `select` with a round or a kind. */
function drawBoard(board, { edit, select }) {
  const { stage, kind } = board;
  $("#protocol").value = board.protocol;
  $("#protocol").onchange = ({ target }) => edit({ protocol: { name: target.value } });
  Object.assign($("#repair"), {
    hidden: !board.repair,
    textContent: `Swap in ${board.repair}`,
    onclick: () => edit({ protocol: { name: board.repair } }),
  });
  $("#rules").replaceChildren(...board.rules.map(([name, checked]) => {
    const onchange = () => edit({ rule: { name, is_on: !checked } });
    return html("label", {}, html("input", { id: `rule-${name}`, type: "checkbox", checked, onchange }), name);
  }));
  $("#stages").replaceChildren("Round", ...board.stages.map(([first, last], index) => {
    const properties = { id: `stage-${index}`, ariaPressed: index === stage, onclick: () => select({ stage: index }) };
    return html("button", properties, first === last ? `${first}` : `${first}–${last}`);
  }));
  const option = (value) => html("option", { value, selected: value === kind }, value);
  $("#kind").replaceChildren(html("option", { value: "" }, "all messages"), ...board.kinds.map(option));
  $("#kind").onchange = ({ target }) => select({ kind: target.value || null });
  drawPartitions(board, edit);
  drawLinks(board, edit);
}

function drawPartitions({ stage, instances, partitions }, edit) {
  let held = null;
  const hold = (instance, button) => {
    held = instance;
    for (const other of document.querySelectorAll(".instance")) other.ariaPressed = other === button;
    $("#partitions").classList.add("holding");
  };
  const member = (instance) => {
    const { name, leads } = instances[instance];
    const take = ({ target }) => hold(instance, target);
    const button = html("button", { className: "instance", draggable: true, onclick: take, ondragstart: take }, name);
    const onclick = () => edit({ lead: { stage, instance } });
    return html("span", {}, button, html("button", { className: "star", ariaLabel: `${name} leads`, ariaPressed: leads, onclick }, leads ? "★" : "☆"));
  };
  const box = (members, partition) => {
    const put = (event) => {
      event.preventDefault();
      if (held !== null && !event.target.closest("span")) edit({ move: { stage, instance: held, partition } });
    };
    const target = html("button", { className: "here", ariaLabel: "move it to this partition" }, members.length ? "+" : "+ alone");
    const properties = { className: "partition", onclick: put, ondrop: (event) => (event.preventDefault(), target.click()) };
    return html("div", { ...properties, ondragover: (event) => event.preventDefault() }, ...members.map(member), target);
  };
  $("#partitions").classList.remove("holding");
  $("#partitions").replaceChildren(...[...partitions, []].map(box));
}

function drawLinks({ stage, kind, instances }, edit) {
  const cell = (from) => (state, to) => {
    if (from === to) return html("td");
    const title = `${instances[from].name} to ${instances[to].name}: ${state}`;
    const onclick = () => edit({ link: { stage, from, to, kind } });
    return html("td", {}, html("button", { id: `link-${from}-${to}`, className: state, title, ariaLabel: title, onclick }, SIGNS[state]));
  };
  const heading = html("tr", {}, html("td", { className: "hint" }, "from \\ to"), ...instances.map(({ name }) => html("th", {}, name)));
  const rows = instances.map(({ name, links }, from) => html("tr", {}, html("th", {}, name), ...links.map(cell(from))));
  $("#links").replaceChildren(heading, ...rows);
}
