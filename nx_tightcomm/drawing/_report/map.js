"use strict";

const GREY = "#8c8c8c";
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const MOST_DOTS = 20000;

const short = (name) => (name.length > 24 ? `${name.slice(0, 23)}\u2026` : name);

/** The map. A scene has discs and dots, each with x, y and a label, and edges between them. */
class CommunityMap {
  constructor(canvas, colourOf, onChoose) {
    Object.assign(this, { canvas, colourOf, onChoose, x: 0, y: 0, scale: 1 });
    this.scene = { discs: [], dots: [], edges: [], links: [] };
    this.listen();
    new ResizeObserver(() => (this.moved ? this.draw() : this.showAll())).observe(canvas);
  }

  /** Places for the members of a disc that has none of its own. */
  static fill(disc, nodes) {
    const count = Math.min(nodes.length, MOST_DOTS);
    return nodes.slice(0, count).map((node, i) => {
      const distance = (disc.r - 0.5) * Math.sqrt((i + 0.5) / count);
      const angle = GOLDEN_ANGLE * i;
      return { ...node, x: disc.x + distance * Math.cos(angle), y: disc.y + distance * Math.sin(angle) };
    });
  }

  showAll() {
    const things = [...this.scene.discs, ...this.scene.dots];
    const [left, right, top, bottom] = things.reduce(
      (box, { x, y, r = 1 }) => [Math.min(box[0], x - r), Math.max(box[1], x + r), Math.min(box[2], y - r), Math.max(box[3], y + r)],
      [-1, 1, -1, 1],
    );
    const { clientWidth, clientHeight } = this.canvas;
    this.look((left + right) / 2, (top + bottom) / 2, 0.9 * Math.min(clientWidth / (right - left), clientHeight / (bottom - top)));
    this.moved = false;
  }

  showDisc({ x, y, r }) {
    this.look(x, y, Math.min(this.canvas.clientWidth, this.canvas.clientHeight) / (3 * r + 6));
  }

  look(x, y, scale) {
    Object.assign(this, { x, y, scale: Math.min(Math.max(scale, 1e-3), 200), moved: true });
    this.draw();
  }

  zoom(factor, [x, y] = [this.x, this.y]) {
    this.look(x + (this.x - x) / factor, y + (this.y - y) / factor, this.scale * factor);
  }

  toScreen({ x, y }) {
    return [(x - this.x) * this.scale + this.canvas.clientWidth / 2, (y - this.y) * this.scale + this.canvas.clientHeight / 2];
  }

  toWorld({ offsetX, offsetY }) {
    return [(offsetX - this.canvas.clientWidth / 2) / this.scale + this.x, (offsetY - this.canvas.clientHeight / 2) / this.scale + this.y];
  }

  listen() {
    const { canvas } = this;
    let travelled = 0;
    const fingers = new Map();
    canvas.addEventListener("pointerdown", (event) => {
      travelled = fingers.size ? Infinity : 0;
      fingers.set(event.pointerId, event);
      canvas.setPointerCapture(event.pointerId);
    });
    for (const end of ["pointerup", "pointercancel"]) canvas.addEventListener(end, ({ pointerId }) => fingers.delete(pointerId));
    canvas.addEventListener("pointermove", (event) => {
      const last = fingers.get(event.pointerId);
      if (!last) return;
      const other = [...fingers.values()].find((finger) => finger !== last);
      const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
      fingers.set(event.pointerId, event);
      travelled += apart(event, last);
      if (other) this.zoom((apart(event, other) + 1) / (apart(last, other) + 1), this.toWorld(other));
      else this.look(this.x - (event.clientX - last.clientX) / this.scale, this.y - (event.clientY - last.clientY) / this.scale, this.scale);
    });
    canvas.addEventListener("click", (event) => {
      const [x, y] = this.toWorld(event);
      const distance = (thing) => Math.hypot(thing.x - x, thing.y - y);
      const nearestHit = (things) =>
        things.filter((thing) => distance(thing) <= (thing.r ?? 0.8)).sort((a, b) => distance(a) - distance(b))[0];
      const thing = nearestHit(this.scene.dots) ?? nearestHit(this.scene.discs);
      if (travelled < 5 && thing) this.onChoose(thing.label, thing.node);
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, this.toWorld(event));
    }, { passive: false });
    canvas.addEventListener("keydown", (event) => {
      const pan = (right, down) => () => this.look(this.x + (60 * right) / this.scale, this.y + (60 * down) / this.scale, this.scale);
      const action = {
        ArrowLeft: pan(-1, 0), ArrowRight: pan(1, 0), ArrowUp: pan(0, -1), ArrowDown: pan(0, 1),
        "+": () => this.zoom(1.4), "=": () => this.zoom(1.4), "-": () => this.zoom(1 / 1.4), 0: () => this.showAll(),
      }[event.key];
      if (!action || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      action();
    });
  }

