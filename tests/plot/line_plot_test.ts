// @ts-nocheck: tests are untyped
import { fromArray, linspace } from "../../lib/array/mod.ts";
import { convergencePlot, distributionPlot, histogram, linePlot, workPrecisionPlot } from "../../lib/plot/mod.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { runs, texts } from "./read_svg.ts";

const read = async (figure, options?) => runs(await figure.toSvg(), options);

Deno.test("linePlot() puts points where the ticks say, in any unit", async () => {
  for (const unit of [1, 1e-11, 1e200]) {
    const [line] = await read(linePlot({ x: [0, unit, 3 * unit], y: [2 * unit, -unit, unit] }));
    assertClose(line.flat().map((value) => value / unit), [0, 2, 1, -1, 3, 1], 0.01);
  }
});

Deno.test("linePlot() leaves gaps at points that an axis cannot show, and clips to its ranges", async () => {
  const x = [1, 10, 100, 1e3, 1e4, 1e5, 1e6], y = [1e-9, 1, 0, Infinity, -1, 1e-3, 1e-6];
  const lines = await read(linePlot({ x, y }, { xLog: true, yLog: true }), { log: true });
  assertClose(lines.flat(2).map(Math.log10), [0, -9, 1, 0, 5, -3, 6, -6], 0.03);
  const [line] = await read(linePlot({ x: [0, 1, 2], y: [0, 1, 1e300] }, { yRange: [0, 2] }));
  assertClose(line, [[0, 0], [1, 1], [1, 2]], 0.04);
  for (const y of [[NaN, NaN], [3, 3], [-1e308, 1e308], [1, 1 + 2e-16], [0, 5e-324]]) {
    for (const yLog of [false, true]) {
      assert(!/NaN|Infinity/.test(await linePlot({ x: [0, 1], y }, { yLog }).toSvg()), `${y}`);
    }
  }
});

Deno.test("linePlot() thins a long series and keeps its peaks", async () => {
  const x = linspace(0, 100, 200_001), y = x.map((t) => Math.sin(t * t));
  y[54_321] = 3, y[154_321] = -2;
  const svg = await linePlot({ x, y }).toSvg(), points = runs(svg).flat().sort((a, b) => a[1] - b[1]);
  assert(svg.length < 25_000);
  assertClose([points[0], points.at(-1)], [[x[154_321], -2], [x[54_321], 3]], 0.05);
});

Deno.test("linePlot() keeps a circle round, whole and small, however often it is traced", async () => {
  const t = linspace(0, 3000, 100_000), y = t.map((s) => [2 * Math.cos(s), 2 * Math.sin(s)]);
  const svg = await linePlot({ t, y }, { against: 0, equalAxes: true }).toSvg(), lines = runs(svg);
  assert(svg.length < 40_000);
  assertClose(lines.width, lines.height, 1);
  for (const point of lines.flat()) assertClose(Math.hypot(...point), 2, 0.02);
  assertEquals(new Set(lines.flat().map(([a, b]) => Math.floor(4 * (1 + Math.atan2(b, a) / Math.PI)) % 8)).size, 8);
});

Deno.test("linePlot() picks entries and parts of a complex matrix state", async () => {
  const y = fromArray({ re: [[[0, 3], [0, 0]], [[0, 5], [0, 0]]], im: [[[0, 4], [9, 0]], [[0, 12], [9, 0]]] });
  const svg = await linePlot({ t: [0, 1], y }, { components: [[0, 1]], part: "abs" }).toSvg();
  assertClose(runs(svg)[0], [[0, 5], [1, 13]], 0.03);
  assert(texts(svg).includes("|y[0, 1]|"));
});

Deno.test("linePlot() fills in the long steps of a continuous solution", async () => {
  const solution = { t: [3, 0], y: [Math.sin(3), 0], continuous: true, at: Math.sin };
  const [line] = await read(linePlot(solution));
  assert(line.length > 10);
  for (const [t, y] of line) assertClose(y, Math.sin(t), 0.01);
  assertEquals((await read(linePlot({ ...solution, style: "both" })))[0].length, 2);
});

