// @ts-nocheck: tests are untyped
/** What a live figure carries, drawn here as its script would draw it. tests/system/ works it with a real pointer. */
import { linspace } from "../../lib/array/mod.ts";
import { heatMap, linePlot } from "../../lib/plot/mod.ts";
import { drawPicture } from "../../lib/plot/svg/layout.ts";
import { decode, encode } from "../../lib/plot/viewer/codec.ts";
import { unpack } from "../../lib/plot/viewer/parcel.ts";
import { readAt } from "../../lib/plot/viewer/readout.ts";
import { moveView } from "../../lib/plot/viewer/zoom.ts";
import { assert, assertClose, assertEquals } from "../support/assert.ts";
import { assertFollows, texts } from "./read_svg.ts";

/** The picture after zooming in on a box, which is given as shares of the two axes. */
async function zoomed(figure, ...box) {
  const html = (await figure[Symbol.for("Jupyter.display")]())["text/html"];
  const parcel = await unpack(html.match(/"([^"]*)"\)<\/script>/)[1]), { chart, limits: [limits] } = parcel;
  const windows = box.map((shares, axis) => shares.map((share) => share * chart.view.scales[axis].length));
  const { leaf, held } = moveView(chart, { leaf: chart, limits }, windows);
  const kit = { ...parcel, formulas: new Map(), imageUrl: () => "", density: 1 };
  return { ...drawPicture(kit, leaf), held, bytes: html.length };
}

Deno.test("packed numbers come back to half a quantum, with their gaps", () => {
  const values = Float64Array.of(0.1, NaN, -3.7, 1e6, 1e6 + 0.002, Infinity, 0),
    small = Float64Array.of(1e-300, 5, 1e9);
  const packed = [
    encode(values, { origin: 2, quantum: 1e-3, log: false }),
    encode(values),
    encode(small, { origin: 0, quantum: 1e-9, log: true }),
  ];
  const [rounded, exact, logs] = decode(
    packed.map(({ coding }) => coding),
    Uint8Array.from(packed.flatMap(({ bytes }) => [...bytes])),
  );
  assertClose(rounded.map((value) => Number.isNaN(value) ? 99 : value), [0.1, 99, -3.7, 1e6, 1e6 + 0.002, 99, 0], 5e-4);
  assertEquals(exact, values);
  assertClose(logs.map((value, k) => value / small[k]), [1, 1, 1], 1e-8);
});

Deno.test("a live figure resolves what was an envelope, and owns up where its samples end", async () => {
  const at = (t) => 1 / (1 + Math.exp(-t)) + Math.sin(t * t) / 100, span = [-60, 60];
  const figure = linePlot({ t: span, y: span.map(at), continuous: true, at });
  const close = await zoomed(figure, [0.95, 0.953], [0.93, 0.96]);
  assertFollows(close.svg, at);
  const [t, y] = readAt(close.panels[0], 260, 150).lines.map((line) => Number(line.split(" = ")[1]));
  assertClose(y, at(t), 1e-4);
  assert(!texts(close.svg).includes("dots: not resolved"));

  // This ripple is too small to be followed, but a thousand times closer it would show as a false wave.
  const ripple = (t) => Math.min(t, 0.5) + 7e-6 * Math.sin(1e5 * t);
  const plateau = linePlot({ t: [0, 1], y: [0, 1].map(ripple), continuous: true, at: ripple });
  assert(texts((await zoomed(plateau, [0.6, 0.9], [0.954, 0.955])).svg).includes("dots: not resolved"));
});

Deno.test("a series too long to carry is thinned, and its zoom stops while it is still true", async () => {
  const at = (t) => Math.sin(t * t / 50) * (1 + t / 999), x = new Float64Array(600_000).map((_, k) => k / 600);
  const { svg, held, bytes } = await zoomed(linePlot({ x, y: x.map(at) }), [0.9, 0.90001], [0, 1]);
  assert(held && bytes < 600_000);
  assertFollows(svg, at, { pixels: 4 });
});

Deno.test("the pointer reads the cell of a heat map", async () => {
  const x = linspace(0, 19, 20), figure = heatMap(x.map((a) => x.map((b) => 100 * a + b)), { colorLabel: "u" });
  const { panels: [panel] } = await zoomed(figure, [0.5, 1], [0, 0.5]);
  assertEquals(readAt(panel, 3.5 * 52, 300 - 7.5 * 30).lines, ["x = 13", "y = 7", "u = 1307"]);
});
