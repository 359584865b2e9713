// @ts-nocheck: tests are untyped
/** What is drawn of a solution, against the solution itself. */
import { additiveSde, linearOde, schrodinger, solve, terms } from "../../lib/mod.ts";
import { linePlot, spherePlot } from "../../lib/plot/mod.ts";
import { assert, assertClose, assertEquals } from "../support/assert.ts";
import { assertFollows, drawn, pixelRuns, runs, texts } from "./read_svg.ts";

/** A solution that takes its whole span in one step. */
const oneStep = (at, span) => ({ t: span, y: span.map(at), continuous: true, at });

Deno.test("linePlot() draws a sweep through a crossing as solution.at has it, whole and close up", async () => {
  const H = terms([[[0.5, 0], [0, -0.5]], (t) => t], [[0, 0.4], [0.4, 0]]);
  const solution = solve(schrodinger({ H, y0: [1, 0], span: [-40, 70] }));
  const density = (t) => (({ re, im }) => re.get(0) ** 2 + im.get(0) ** 2)(solution.at(t));
  for (const xRange of [undefined, [20, 24]]) {
    assertFollows(await drawn(linePlot(solution, { part: "density", components: [0], xRange })), density);
  }
});

Deno.test("linePlot() is not fooled by a wave that keeps step with the saved times", async () => {
  const wave = (t) => Math.cos(2 * Math.PI * t) * (1 + t / 1024);
  for (const count of [2, 257, 1025]) {
    const t = Array.from({ length: count }, (_, k) => 1024 - 1024 * k / (count - 1));
    assertFollows(await drawn(linePlot({ t, y: t.map(wave), continuous: true, at: wave })), wave, { perPixel: 200 });
  }
});

Deno.test("linePlot() finds the oscillation in one long step among very many short ones", async () => {
  const at = (t) => t < 1 ? t : 1 + Math.sin(20 * Math.PI * (t - 1)) / 4;
  const t = [...Array.from({ length: 20_001 }, (_, k) => k / 20_000), 2];
  assertFollows(await drawn(linePlot({ t, y: t.map(at), continuous: true, at })), at);
});

Deno.test("phase portraits and spheres keep a fast rotation on its circle", async () => {
  const solution = solve(linearOde({ A: [[0, -1, 0], [1, 0, 0], [0, 0, 0]], y0: [1, 0, 0], span: [0, 3000] }), {
    steps: 3,
  });
  const middles = (lines) =>
    lines.flatMap((run) => run.slice(1).map(([a, b], k) => [(a + run[k][0]) / 2, (b + run[k][1]) / 2]));
  const portrait = middles(runs(await drawn(linePlot(solution, { components: [1], against: 0, equalAxes: true }))));
  const svg = await drawn(spherePlot(solution, { elevation: 90 }));
  const [centre, radius] = svg.match(/<circle cx="(.*?)".*? r="(.*?)"/).slice(1).map(Number);
  const onSphere = middles(pixelRuns(svg)).map((point) => point.map((value) => (value - centre) / radius));
  for (const points of [portrait, onSphere]) {
    assert(points.length > 50);
    for (const point of points) assertClose(Math.hypot(...point), 1, 0.005);
  }
});

Deno.test("linePlot() draws a jump as a jump, saved on both sides or not", async () => {
  const at = (t) => t < 1.3 ? t : t - 2;
  for (const solution of [oneStep(at, [0, 2]), { ...oneStep(at, [0, 2]), t: [0, 1.3, 1.3, 2], y: [0, 1.3, -0.7, 0] }]) {
    const svg = await drawn(linePlot(solution));
    assertClose(runs(svg).map((run) => [run[0], run.at(-1)]), [[[0, 0], [1.3, 1.3]], [[1.3, -0.7], [2, 0]]], 0.005);
    for (const [t, y] of runs(svg).flat()) assertClose((y - t) * (y - t + 2), 0, 0.02);
    const dotted = svg.replace(/stroke="#0072b2" stroke-dasharray="1 3" fill="none"/, 'fill="none" stroke="jump"');
    assertClose(runs(dotted, { color: "jump" }), [[[1.3, 1.3], [1.3, -0.7]]], 0.005);
  }
});

Deno.test("linePlot() joins a few thousand true points of a noisy path", async () => {
  let reads = 0;
  const path = solve(additiveSde({ f: () => [0], noise: [[1]], y0: [0], span: [0, 1] }), { steps: 4, seed: 1 });
  const svg = await drawn(linePlot({ ...path, at: (t) => (reads++, path.at(t)) })), lines = runs(svg);
  assert(reads < 12_000 && lines.length === 1 && lines[0].length > 500 && !svg.includes("resolved"));
  for (const [t, y] of lines[0].slice(1, -1)) assertClose(y, path.at(Math.max(0, Math.min(1, t))).get(0), 0.1);
});

Deno.test("linePlot() draws the y that replaces a solution's own", async () => {
  for (const solution of [oneStep(Math.sin, [0, 9]), oneStep((t) => [t, t], [0, 9])]) {
    assertClose(runs(await drawn(linePlot({ ...solution, y: [2, 5] }))), [[[0, 2], [9, 5]]], 0.01);
  }
});

Deno.test("linePlot() joins nothing that it could not resolve, and says so", async () => {
  let reads = 0;
  const state = new Float64Array(2 ** 15), at = (t) => (reads++, state.fill(Math.sin(1e4 * t), 0, 1));
  const solution = { t: [0, 1], y: [at(0).slice(), at(1).slice()], continuous: true, at };
  const svg = await drawn(linePlot(solution, { components: [0] }));
  assert(reads <= 260 && texts(svg).includes("dots: not resolved"));
  for (const run of pixelRuns(svg)) assertClose(run[0][0], run.at(-1)[0], 1);
  const near = await drawn(linePlot(solution, { components: [0], xRange: [0, 2e-3] }));
  assertFollows(near, (t) => Math.sin(1e4 * t));
  assertEquals(texts(near).filter((text) => text.includes("resolved")), []);
});