Deno.test("linePlot() draws a mean with 1.96 standard errors, or one standard deviation", async () => {
  const result = { t: [0, 1], mean: [0, 0], standardError: [1, 1], variance: [9, 9] };
  for (const [band, half] of [[undefined, 1.96], ["deviation", 3]]) {
    const svg = await linePlot(result, { band }).toSvg();
    const [outline] = runs(svg.replace(/fill="#0072b2"/, 'fill="none" stroke="band"'), { color: "band" });
    assertClose(outline, [[0, half], [1, half], [1, -half], [0, -half]], 0.02);
  }
});

Deno.test("linePlot() names what is wrong with its input", () => {
  const solution = { t: [0, 1], y: [[1, 2], [3, 4]] };
  assertThrows(() => linePlot({ x: [1, 2], y: [1], label: "a" }), TypeError, 'y of "a" has 1 values, but x has 2');
  assertThrows(() => linePlot(solution, { ylog: true }), TypeError, 'Did you mean "yLog"');
  assertThrows(() => linePlot(solution, { components: [2] }), RangeError, "from 0 to 1");
  assertThrows(() => linePlot(solution, { yLog: true, yRange: [0, 1] }), RangeError, "log axis");
  assertThrows(() => linePlot({ mean: [1] }), TypeError, "saveAt");
  assertThrows(() => linePlot({ x: [1], y: [1] }, { labels: ["a"] }), TypeError, "for solutions");
});

const STUDY = {
  series: [{
    label: "fourth",
    order: 4,
    runs: [1, 10, 100, 1000].map((n) => ({
      steps: n,
      dt: 1 / n,
      error: n > 1 ? n ** -4 : NaN,
      stats: { ffts: 10 * n },
    })),
  }],
};

Deno.test("convergencePlot() draws the declared slope under the runs that did not fail", async () => {
  for (const [against, slope] of [["dt", 4], ["steps", -4]]) {
    const svg = await convergencePlot(STUDY, { against }).toSvg();
    const [[[a, p], [b, q]]] = runs(svg, { color: "#666666", log: true });
    assertClose(Math.log(q / p) / Math.log(b / a), slope, 0.03);
    assert(p < a ** slope && p > a ** slope / 10);
  }
});

Deno.test("convergencePlot() draws a slope over its curve if another curve runs just under it", async () => {
  const x = [1, 2, 4, 8, 16, 32].map((n) => 1 / n);
  const series = [{ x, y: x.map((h) => h ** 3) }, { x, y: x.map((h) => 4 * h ** 4) }, { x, y: x.map((h) => h ** 4) }];
  const [[[h, error]]] = await read(convergencePlot(series, { slopes: [3] }), { color: "#666666", log: true });
  assert(error > h ** 3 && error < 10 * h ** 3);
});

Deno.test("convergencePlot() refuses what would be an empty figure", () => {
  assertThrows(() => convergencePlot(STUDY, { against: "tolerance" }), TypeError, "the study has no tolerance");
  assertThrows(() => convergencePlot([]), RangeError, "empty");
});

Deno.test("workPrecisionPlot() measures cost by a counter or a function", async () => {
  for (const cost of ["ffts", (run) => 10 * run.steps]) {
    const [line] = await read(workPrecisionPlot(STUDY, { cost }), { log: true });
    assertClose([line[0], line.at(-1)].flat().map(Math.log10), [2, -4, 4, -12], 0.03);
  }
});

Deno.test("histogram() and distributionPlot() count samples that are not finite in the total", async () => {
  const samples = [0, 0.5, 0.5, 4, NaN];
  const [bars] = await read(histogram(samples, { bins: 2 }));
  assertClose(bars, [[0, 0], [0, 0.3], [2, 0.3], [2, 0.1], [4, 0.1], [4, 0]], 0.01);
  const [stairs] = await read(distributionPlot({ samples }));
  assertClose(stairs, [[0, 0], [0, 0.2], [0.5, 0.2], [0.5, 0.6], [4, 0.6], [4, 0.8]], 0.01);
  const [raised] = await read(distributionPlot([1, -Infinity, 2, -Infinity]));
  assertClose(raised, [[1, 0.5], [1, 0.75], [2, 0.75], [2, 1]], 0.01);
});