  /** Lines of about one width are stroked together, which is many times faster. */
  strokeAll(pen, lines, colour, opacity) {
    const paths = new Map();
    for (const { from, to, width } of lines) {
      const rounded = Math.min(Math.ceil(3 * width) / 3, 7);
      if (!paths.has(rounded)) paths.set(rounded, new Path2D());
      paths.get(rounded).moveTo(...this.toScreen(from));
      paths.get(rounded).lineTo(...this.toScreen(to));
    }
    Object.assign(pen, { strokeStyle: colour, globalAlpha: opacity });
    for (const [width, path] of paths) {
      pen.lineWidth = width;
      pen.stroke(path);
    }
  }

  /** The more edges of a kind there are, the fainter each is. */
  drawEdges(pen) {
    const { edges, chosen } = this.scene;
    const ofKind = (kind) => edges.filter((edge) => edge.kind === kind);
    const [others, inside] = [ofKind("other"), ofKind("chosen")];
    const faded = chosen === undefined ? 1 : 0.4;
    this.strokeAll(pen, others, "#000", faded * Math.min(0.25, 8 / Math.sqrt(others.length + 1)));
    this.strokeAll(pen, inside, "#222", Math.min(0.6, 9 / Math.sqrt(inside.length + 1)));
    this.strokeAll(pen, ofKind("marked"), "#000", 0.8);
  }

