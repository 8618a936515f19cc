// The alluvial diagram of a series: a column for each snapshot, and bands between them.

class Alluvial {
  static HEIGHT = 300;
  static GAPS = 0.15; // of the height, between the communities of a column
  static BAR = 12;
  static LEAST_STEP = 28; // pixels from one column to the next
  static MARGIN = 44;
  static THINNEST_BAND = 0.2;

  constructor({ columns, flows, colours }, width) {
    const { HEIGHT, GAPS, LEAST_STEP, MARGIN } = Alluvial;
    this.colours = colours;
    this.step = Math.max((width - 2 * MARGIN) / Math.max(columns.length - 1, 1), LEAST_STEP);
    const most = largest(columns.map((column) => sum(column.map(([, size]) => size)))) || 1;
    this.unit = ((1 - GAPS) * HEIGHT) / most;
    const gap = (GAPS * HEIGHT) / Math.max(largest(columns.map((column) => column.length)) - 1, 1);
    /** For each snapshot, the top and the height of each id. */
    this.bars = columns.map((column) => {
      const bars = new Map();
      let top = 4;
      for (const [id, size] of column) {
        bars.set(id, { top, height: size * this.unit, size });
        top += size * this.unit + gap;
      }
      return bars;
    });

    /** Elements with the ids that they belong to. */
    this.marks = [];
    this.now = makeSvg("rect", { class: "now", y: 0, width: 26, height: HEIGHT + 8 });
    this.trail = makeSvg("polyline", { class: "trail" });
    this.element = makeSvg(
      "svg",
      { width: this.xOf(columns.length - 1) + MARGIN, height: HEIGHT + 28 },
      this.now,
      flows.map((flow, place) => this.bands(flow, place)),
      columns.map((_, place) => this.column(place)),
      this.ticks(),
      this.trail,
    );
  }

  xOf(place) {
    return Alluvial.MARGIN + place * this.step;
  }

  /** From one snapshot to the next. Bands leave and arrive in the order of their ends. */
  bands(flow, place) {
    const [left, right] = [this.bars[place], this.bars[place + 1]];
    const [start, end] = [
      this.xOf(place) + Alluvial.BAR / 2,
      this.xOf(place + 1) - Alluvial.BAR / 2,
    ];
    const middle = (start + end) / 2;
    const tops = (bars) => new Map([...bars].map(([id, { top }]) => [id, top]));
    const [freeLeft, freeRight] = [tops(left), tops(right)];
    const inOrder = flow.toSorted(
      (a, b) =>
        left.get(a[0]).top - left.get(b[0]).top || right.get(a[1]).top - right.get(b[1]).top,
    );
    return inOrder.map(([source, target, size]) => {
      const [from, to, height] = [freeLeft.get(source), freeRight.get(target), size * this.unit];
      freeLeft.set(source, from + height);
      freeRight.set(target, to + height);
      if (height < Alluvial.THINNEST_BAND) return undefined;
      const d =
        `M${start} ${from}C${middle} ${from} ${middle} ${to} ${end} ${to}v${height}` +
        `C${middle} ${to + height} ${middle} ${from + height} ${start} ${from + height}Z`;
      const title = `${titleOfId(source)} → ${titleOfId(target)}: ${counted(size, "node")}`;
      const element = makeSvg(
        "path",
        { d, fill: this.colours[source] },
        makeSvg("title", {}, title),
      );
      this.marks.push({ element, ids: [source, target] });
      return element;
    });
  }

  /** Its bars. A community has its id beside it where it appears. */
  column(place) {
    const x = this.xOf(place) - Alluvial.BAR / 2;
    return [...this.bars[place]].map(([id, { top, height, size }]) => {
      const title = `${titleOfId(id)} in ${data.views[place].name}: ${counted(size, "node")}`;
      const box = {
        x,
        y: top,
        width: Alluvial.BAR,
        height,
        fill: this.colours[id],
        role: "button",
      };
      const element = makeSvg("rect", box, makeSvg("title", {}, title));
      element.onclick = () => go({ place, id });
      this.marks.push({ element, ids: [id] });
      const isNamed = !this.bars[place - 1]?.has(id) && height > 9;
      const at = { x: x - 3, y: top + height / 2 + 4, class: "id", "text-anchor": "end" };
      return [element, isNamed && makeSvg("text", at, id === BACKGROUND ? "none" : `#${id}`)];
    });
  }

  /** The names of as many snapshots as have room. */
  ticks() {
    const names = data.views.map(({ name }) => short(name));
    const every = Math.ceil((8 * largest(names.map((name) => name.length)) + 8) / this.step);
    return names.map((name, place) => {
      const at = {
        x: this.xOf(place),
        y: Alluvial.HEIGHT + 22,
        "text-anchor": "middle",
        role: "button",
      };
      const element = makeSvg("text", at, name);
      element.onclick = () => showView(place);
      return place % every === 0 && element;
    });
  }

  /** Mark the snapshot, the community, and the way of a node with these ids through time. */
  follow(place, id, idsOfNode = []) {
    this.now.setAttribute("x", this.xOf(place) - 13);
    this.element.classList.toggle("has-choice", id !== undefined);
    for (const { element, ids } of this.marks) element.classList.toggle("chosen", ids.includes(id));
    const points = idsOfNode.map((own, at) => {
      const bar = this.bars[at].get(own);
      return bar && `${this.xOf(at)},${bar.top + bar.height / 2}`;
    });
    this.trail.setAttribute("points", present(points).join(" "));
    const box = this.element.parentElement;
    box.scrollLeft = this.xOf(place) - box.clientWidth / 2;
  }
}
