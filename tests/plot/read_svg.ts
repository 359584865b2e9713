// @ts-nocheck: tests are untyped
/** Reads a figure back as a person would: positions are turned into values through the labelled ticks. */
import { Buffer } from "node:buffer";
import { inflateSync } from "node:zlib";
import { assert } from "../support/assert.ts";

const BLUE = "#0072b2";
const ENTITIES = { lt: "<", gt: ">", amp: "&" };

export function texts(svg) {
  return [...svg.matchAll(/<text[^>]*>([^<]*)</g)].map(([, text]) =>
    text.replace(/&(#?)(\w+);/g, (_, hash, name) => hash ? String.fromCharCode(name) : ENTITIES[name])
  );
}

/** The points of each connected part of the lines of one colour, in pixels. */
export function pixelRuns(svg, color = BLUE) {
  const paths = [...svg.matchAll(new RegExp(`<path d="([^"]*)" fill="none" stroke="${color}"`, "g"))];
  return paths.flatMap(([, d]) => d.split("M").slice(1)).map((run) => {
    const numbers = run.match(/-?[\d.]+/g).map(Number), points = [numbers.slice(0, 2)];
    for (let k = 2; k < numbers.length; k += 2) points.push(points.at(-1).map((value, i) => value + numbers[k + i]));
    return points;
  });
}

function tickValue(label) {
  const plain = label.replaceAll("−", "-").replace(/^10([⁻⁰¹²³⁴-⁹]+)/, (_, power) => `1e${power.normalize("NFKD")}`);
  return Number(plain.replace("−", "-"));
}

/** The same in the units of the axes of a figure with one panel. */
export function runs(svg, { color = BLUE, log = false } = {}) {
  const [, width, height, content] = svg.match(/<svg width="(\d+)" height="(\d+)"[^>]*>(.*?)<\/svg>/);
  const [toX, toY] = ["middle", "end"].map((anchor, axis) => {
    const pattern = new RegExp(
      `<text text-anchor="${anchor}" transform="translate\\(([^,]*),([^)]*)\\)" font-size="11px"[^>]*>(.*?)<`,
      "g",
    );
    // Labels beside the vertical axis have their baseline 3 pixels below the tick.
    const ticks = [...svg.matchAll(pattern)].map((
      m,
    ) => [m[1 + axis] - 3 * axis, (log ? Math.log : Number)(tickValue(m[3]))]);
    const [[p, a], [q, b]] = [ticks[0], ticks.at(-1)];
    return (pixel) => (log ? Math.exp : Number)(a + (b - a) * (pixel - p) / (q - p));
  });
  const lines = pixelRuns(content, color).map((run) => run.map(([x, y]) => [toX(x), toY(y)]));
  return Object.assign(lines, { width: Number(width), height: Number(height), toX, toY, content });
}

/** The first embedded image: `level(u, v)` is its colour from 0 to 1, or NaN if blank, with (0, 0) at the bottom left. */
export function image(svg, index = 0) {
  const file = Buffer.from([...svg.matchAll(/base64,([^"]*)/g)][index][1], "base64");
  const width = file.readUInt32BE(16), height = file.readUInt32BE(20), at = file.indexOf("IDAT");
  const rows = inflateSync(file.subarray(at + 4, at + 4 + file.readUInt32BE(at - 4)));
  const top = file.readUInt32BE(file.indexOf("PLTE") - 4) / 3 - 2;
  const level = (u, v) =>
    ((rows[Math.floor((1 - v) * height) * (width + 1) + 1 + Math.floor(u * width)] || NaN) - 1) / top;
  return { level, highest: (rows.reduce((a, b) => Math.max(a, b)) - 1) / top };
}

/** The picture of a figure as a notebook gets it. */
export async function drawn(figure) {
  return (await figure[Symbol.for("Jupyter.display")]())["image/svg+xml"];
}

/**
 * Asserts that the blue line of a plot is the graph of `exact`: in each column of pixels, it reaches as high and as low
 * as the function does, to within a pixel across and `pixels` up.
 */
export function assertFollows(svg, exact, { perPixel = 24, pixels = 1.5 } = {}) {
  const lines = runs(svg), { width, toX, toY } = lines, tolerance = pixels * Math.abs(toY(1) - toY(0));
  const [inked, truth] = [0, 1].map(() => Array.from({ length: width }, () => [Infinity, -Infinity]));
  function widen(columns, u, value) {
    const column = columns[Math.floor(u)];
    if (column) column[0] = Math.min(column[0], value), column[1] = Math.max(column[1], value);
  }
  for (const run of pixelRuns(lines.content)) {
    run.slice(1).forEach(([u, v], k) => {
      const [a, b] = run[k], count = Math.ceil(8 * Math.abs(u - a)) + 1;
      for (let j = 0; j <= count; j++) widen(inked, a + (u - a) * j / count, toY(b + (v - b) * j / count));
    });
  }
  for (let k = perPixel; k < (width - 1) * perPixel; k++) widen(truth, k / perPixel, exact(toX(k / perPixel)));
  for (const [name, one, other] of [["is drawn", inked, truth], ["is missing", truth, inked]]) {
    for (let u = 2; u < width - 2; u++) {
      const near = other.slice(u - 1, u + 2).flat(), [low, high] = one[u];
      const holds = low <= high && low > Math.min(...near) - tolerance && high < Math.max(...near) + tolerance;
      assert(holds && near.every(Number.isFinite), `at x = ${toX(u)}, the range ${one[u]} ${name}`);
    }
  }
}
