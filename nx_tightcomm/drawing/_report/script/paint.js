// Painting the scene of a map, on its own canvas or on that of a saved picture.

const MOST_CAPTIONS = 200;
const MOST_NAMES = 40;
const NAMING_SCALE = 11; // pixels to a unit, from which dots have names
const LINE_HEIGHT = 13;

class Painter {
  /** The canvas gets so many pixels for each of the map's as `sharpness` says. */
  constructor(map, canvas, sharpness) {
    canvas.width = map.width * sharpness;
    canvas.height = map.height * sharpness;
    const { scene, scale, width, height } = map;
    Object.assign(this, { map, scene, scale, width, height, pen: canvas.getContext("2d") });
    this.pen.scale(sharpness, sharpness);
    this.discs = scene.discs.filter((disc) => this.isSeen(disc));
    this.dots = scene.dots.filter((dot) => this.isSeen(dot));
    this.hasChoice = scene.chosen !== undefined;
    this.written = [];
  }

  /** Returns the discs that have got a caption. */
  paint(mostCaptions = MOST_CAPTIONS) {
    this.pen.fillStyle = "#fff";
    this.pen.fillRect(0, 0, this.width, this.height);
    this.paintLinks();
    for (const disc of this.discs) this.paintDisc(disc);
    this.paintEdges();
    for (const dot of this.dots) this.paintDot(dot);
    this.paintRings();
    return this.writeAll(mostCaptions);
  }

  isSeen(thing) {
    const [x, y] = this.map.toScreen(thing);
    const reach = (thing.r ?? 1) * this.scale;
    return x > -reach && y > -reach && x < this.width + reach && y < this.height + reach;
  }

  /** Whether the scene leaves out its members. */
  isEmpty(disc) {
    return !this.scene.hasAllDots && disc.label !== this.scene.chosen;
  }

  radiusOf(dot) {
    const usual = Math.min(Math.max(0.42 * this.scale, 1.2), 9);
    return usual * Math.min(Math.max(dot.size, 0.55), 2);
  }

  circle(thing, radius, colour, opacity, lineWidth) {
    const { pen } = this;
    Object.assign(pen, { globalAlpha: opacity, fillStyle: colour, strokeStyle: colour, lineWidth });
    pen.beginPath();
    pen.arc(...this.map.toScreen(thing), radius, 0, 2 * Math.PI);
    if (lineWidth) pen.stroke();
    else pen.fill();
  }

  /** Lines of about one width are stroked together, which is many times faster. */
  stroke(lines, colour, opacity, dashes = []) {
    const paths = new Map();
    for (const { from, to, width } of lines) {
      const rounded = Math.min(Math.ceil(3 * width) / 3, 7);
      if (!paths.has(rounded)) paths.set(rounded, new Path2D());
      paths.get(rounded).moveTo(...this.map.toScreen(from));
      paths.get(rounded).lineTo(...this.map.toScreen(to));
    }
    Object.assign(this.pen, { strokeStyle: colour, globalAlpha: opacity });
    this.pen.setLineDash(dashes);
    for (const [width, path] of paths) {
      this.pen.lineWidth = width;
      this.pen.stroke(path);
    }
    this.pen.setLineDash([]);
  }

  paintLinks() {
    const { links } = this.scene;
    const opacity = this.hasChoice ? 0.12 : 0.3;
    this.stroke(
      links.filter((link) => !link.isHostile),
      "#555",
      opacity,
    );
    this.stroke(
      links.filter((link) => link.isHostile),
      data.hostile,
      2 * opacity,
      [8, 6],
    );
  }

  paintDisc(disc) {
    const radius = disc.r * this.scale;
    const opacity = (this.isEmpty(disc) ? 0.6 : 0.14) * (disc.isInDoubt ? 0.45 : 1);
    this.circle(disc, radius, "#fff", 1);
    this.circle(disc, radius, disc.colour, opacity);
    this.pen.setLineDash(disc.isInDoubt ? [4, 3] : []);
    this.circle(disc, radius, disc.colour, 0.9, 1.3);
    this.pen.setLineDash([]);
  }

  /** The more edges of a kind there are, the fainter each is. */
  paintEdges() {
    const opacities = {
      other: (number) => (this.hasChoice ? 0.4 : 1) * Math.min(0.25, 8 / Math.sqrt(number)),
      chosen: (number) => Math.min(0.5, 4 / Math.sqrt(number)),
      marked: (number) => Math.min(0.8, 5 / Math.sqrt(number)),
    };
    for (const [kind, opacityOf] of Object.entries(opacities)) {
      const edges = this.scene.edges.filter((edge) => edge.kind === kind);
      const friendly = edges.filter((edge) => !edge.isHostile);
      const hostile = edges.filter((edge) => edge.isHostile);
      this.stroke(friendly, "#000", opacityOf(friendly.length));
      this.stroke(hostile, data.hostile, Math.min(2 * opacityOf(hostile.length), 1), [4, 3]);
    }
  }

