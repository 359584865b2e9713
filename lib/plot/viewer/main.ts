/**
 * The script of a live figure. It draws with the same code as the still picture, and so is as true at every zoom.
 * `deno task build:plot` bundles it into `../generated/viewer.ts`.
 */
import { type Leaf, leavesOf, mapLeaves, type Range } from "../chart.ts";
import type { IndexedImage, Kit, Panel } from "../svg/kit.ts";
import { drawPicture } from "../svg/layout.ts";
import { textAsHtml } from "../svg/lettering.ts";
import { browser, type Node, type Pointer } from "./dom.ts";
import { type Parcel, unpack } from "./parcel.ts";
import { readAt } from "./readout.ts";
import { type Home, moveView } from "./zoom.ts";

/** The class of the figure's element, and its parcel. The page wraps the bundle in a function of these. */
declare const NAME: string, DATA: string;

/** A drag shorter than this many pixels along an axis leaves that axis alone. */
const SLIGHT = 8;
const DEGREES_PER_PIXEL = 0.5;
const HINTS = {
  plane: "Drag to zoom, Shift-drag to move, double-click to reset",
  sphere: "Drag to turn, Ctrl-scroll to zoom, double-click to reset",
  held: "No finer detail is stored: plot again with a narrower range",
};

const MARKUP = `<style>
.figure{position:relative;display:inline-block;max-width:100%;vertical-align:top;user-select:none;-webkit-user-select:none;
touch-action:pan-y pinch-zoom;font:11px/1.3 Helvetica,Arial,sans-serif;color:#222;text-align:left}
.picture>svg{display:block;max-width:100%;height:auto}
.box,.spot,.readout,.hint{position:absolute;pointer-events:none;box-sizing:border-box}
.box{border:1px solid #555;background:#8882}
.spot{width:10px;height:10px;margin:-5px;border:1.5px solid #222;border-radius:50%}
.readout{white-space:pre;padding:3px 6px;border:1px solid #aaa;border-radius:3px;background:#fffffff0}
.hint{right:4px;bottom:0;font-size:10px;color:#777}
</style><div class="figure"><div class="picture"></div><div class="box" hidden></div><div class="spot" hidden></div>
<div class="readout" hidden></div><div class="hint" hidden></div></div>`;

function imageUrl({ width, height, palette, indices }: IndexedImage): string {
  const canvas = browser.document.createElement("canvas"), image = new ImageData(width, height);
  indices.forEach((place, k) => {
    for (let channel = 0; channel < 3; channel++) image.data[4 * k + channel] = palette[3 * place + channel];
    image.data[4 * k + 3] = place && 255;
  });
  canvas.width = width;
  canvas.height = height;
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas.toDataURL();
}

/** A pixel of one plotting area. */
interface Place {
  readonly area: number;
  readonly u: number;
  readonly v: number;
}

class LiveFigure {
  readonly #parcel: Parcel;
  readonly #root: Node;
  readonly #kit: Kit;
  readonly #homes: Home[];
  readonly #leaves: Leaf[];
  #panels: readonly Panel[] = [];
  #drag?: { from: Place; start: Pointer; leaf: Leaf; moves: boolean };
  #due = false;
  /** The wheel scrolls a notebook, unless the figure has been clicked since the pointer came in. */
  #clicked = false;