  /** On the map itself, or on another canvas with so many pixels for each of the map's. */
  draw(canvas = this.canvas, sharpness = devicePixelRatio) {
    const { scale } = this;
    const { discs, dots, chosen, marked } = this.scene;
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    [canvas.width, canvas.height] = [width * sharpness, height * sharpness];
    const pen = canvas.getContext("2d");
    pen.scale(sharpness, sharpness);
    pen.fillStyle = "#fff";
    pen.fillRect(0, 0, width, height);
    const onScreen = (thing) => {
      const [x, y] = this.toScreen(thing);
      const reach = (thing.r ?? 1) * scale;
      return x > -reach && y > -reach && x < width + reach && y < height + reach;
    };
    const circle = (thing, radius, opacity, hollow = false, colour = this.colourOf(thing.label)) => {
      pen.beginPath();
      pen.arc(...this.toScreen(thing), radius, 0, 2 * Math.PI);
      pen.globalAlpha = opacity;
      pen.fillStyle = pen.strokeStyle = colour;
      hollow ? pen.stroke() : pen.fill();
    };

    this.strokeAll(pen, this.scene.links, "#555", chosen === undefined ? 0.3 : 0.12);

    const [seenDiscs, seenDots] = [discs.filter(onScreen), dots.filter(onScreen)];
    const empty = (disc) => !this.scene.whole && disc.label !== chosen;
    for (const disc of seenDiscs) {
      circle(disc, disc.r * scale, 1, false, "#fff");
      circle(disc, disc.r * scale, (empty(disc) ? 0.6 : 0.14) * (disc.unstable ? 0.45 : 1));
      pen.lineWidth = 1.3;
      pen.setLineDash(disc.unstable ? [4, 3] : []);
      circle(disc, disc.r * scale, 0.9, true);
    }
    pen.setLineDash([]);
    this.drawEdges(pen);
    const size = Math.min(Math.max(0.42 * scale, 1.2), 9);
    const radiusOf = (dot) => size * Math.min(Math.max(dot.size, 0.55), 2);
    pen.lineWidth = Math.min(size / 2, 2);
    for (const dot of seenDots) {
      const [radius, opacity] = [radiusOf(dot), chosen === undefined || dot.chosen ? 1 : 0.35];
      // The background is hollow, and a hub has corners, so that neither rests on colour alone.
      if (dot.hub) {
        const [[x, y], reach] = [this.toScreen(dot), 1.3 * radius];
        Object.assign(pen, { globalAlpha: opacity, strokeStyle: "#333" });
        pen.stroke(new Path2D(`M${x - reach} ${y}L${x} ${y - reach}L${x + reach} ${y}L${x} ${y + reach}Z`));
      } else circle(dot, radius, opacity, dot.label < 0);
      if (dot.other !== undefined) circle({ ...dot, label: dot.other }, 1.4 * radius, opacity, true);
      if (dot.core) circle(dot, 0.35 * radius, opacity, false, "#000");
    }
    pen.globalAlpha = 1;
    pen.strokeStyle = "#000";
    pen.lineWidth = 2;
    const special = dots.find((dot) => dot.node === marked);
    for (const ring of [discs.find((disc) => disc.label === chosen), special].filter(Boolean)) {
      pen.beginPath();
      pen.arc(...this.toScreen(ring), ring.r ? ring.r * scale + 2 : 1.4 * radiusOf(ring) + 3, 0, 2 * Math.PI);
      pen.stroke();
    }

    const taken = [];
    const write = (text, [x, y], font, isFree = () => true) => {
      pen.font = `${font} system-ui, sans-serif`;
      const half = pen.measureText(text).width / 2 + 2;
      if (taken.some(([a, b, reach]) => Math.abs(a - x) < reach + half && Math.abs(b - y) < 13)) return false;
      if (!isFree(x, y, half)) return false;
      taken.push([x, y, half]);
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
      return true;
    };
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", fillStyle: "#000", strokeStyle: "#fff", lineWidth: 3, lineJoin: "round" });
    const name = (dot, font) => {
      const [x, y] = this.toScreen(dot);
      write(short(dot.name), [x, y - radiusOf(dot) - 7], font);
    };
    if (special) name(special, "bold 13px");
    const coversNoDisc = (x, y, half) =>
      x > half && x < width - half && y > 7 && y < height - 7 &&
      seenDiscs.every((disc) => {
        const [a, b] = this.toScreen(disc);
        return Math.hypot(Math.max(Math.abs(a - x) - half, 0), Math.max(Math.abs(b - y) - 6, 0)) >= disc.r * scale;
      });
    // A caption stands beside its disc where there is room. Else its title alone does.
    for (const disc of seenDiscs.filter((disc) => disc.r * scale > 7).slice(0, 200)) {
      const [x, y] = this.toScreen(disc);
      const radius = disc.r * scale;
      const fitsInside = (_x, _y, half) => empty(disc) && half < radius;
      const beside = (text) => [-1, 1].some((side) => write(text, [x, y + side * (radius + 9)], "bold 12px", coversNoDisc));
      disc.texts.some((text) => write(text, [x, y], "bold 12px", fitsInside) || beside(text));
    }
    const named = seenDots.filter((dot) => scale > 11 && (chosen === undefined || dot.chosen));
    for (const dot of named.sort((a, b) => b.size - a.size).slice(0, 300)) name(dot, "11px");
  }
}
