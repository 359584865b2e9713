// @ts-nocheck: tests are untyped
import { heatMap, linePlot, panels, spherePlot } from "@lieflow/lieflow/plot";
import { Buffer } from "node:buffer";
import { inflateSync } from "node:zlib";
import { assert, assertClose, assertEquals } from "../support/assert.ts";
import { runs, texts } from "./read_svg.ts";

async function narrow(figure) {
  const bundle = await figure[Symbol.for("Jupyter.display")]();
  return inflateSync(Buffer.from(bundle["application/vnd.lieflow.narrow.v1"], "base64")).toString();
}

Deno.test("a figure carries a layout that fits 358 pixels unshrunk, whatever its labels", async () => {
  const long = "the relative error of the energy at the end of the run, beside that of the reference";
  const line = linePlot({ x: [0, 1], y: [0, 1e-7], label: long }, { title: long, xLabel: long, yLabel: long });
  const svg = await narrow(panels([line, heatMap([[0, 1], [2, 3]]), spherePlot({ y: [1, 0, 0] })], { width: 700 }));
  const [, width, box] = svg.match(/width="(\d+)" height="\d+" viewBox="0 0 (\d+)/);
  assert(width === box && width > 340 && width <= 358, width);
  assertEquals(svg.split('class="panel"').length - 1, 3);
  assertEquals(texts(svg).join(" ").split(long).length - 1, 4);
});

Deno.test("the narrow layout draws the same data", async () => {
  const lines = runs(await narrow(linePlot({ x: [0, 1, 2], y: [0, 3, 1] })));
  assertClose(lines[0], [[0, 0], [1, 3], [2, 1]], 0.02);
});

Deno.test("a figure whose labels break into lines still fits a given size", async () => {
  const series = ["a", "b", "c", "d", "e", "the method that has by far the longest name"]
    .map((label) => ({ x: [0, 1], y: [0, 1e-7], label }));
  const figure = linePlot(series, { title: "Work and precision", yLabel: "relative error of the final state" });
  for (const [width, height] of [[358, 420], [325, 300], [600, 260]]) {
    const svg = await figure.toSvg({ width, height });
    assert(svg.includes(`viewBox="0 0 ${width} ${height}"`) && runs(svg).width > width - 110);
  }
});

Deno.test("a stacked panel borrows its vertical label from its own row alone", async () => {
  const figures = ["energy", "", "", ""].map((yLabel) => linePlot({ x: [0, 1], y: [0, 1] }, { yLabel }));
  assertEquals(texts(await narrow(panels(figures))).filter((text) => text === "energy").length, 2);
});
