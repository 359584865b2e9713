// @ts-nocheck: tests are untyped
import { formula, ode, sweep } from "@lieflow/lieflow";
import { heatMap, linePlot } from "@lieflow/lieflow/plot";
import { chartOf } from "../../lib/plot/figure.ts";
import { assertClose, assertEquals, assertThrows } from "../support/assert.ts";

/** The state is (a·t, b·t). */
const problem = ode({ f: formula((_, _y, { a, b }) => [a, b]), parameters: { a: 0, b: 0 }, y0: [0, 0], span: [0, 1] });
const over = { a: [1, 2, 4], b: [10, 20] }, observe = formula((_, [x, y]) => x + y);
const chart = (figure) => chartOf("test", "the figure", figure);

Deno.test("heatMap() draws a sweep over its first two axes, with a panel for each entry or time", async () => {
  const { raster, x, y } = chart(heatMap(await sweep(problem, { over, observe })));
  assertEquals([[...raster.x], [...raster.y], x.label, y.label], [over.a, over.b, "a", "b"]);
  assertClose(raster.values, [11, 21, 12, 22, 14, 24], 1e-12);
  const { charts } = chart(heatMap(await sweep(problem, { over, saveAt: [0.5, 1] })));
  assertEquals(charts.map(({ title }) => title), ["t = 0.5", "t = 0.5", "t = 1", "t = 1"]);
  assertClose(charts[1].raster.values, [5, 10, 5, 10, 5, 10], 1e-12);
  const line = await sweep(problem, { over: { a: [1, 2] }, observe });
  assertThrows(() => heatMap(line), TypeError, "Use linePlot");
});

Deno.test("linePlot() draws a sweep along its first axis, or along time", async () => {
  const across = chart(linePlot(await sweep(problem, { over, observe })));
  assertEquals([across.x.label, across.curves.map(({ label }) => label)], ["a", ["b = 10", "b = 20"]]);
  assertClose([...across.curves[1].x, ...across.curves[1].y], [1, 2, 4, 21, 22, 24], 1e-12);
  const along = chart(linePlot(await sweep(problem, { over, saveAt: [0, 0.5] }), { components: [0] }));
  assertEquals([along.x.label, along.curves[5].label], ["t", "a = 4, b = 20"]);
  assertClose(along.curves[5].y, [0, 2], 1e-12);
});
