
/** The scenario's lines, and a picture of the current round's partitions. */
class Sidebar {
  constructor(toStage) {
    this.lines = $$("#scenario li");
    data.stages.forEach((stage, index) => {
      for (const line of this.linesOf(stage)) {
        line.dataset.stage = index;
        line.onclick = () => toStage(index);
      }
    });
  }

  linesOf(stage) {
    return stage ? this.lines.slice(Math.max(0, stage.lines[0] - 1), stage.lines[1]) : [];
  }

  show({ round, stage: index } = {}) {
    const stage = data.stages[index];
    for (const line of $$("#scenario [aria-current]")) line.ariaCurrent = null;
    const lines = this.linesOf(stage);
    for (const line of lines) line.ariaCurrent = true;
    for (const line of [lines.at(-1), lines[0]]) if (line) reveal($("#scenario"), line, 0);
    const heading = html("b", stage ? `Round ${round}` : `Round ${round}: the network has healed`);
    $("#network").replaceChildren(heading, ...(stage?.splits ?? []).map(drawSplit));
  }
}

/** A box for each partition, with the leaders underlined. */
function drawSplit({ kinds, sides }) {
  const row = html("div");
  if (kinds) row.append(html("small", `for ${kinds}`));
  sides.forEach((members, position) => {
    const box = row.appendChild(html("span", "", { className: "partition" }));
    box.style.background = kinds ? data.colours.at(-1) : data.colours[position % data.colours.length];
    for (const [name, leads] of members) box.append(html(leads ? "u" : "span", name), " ");
  });
  return row;
}
