
/** An SVG whose marks come into full colour with their events. */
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
  }

  /** Keeps the lane labels in view as the picture scrolls. */
  pinLanes() {
    const lanes = this.svg.appendChild($(".lanes", this.box));
    const pin = () => {
      const scale = this.svg.clientWidth / this.svg.viewBox.baseVal.width || 1;
      lanes.setAttribute("transform", `translate(${this.box.scrollLeft / scale})`);
    };
    this.box.addEventListener("scroll", pin);
    new ResizeObserver(pin).observe(this.svg);
  }

  /** Moves the legend to `place`, where it wraps and never scrolls away. Each kind gets a checkbox. */
  moveLegend(place) {
    const keys = $$(".key", this.svg).map((key) => [key, around(key, 2)]);
    for (const [key, { x, y, width, height }] of keys) {
      const kind = key.dataset.key;
      const entry = place.appendChild(html(kind ? "label" : "span"));
      if (kind) entry.append(html("input", "", { type: "checkbox", checked: true, value: kind }));
      const font = { "font-size": this.svg.getAttribute("font-size"), fill: this.svg.getAttribute("fill") };
      draw(entry, "svg", { viewBox: `${x} ${y} ${width} ${height}`, width, height, ...font }).append(key);
    }
    this.svg.viewBox.baseVal.height = $(".lanes", this.svg).getBBox().height + 22;
  }

  /** Shrinks a tall picture to the `room` that it has, as long as its labels stay readable. */
  fit(room) {
    const { width, height } = this.svg.viewBox.baseVal;
    const scale = Math.min(1, Math.max(0.8, room / height));
    this.svg.setAttribute("width", width * scale);
    this.svg.setAttribute("height", height * scale);
  }

  /** The last mark of an act among the first `count` events, or else of a message. */
  latest(count) {
    const isDrawn = ({ element, event }) => event < count && !element.matches(".side");
    const ofThisEvent = (mark) => isDrawn(mark) && mark.event === count - 1;
    return this.marks.find(ofThisEvent) ?? this.marks.findLast(isDrawn);
  }

  show(count) {
    for (const { element, event } of this.marks) {
      element.classList.toggle("future", event >= count);
      element.classList.toggle("current", event === count - 1);
    }
    const latest = this.latest(count);
    this.halo.classList.toggle("future", latest?.event !== count - 1 || "kind" in latest.element.dataset);
    if (!latest) return this.box.scrollTo(0, 0);
    for (const [name, value] of Object.entries(around(latest.element, 3))) this.halo.setAttribute(name, value);
    reveal(this.box, latest.element, 50);
  }

  /** Rings the mark of the turning point. */
  ring(event) {
    const mark = this.marks.find((it) => it.event === event);
    if (mark) draw(this.svg, "rect", { class: "turning", rx: 8, ...around(mark.element, 6) });
  }
}