  constructor(host: Node, parcel: Parcel) {
    this.#parcel = parcel;
    this.#leaves = leavesOf(parcel.chart);
    this.#homes = this.#leaves.map((leaf, k) => ({ leaf, limits: parcel.limits[k] }));
    const density = Math.max(1, browser.devicePixelRatio);
    this.#kit = { ...parcel, formulas: new Map(parcel.formulas), imageUrl, density, drawn: new WeakMap() };
    // Drawn before the still image goes, so that it stays if anything fails.
    drawPicture(this.#kit, parcel.chart);
    this.#root = host.attachShadow({ mode: "open" });
    this.#root.innerHTML = MARKUP;
    this.#draw();
    const figure = this.#part("figure"), alone = host.parentNode === browser.document.body;
    figure.addEventListener("pointerdown", (event) => this.#press(event));
    figure.addEventListener("pointermove", (event) => this.#drag ? this.#pull(event) : this.#point(event));
    figure.addEventListener("pointerup", (event) => this.#release(event));
    figure.addEventListener("pointercancel", () => this.#leave());
    figure.addEventListener("pointerleave", () => this.#leave());
    figure.addEventListener("dblclick", () => this.#homes.forEach(({ leaf }, area) => this.#change(area, leaf)));
    // Jupyter would take a click with Shift as a choice of several cells.
    figure.addEventListener("mousedown", (event) => event.shiftKey && event.stopPropagation());
    figure.addEventListener("wheel", (event) => {
      if (alone || this.#clicked || event.ctrlKey || event.metaKey) this.#wheel(event);
    }, { passive: false });
  }

  #part(name: string): Node {
    return this.#root.querySelector(`.${name}`);
  }

  #draw(): void {
    const leaves = [...this.#leaves];
    const picture = drawPicture(this.#kit, mapLeaves(this.#parcel.chart, () => leaves.shift()!));
    this.#part("picture").innerHTML = picture.svg;
    this.#panels = picture.panels;
    this.#due = false;
  }

  #change(area: number, leaf: Leaf): void {
    this.#leaves[area] = leaf;
    this.#hide("spot", "readout");
    if (!this.#due) browser.requestAnimationFrame(() => this.#draw());
    this.#due = true;
  }

  #look(area: number, leaf: Leaf, windows: Range[]): void {
    const moved = moveView(leaf, this.#homes[area], windows);
    this.#hint(HINTS[moved.held ? "held" : leaf.kind]);
    this.#change(area, moved.leaf);
  }

  #hide(...names: string[]): void {
    for (const name of names) this.#part(name).hidden = true;
  }

  #hint(text: string): void {
    Object.assign(this.#part("hint"), { textContent: text, hidden: false });
  }

  /** Shows a part at a point of the screen. */
  #put(name: string, x: number, y: number, more: Record<string, string> = {}): void {
    const { left, top } = this.#part("figure").getBoundingClientRect(), part = this.#part(name);
    Object.assign(part.style, { left: `${x - left}px`, top: `${y - top}px`, ...more });
    part.hidden = false;
  }

  #frame(area: number) {
    return this.#root.querySelectorAll(".panel")[area].getScreenCTM();
  }

  #locate({ clientX, clientY }: Pointer): Place | undefined {
    return this.#panels.flatMap(({ scales: [x, y] }, area) => {
      const { a, e, f } = this.#frame(area), u = (clientX - e) / a, v = (clientY - f) / a;
      return u >= -2 && u <= x.length + 2 && v >= -2 && v <= y.length + 2 ? [{ area, u, v }] : [];
    })[0];
  }

  #point(event: Pointer): void {
    const place = this.#locate(event), figure = this.#part("figure");
    this.#hide("spot", "readout");
    figure.style.cursor = place ? "crosshair" : "";
    if (!place) return;
    const panel = this.#panels[place.area], { lines, spot } = readAt(panel, place.u, place.v);
    const { a, e, f } = this.#frame(place.area), { left, width } = figure.getBoundingClientRect();
    if (this.#part("hint").hidden) this.#hint(HINTS[panel.chart.kind]);
    if (spot) this.#put("spot", e + a * spot[0], f + a * spot[1]);
    if (lines.length === 0) return;
    this.#part("readout").innerHTML = lines.map((line) => textAsHtml(this.#kit, line)).join("\n");
    // It opens towards the middle, so that the cell does not cut it off.
    const right = event.clientX > left + width / 2, low = place.v > panel.scales[1].length / 2;
    const transform = `translate(${right ? "-100%" : 0},${low ? "-100%" : 0})`;
    this.#put("readout", event.clientX + (right ? -12 : 12), event.clientY + (low ? -12 : 12), { transform });
  }

  #press(event: Pointer): void {
    const from = this.#locate(event);
    if (!from || event.button !== 0) return;
    this.#drag = { from, start: event, leaf: this.#leaves[from.area], moves: event.shiftKey };
    this.#clicked = true;
    this.#part("figure").setPointerCapture(event.pointerId);
  }

  /** How far the pointer has been dragged, in the layout's pixels. */
  #dragged({ clientX, clientY }: Pointer): number[] {
    const { from, start } = this.#drag!, { a } = this.#frame(from.area);
    return [(clientX - start.clientX) / a, (clientY - start.clientY) / a];
  }

