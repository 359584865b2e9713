// @ts-nocheck: tests are untyped
import { linspace } from "../../lib/array/mod.ts";
import { fieldPlot, heatMap, linePlot, panels, snapshots, spherePlot } from "../../lib/plot/mod.ts";
import { assert, assertClose, assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";
import { image, pixelRuns, runs, texts } from "./read_svg.ts";

Deno.test("heatMap() runs the first axis to the right and the second upwards", async () => {
  const values = [[0, 1], [4, NaN]], corners = [[0.2, 0.2], [0.2, 0.8], [0.8, 0.2]];
  const plain = image(await heatMap(values).toSvg());
  assertClose(corners.map((at) => plain.level(...at)), [0, 0.25, 1], 0.01);
  assertEquals(plain.level(0.8, 0.8), NaN);
  const turned = image(await heatMap(values, { x: [1, 0], colors: "diverging" }).toSvg());
  assertClose(corners.map(([u, v]) => turned.level(1 - u, v)), [0.5, 0.625, 1], 0.01);
  assertThrows(() => heatMap(values, { x: [1, 2, 3] }), TypeError, "x has 3 values");
});

Deno.test("heatMap() keeps one high entry among more than it has pixels", async () => {
  const values = Array.from({ length: 2000 }, () => [0, 0]);
  values[777][1] = 1;
  assertEquals(image(await heatMap(values).toSvg()).highest, 1);
});

Deno.test("heatMap() draws a contour on its level, on an uneven grid", async () => {
  const x = linspace(-1.3, 1.3, 40).map(Math.sinh), y = linspace(-1, 1, 30);
  const svg = await heatMap(x.map((a) => y.map((b) => Math.hypot(a, 2 * b))), { x, y, contour: 1 }).toSvg();
  const points = runs(svg.replace(/<\/svg>.*/, "</svg>"), { color: "#222222" }).flat();
  assert(points.length > 100);
  for (const [a, b] of points) assertClose(Math.hypot(a, 2 * b), 1, 0.02);
});

Deno.test("fieldPlot() shows the density and the phase of a vortex", async () => {
  const x = linspace(-1, 0.95, 40), grid = { shape: [40, 40], box: [[-1, 1], [-1, 1]] };
  const svg = await fieldPlot({ re: x.map((a) => x.map(() => a)), im: x.map(() => x) }, { grid }).toSvg();
  const density = image(svg), phase = image(svg, 2);
  assertClose(density.level(0.51, 0.76), 0.25 / 2, 0.01);
  assertClose([phase.level(0.9, 0.51), phase.level(0.51, 0.9), phase.level(0.51, 0.1)], [0.5, 0.75, 0.25], 0.01);
});

Deno.test("snapshots() picks the nearest times and shares one scale", async () => {
  const solution = { t: [0, 1, 2], y: [1, 9, 4].map((peak) => [[0, 0], [0, peak]]) };
  const svg = await snapshots(solution, { times: [0.2, 1.9] }).toSvg();
  assertEquals(texts(svg).filter((text) => text.startsWith("t =")), ["t = 0", "t = 2"]);
  assertClose([image(svg, 0).highest, image(svg, 1).highest], [0.25, 1], 0.01);
});

Deno.test("snapshots() gives fields in one dimension the same axes", async () => {
  const solution = { t: [0, 1], y: [[0, 1, 0], [0, 4, 0]] };
  const [low, high] = pixelRuns(await snapshots(solution).toSvg()).map(([foot, peak]) => foot[1] - peak[1]);
  assertClose(low / high, 1 / 4, 0.01);
  assertThrows(() => snapshots(solution, { times: [] }), RangeError, "times is empty");
});

Deno.test("spherePlot() puts the far side behind the ball, and reads amplitudes as a Bloch vector", async () => {
  const angles = linspace(0, 1.5 * Math.PI, 100);
  const equator = angles.map((a) => [5 * Math.cos(a), 5 * Math.sin(a), 0]);
  const amplitudes = { re: angles.map((a) => [1, Math.cos(a)]), im: angles.map((a) => [0, Math.sin(a)]) };
  for (const y of [equator, amplitudes]) {
    const svg = await spherePlot({ y }, { azimuth: 0, elevation: 30 }).toSvg();
    const [centre, radius] = svg.match(/<circle cx="(.*?)".*? r="(.*?)"/).slice(1).map(Number);
    const [far, near] = svg.split("<circle").map((part) => pixelRuns(part)[0])
      .map((run) => run.map(([u, v]) => [(u - centre) / radius, (centre - v) / radius]));
    assertClose([near[0], near.at(-1), far[0], far.at(-1)], [[0, -0.5], [1, 0], [1, 0], [-1, 0]], 0.01);
    for (const [u, v] of far) assertClose(Math.hypot(u, 2 * Math.max(0, v)), 1, 0.01);
  }
});

Deno.test("panels() shares a legend only if all panels have the same", async () => {
  const named = (label) => linePlot({ x: [0, 1], y: [0, 1], label });
  const legend = async (labels) => texts(await panels(labels.map(named)).toSvg()).filter((text) => /^[ab]$/.test(text));
  assertEquals(await legend(["a", "a"]), ["a"]);
  assertEquals(await legend(["a", "b", "a"]), ["a", "b", "a"]);
});

/** The colours of the lines of a figure's panels, in the order drawn. */
async function inks(figure) {
  return [...(await figure.toSvg()).matchAll(/stroke="(#\w+)" stroke-width="1.7"/g)].map((match) => match[1]);
}

const lines = (labels, options) => linePlot(labels.map((label, k) => ({ x: [0, 1], y: [0, k], label })), options);

Deno.test("panels() gives one label one colour, and two labels two", async () => {
  const [a, b, c, d] = await inks(panels([lines(["a", "b"]), lines(["c", "d"])]));
  assertEquals(new Set([a, b, c, d]).size, 4);
  assertEquals(await inks(panels([lines(["a", "b"]), lines(["c", "b", "a"])])), [a, b, c, b, a]);
});

Deno.test("colorOrder keeps a label's colour from figure to figure", async () => {
  const colorOrder = ["a", "b", "c"], [a, b, c, other] = await inks(lines([...colorOrder, "other"]));
  assertEquals(await inks(lines(["other", "c", "a"], { colorOrder })), [other, c, a]);
  assertEquals(await inks(panels([lines(["c"]), lines(["b", "c"])], { colorOrder })), [c, b, c]);
  assertEquals(await inks(panels([lines(["other"]), lines(["a"], { colorOrder })])), [b, a]);
});

Deno.test("every label of a figure stays text", async () => {
  for (const text of ["</svg><script>", "=1+1", 'a"b', "&lt;", '\'class="x"1.2345', "$&{{x}}"]) {
    const svg = await panels([
      heatMap([[0, 1]], { title: text, xLabel: text, yLabel: text, colorLabel: text }),
      spherePlot({ y: [1, 0, 0], label: text }, { axisLabels: [text, "", ""] }),
    ], { title: text }).toSvg();
    // The sphere's axis label is drawn twice, once as its halo.
    assertEquals(texts(svg).filter((each) => each === text).length, 8, text);
    assert(!svg.includes("<script"));
  }
  assert(!/[\0\ud800]/u.test(await linePlot({ x: [0], y: [0] }, { xLabel: "\0\ud800" }).toSvg()));
});

Deno.test({
  name: "a figure shows itself without any permission, and keeps its own copy of the data",
  permissions: "none",
  async fn() {
    const y = [0, 1], figure = linePlot({ x: [0, 1], y });
    y[1] = 5;
    const bundle = await figure[Symbol.for("Jupyter.display")]();
    assertClose(runs(bundle["image/svg+xml"])[0], [[0, 0], [1, 1]], 0.01);
    await assertRejects(() => figure.save("figure.jpg"), TypeError, ".svg, .png, .pdf or .html");
  },
});

Deno.test("save() writes the SVG", { ignore: !permitted("read", "write") }, async () => {
  const path = await Deno.makeTempFile({ suffix: ".svg" }), figure = linePlot({ x: [0, 1], y: [0, 1] });
  await figure.save(path);
  assertEquals(await Deno.readTextFile(path), await figure.toSvg());
  await Deno.remove(path);
});

Deno.test("twelve figures of long series stay under 400 KB", async () => {
  const x = linspace(0, 100, 20_000), series = [1, 2, 3].map((k) => ({ x, y: x.map((t) => Math.sin(k * t * t) / k) }));
  assert(12 * JSON.stringify(await linePlot(series).toSvg()).length < 400_000);
});
