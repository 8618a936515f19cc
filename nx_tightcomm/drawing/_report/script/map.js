// The map: what part of a scene is seen, and how the reader moves it.

const ZOOM_STEP = 1.4;
const PAN_STEP = 60; // pixels
const CLICK_TRAVEL = 5; // pixels; a pointer that has moved further was dragging

/** A scene has discs and dots, each with x, y and a label, and lines between them. */
class CommunityMap {
  constructor(canvas, onChoose) {
    Object.assign(this, { canvas, onChoose, x: 0, y: 0, scale: 1 });
    this.scene = { discs: [], dots: [], edges: [], links: [] };
    this.listenToPointers();
    this.listenToKeys();
    new ResizeObserver(() => (this.hasMoved ? this.draw() : this.showAll())).observe(canvas);
  }

  get width() {
    return this.canvas.clientWidth;
  }

  get height() {
    return this.canvas.clientHeight;
  }

  draw() {
    new Painter(this, this.canvas, devicePixelRatio).paint();
  }

  look(x, y, scale) {
    Object.assign(this, { x, y, scale: Math.min(Math.max(scale, 1e-3), 200), hasMoved: true });
    this.draw();
  }

  showAll() {
    let [left, right, top, bottom] = [-1, 1, -1, 1];
    for (const { x, y, r = 1 } of [...this.scene.discs, ...this.scene.dots]) {
      [left, right] = [Math.min(left, x - r), Math.max(right, x + r)];
      [top, bottom] = [Math.min(top, y - r), Math.max(bottom, y + r)];
    }
    const scale = 0.9 * Math.min(this.width / (right - left), this.height / (bottom - top));
    this.look((left + right) / 2, (top + bottom) / 2, scale);
    this.hasMoved = false;
  }

  showDisc({ x, y, r }) {
    this.look(x, y, Math.min(this.width, this.height) / (3 * r + 6));
  }

  zoom(factor, [x, y] = [this.x, this.y]) {
    this.look(x + (this.x - x) / factor, y + (this.y - y) / factor, this.scale * factor);
  }

  /** By so many pixels. */
  pan(right, down) {
    this.look(this.x + right / this.scale, this.y + down / this.scale, this.scale);
  }

  toScreen({ x, y }) {
    return [
      (x - this.x) * this.scale + this.width / 2,
      (y - this.y) * this.scale + this.height / 2,
    ];
  }

  toWorld({ offsetX, offsetY }) {
    return [
      (offsetX - this.width / 2) / this.scale + this.x,
      (offsetY - this.height / 2) / this.scale + this.y,
    ];
  }

  /** The nearest dot under a point, or else the nearest disc. */
  thingAt([x, y]) {
    const distance = (thing) => Math.hypot(thing.x - x, thing.y - y);
    const nearestHit = (things) =>
      things
        .filter((thing) => distance(thing) <= (thing.r ?? 0.8))
        .sort((a, b) => distance(a) - distance(b))[0];
    return nearestHit(this.scene.dots) ?? nearestHit(this.scene.discs);
  }

  listenToPointers() {
    const { canvas } = this;
    const fingers = new Map();
    const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    let travelled = 0;
    canvas.addEventListener("pointerdown", (event) => {
      travelled = fingers.size ? Infinity : 0;
      fingers.set(event.pointerId, event);
      canvas.setPointerCapture(event.pointerId);
    });
    for (const end of ["pointerup", "pointercancel"]) {
      canvas.addEventListener(end, ({ pointerId }) => fingers.delete(pointerId));
    }
    canvas.addEventListener("pointermove", (event) => {
      const last = fingers.get(event.pointerId);
      if (!last) return;
      const other = [...fingers.values()].find((finger) => finger !== last);
      fingers.set(event.pointerId, event);
      travelled += apart(event, last);
      if (other)
        this.zoom((apart(event, other) + 1) / (apart(last, other) + 1), this.toWorld(other));
      else this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
    });
    canvas.addEventListener("click", (event) => {
      const thing = this.thingAt(this.toWorld(event));
      if (travelled < CLICK_TRAVEL && thing) this.onChoose(thing.label, thing.node);
    });
    const onWheel = (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, this.toWorld(event));
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
  }

  listenToKeys() {
    const actions = {
      ArrowLeft: () => this.pan(-PAN_STEP, 0),
      ArrowRight: () => this.pan(PAN_STEP, 0),
      ArrowUp: () => this.pan(0, -PAN_STEP),
      ArrowDown: () => this.pan(0, PAN_STEP),
      "+": () => this.zoom(ZOOM_STEP),
      "=": () => this.zoom(ZOOM_STEP),
      "-": () => this.zoom(1 / ZOOM_STEP),
      0: () => this.showAll(),
    };
    this.canvas.addEventListener("keydown", (event) => {
      if (!(event.key in actions) || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      actions[event.key]();
    });
  }
}