  /** The dragged box, rightwards and downwards, if it is more than a click. */
  #box(event: Pointer): Range[] | undefined {
    const { from, leaf } = this.#drag!, changes = this.#dragged(event);
    if (changes.every((change) => Math.abs(change) < SLIGHT)) return undefined;
    const even = leaf.kind === "plane" && leaf.equalAxes;
    return [from.u, from.v].map((start, axis) => {
      const { length } = leaf.view!.scales[axis], end = Math.max(0, Math.min(length, start + changes[axis]));
      if (Math.abs(end - start) >= SLIGHT) return [Math.min(start, end), Math.max(start, end)];
      return even ? [start - SLIGHT / 2, start + SLIGHT / 2] : [0, length];
    });
  }

  #pull(event: Pointer): void {
    const { from: { area }, leaf, moves } = this.#drag!, [du, dv] = this.#dragged(event), [x, y] = leaf.view!.scales;
    this.#hide("spot", "readout", "box");
    if (moves) return this.#look(area, leaf, [[-du, x.length - du], [dv, y.length + dv]]);
    if (leaf.kind === "sphere") {
      const rate = DEGREES_PER_PIXEL / leaf.view!.zoom[0];
      const elevation = Math.max(-90, Math.min(90, leaf.elevation + rate * dv));
      return this.#change(area, { ...leaf, azimuth: leaf.azimuth - rate * du, elevation });
    }
    const box = this.#box(event), { a, e, f } = this.#frame(area);
    if (!box) return;
    const [width, height] = box.map(([from, to]) => `${a * (to - from)}px`);
    this.#put("box", e + a * box[0][0], f + a * box[1][0], { width, height });
  }

  #release(event: Pointer): void {
    if (!this.#drag) return;
    const { from: { area }, leaf, moves } = this.#drag, box = this.#box(event), { length } = leaf.view!.scales[1];
    if (box && !moves && leaf.kind === "plane") {
      this.#look(area, leaf, [box[0], [length - box[1][1], length - box[1][0]]]);
    }
    this.#drag = undefined;
    this.#hide("box");
  }

  #leave(): void {
    this.#drag = undefined;
    this.#clicked = false;
    this.#hide("box", "spot", "readout", "hint");
  }

  #wheel(event: Pointer): void {
    const place = this.#locate(event);
    if (!place || this.#drag) return;
    event.preventDefault();
    const leaf = this.#leaves[place.area], [x, y] = leaf.view!.scales;
    const factor = Math.exp(Math.max(-1, Math.min(1, event.deltaY * (event.deltaMode ? 0.05 : 0.003))));
    const around = (at: number, { length }: typeof x): Range => [at - factor * at, at + factor * (length - at)];
    this.#look(place.area, leaf, [around(place.u, x), around(y.length - place.v, y)]);
  }
}

// Some notebooks run a script away from its place, and the same figure may stand on a page twice.
const beside = browser.document.currentScript?.previousElementSibling;
unpack(DATA).then((parcel) => {
  const hosts = beside?.matches(`.${NAME}`) ? [beside] : Array.from(browser.document.querySelectorAll(`.${NAME}`));
  for (const host of hosts) if (!host.shadowRoot) new LiveFigure(host, parcel);
});
