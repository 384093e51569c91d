
/** One run: its pictures, its current event, its rounds and its nodes. A step is a count of events. */
class Panel {
  constructor(root, side, jump) {
    Object.assign(this, data.runs[side], { root, step: 0, turn: data.turn?.[side] ?? null });
    this.events = this.events.map(([who, round, ticks, text, change]) => ({ who, round, ticks, text, ...change }));
    this.moments = new Map(this.moments.map(([event, text]) => [event + 1, text]));
    const toEvent = (event) => jump(this, event + 1);
    this.pictures = [".diagram", ".tree"].map((box) => new Picture($(box, root), toEvent));
    const [diagram] = this.pictures;
    diagram.moveLegend($(".legend", root));
    diagram.ring(this.turn);
    diagram.pinLanes();
    this.rows = $$("tbody", root);
    for (const { rows } of this.rows) {
      for (let column = 0; column < 4; column++) rows[0].insertCell();
      Object.assign(rows[1].insertCell(), { colSpan: 4, className: "waiting" });
    }
    for (const misdeed of this.misdeeds) {
      misdeed.item = $(".misdeeds ul", root).appendChild(html("li"));
      misdeed.item.append(html("button", `⚠ ${misdeed.text}`, { onclick: () => toEvent(misdeed.event) }));
    }
    this.drawOverview(toEvent);
  }

  /** A button for each round, which leads to its end and shows what came of it. */
  drawOverview(toEvent) {
    const byNumber = new Map(this.rounds.map((round) => [round.round, round]));
    let highest = 0;
    this.events.forEach(({ who, round, commit }, index) => {
      const own = byNumber.get(round) ?? {};
      if (round >= highest) [highest, own.end] = [round, index + 1];
      if (commit && this.honest.includes(who)) own.commits = true;
      if (index === this.turn) own.turn = true;
      if (index === this.fork) own.forks = true;
    });
    for (const own of this.rounds) {
      const marks = [["forks", "▲", "the fork"], ["turn", "◆", "the turning point"], ["commits", "●", "a commit"]];
      const [className, sign, meaning] = marks.find(([name]) => own[name]) ?? ["", " ", "no commit"];
      const title = `round ${own.round}: ${meaning}`;
      const onclick = () => own.end && toEvent(own.end - 1);
      own.button = $(".overview", this.root).appendChild(html("button", `${own.round}\n${sign}`, { className, title, onclick }));
      own.button.classList.toggle("split", data.stages[own.stage]?.splits[0]?.sides.length > 1);
    }
  }

  /** The round of the current event. */
  get round() {
    const number = this.events[this.step - 1]?.round;
    return this.rounds.find(({ round }) => round === number) ?? this.rounds[0];
  }

  /** The step at which this run has got as far as `other`. */
  stepBeside(other) {
    if (this.turn !== null && other.turn === other.step - 1) return this.turn + 1;
    if (other.step === other.events.length) return this.events.length;
    const now = other.events[other.step - 1]?.ticks ?? -1;
    return this.events.findLastIndex(({ ticks }) => ticks <= now) + 1;
  }

  show(everyEvent) {
    this.showEvent(everyEvent);
    this.showNodes();
    for (const { item, event } of this.misdeeds) item.hidden = event >= this.step;
    $(".misdeeds", this.root).hidden = this.misdeeds.every(({ item }) => item.hidden);
    const current = this.round;
    for (const round of this.rounds) round.button.ariaCurrent = round === current;
    if (current) reveal($(".overview", this.root), current.button, 0);
    for (const picture of this.pictures) picture.show(this.step);
  }

  fit() {
    const [diagram] = this.pictures;
    diagram.fit(Infinity);
    diagram.fit(diagram.box.clientHeight);
  }

  showEvent(everyEvent) {
    const [now, index] = [$(".now", this.root), this.step - 1];
    const event = this.events[index];
    if (!event) return now.replaceChildren("Nothing has happened yet.");
    const text = (everyEvent || index === this.turn ? null : this.moments.get(this.step)) ?? event.text;
    const warnings = this.misdeeds.filter((act) => act.event === index).map((act) => `⚠ ${act.text}. `);
    if (index === this.fork) warnings.push("▲ This commit forks the chain. ");
    const when = `${index === this.turn ? "◆ " : ""}${event.ticks / 1000}Δ, round ${event.round}: `;
    now.replaceChildren(html("b", when), `${text}. `, ...warnings.map((warning) => html("strong", warning)));
    if (this.step === this.events.length) now.replaceChildren(html("b", "The end: "), $(".summary", this.root).textContent);
  }

  showNodes() {
    const states = this.rows.map(() => ({ commits: [] }));
    for (const { who, reset, set, commit } of this.events.slice(0, this.step)) {
      if (reset) states[who] = { commits: [] };
      if (set) Object.assign(states[who], set);
      if (commit) states[who].commits.push(commit);
    }
    this.rows.forEach((body, who) => {
      const { round, vote, lock, commits, down, waiting } = states[who];
      const last = (commits.length > 1 ? "… " : "") + (commits.at(-1) ?? "");
      const [{ cells }, status] = body.rows;
      [round, vote, lock, last].forEach((value, index) => (cells[index + 1].textContent = value || "–"));
      cells[4].title = commits.join(", ");
      status.cells[0].textContent = down ? "✗ down" : waiting ? `waits for ${waiting}` : "\u00a0";
      body.classList.toggle("acting", this.events[this.step - 1]?.who === who);
    });
  }
}