  /** The background is hollow, and a hub has corners, so that neither rests on colour. */
  paintDot(dot) {
    const radius = this.radiusOf(dot);
    const opacity = !this.hasChoice || dot.isChosen ? 1 : 0.35;
    const lineWidth = Math.min(radius / 2, 2);
    if (dot.isHub) {
      const [x, y] = this.map.toScreen(dot);
      const reach = 1.3 * radius;
      const corners = `M${x - reach} ${y}L${x} ${y - reach}L${x + reach} ${y}L${x} ${y + reach}Z`;
      Object.assign(this.pen, { globalAlpha: opacity, strokeStyle: "#333", lineWidth });
      this.pen.stroke(new Path2D(corners));
    } else {
      this.circle(dot, radius, dot.colour, opacity, dot.label === BACKGROUND ? lineWidth : 0);
    }
    if (dot.furtherColour) this.circle(dot, 1.4 * radius, dot.furtherColour, opacity, lineWidth);
    if (dot.isCore) this.circle(dot, 0.35 * radius, "#000", opacity);
  }

  /** Around what the reader has chosen. */
  paintRings() {
    const disc = this.discs.find(({ label }) => label === this.scene.chosen);
    const dot = this.dots.find(({ node }) => node === this.scene.marked);
    if (disc) this.circle(disc, disc.r * this.scale + 2, "#000", 1, 2);
    if (dot) this.circle(dot, 1.4 * this.radiusOf(dot) + 3, "#000", 1, 2);
  }

  /** The marked node comes first, then the largest discs, and then the largest dots. */
  writeAll(mostCaptions) {
    Object.assign(this.pen, {
      globalAlpha: 1,
      textAlign: "center",
      textBaseline: "middle",
      fillStyle: "#000",
      strokeStyle: "#fff",
      lineWidth: 3,
      lineJoin: "round",
    });
    const marked = this.dots.find(({ node }) => node === this.scene.marked);
    if (marked) this.writeName(marked, "bold 13px");
    const captioned = this.discs
      .filter((disc) => disc.r * this.scale > 7)
      .slice(0, mostCaptions)
      .filter((disc) => this.writeCaption(disc));
    if (this.scale > NAMING_SCALE) {
      const named = this.dots.filter((dot) => !this.hasChoice || dot.isChosen);
      named.sort((a, b) => b.size - a.size);
      const most = named.length > SMALL_GRAPH ? MOST_NAMES : named.length;
      for (const dot of named.slice(0, most)) this.writeName(dot, "11px");
    }
    return captioned;
  }

  /** Unless it would cover another text, or `fits` refuses. Returns whether it did. */
  write(text, x, y, font, fits = () => true) {
    this.pen.font = `${font} system-ui, sans-serif`;
    const half = this.pen.measureText(text).width / 2 + 2;
    const covers = (other) =>
      Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < LINE_HEIGHT;
    if (this.written.some(covers) || !fits(half)) return false;
    this.written.push({ x, y, half });
    this.pen.strokeText(text, x, y);
    this.pen.fillText(text, x, y);
    return true;
  }

  writeName(dot, font) {
    const [x, y] = this.map.toScreen(dot);
    this.write(short(dot.name), x, y - this.radiusOf(dot) - 7, font);
  }

  /** The fullest text that has room inside the disc or beside it; else its title on it. */
  writeCaption(disc) {
    const font = "bold 12px";
    const [x, y] = this.map.toScreen(disc);
    const radius = disc.r * this.scale;
    const inside = (text) =>
      this.write(text, x, y, font, (half) => this.isEmpty(disc) && half < radius);
    const beside = (text) =>
      [y - radius - 9, y + radius + 9].some((at) =>
        this.write(text, x, at, font, (half) => this.isClear(x, at, half)),
      );
    return (
      disc.texts.some((text) => inside(text) || beside(text)) ||
      this.write(disc.texts.at(-1), x, y, font, (half) => half < 1.5 * radius)
    );
  }

  /** Whether a text there is within the map, and covers no disc. */
  isClear(x, y, half) {
    const isWithin = x > half && x < this.width - half && y > 7 && y < this.height - 7;
    const isApart = (disc) => {
      const [discX, discY] = this.map.toScreen(disc);
      const across = Math.max(Math.abs(discX - x) - half, 0);
      const down = Math.max(Math.abs(discY - y) - 6, 0);
      return Math.hypot(across, down) >= disc.r * this.scale;
    };
    return isWithin && this.discs.every(isApart);
  }
}
