// @ts-nocheck: tests are untyped
import { complexView } from "../../lib/array/dense.ts";
import { fft, ifft } from "../../lib/linalg/fft.ts";
import { AxisFft } from "../../lib/linalg/fft/plan.ts";
import { Workspace } from "../../lib/wasm/workspace.ts";
import { assertClose, assertThrows } from "../support/assert.ts";
import { seeded } from "../support/random.ts";

const random = seeded(5);
const randomData = (shape) => Float64Array.from({ length: 2 * shape.reduce((a, b) => a * b) }, random);

/** The transform along one axis, from its definition. */
function plainDft(data, shape, axis) {
  const size = data.length / 2, n = shape[axis], inner = shape.slice(axis + 1).reduce((a, b) => a * b, 1);
  const roots = Array.from({ length: n }, (_, k) => [Math.cos(2 * Math.PI * k / n), -Math.sin(2 * Math.PI * k / n)]);
  const out = new Float64Array(2 * size);
  for (let at = 0; at < size; at++) {
    const k = Math.floor(at / inner) % n;
    for (let j = 0; j < n; j++) {
      const from = at + (j - k) * inner, root = roots[j * k % n];
      out[at] += root[0] * data[from] - root[1] * data[size + from];
      out[size + at] += root[1] * data[from] + root[0] * data[size + from];
    }
  }
  return out;
}

function checkShape(shape, axes = shape.map((_, axis) => axis)) {
  const data = randomData(shape), x = complexView(data, shape), spectrum = fft(x, { axes });
  const expected = axes.reduce((result, axis) => plainDft(result, shape, axis), data);
  assertClose(spectrum, complexView(expected, shape), 2e-14 * Math.sqrt(data.length), `${shape}`);
  assertClose(ifft(spectrum, { axes }), x, 5e-15, `round trip of ${shape}`);
}

Deno.test("fft() equals the plain transform at every length up to 260, as a row and as columns", () => {
  for (let n = 1; n <= 260; n++) {
    checkShape([n]);
    checkShape([n, 3], [0]);
  }
});

Deno.test("fft() equals the plain transform at lengths beyond the cache", () => {
  for (const n of [1031, 2062, 2187, 2310, 2809, 4096]) checkShape([n]);
});

Deno.test("fft() transforms two and three axes", () => {
  for (const shape of [[15, 15], [8, 38], [59, 6], [1, 7], [7, 1], [4, 6, 10], [3, 5, 7], [5, 61, 3]]) {
    checkShape(shape);
  }
  checkShape([3, 12, 5], [1]);
});

Deno.test("fft() finds the one frequency of a wave of large prime length", () => {
  const n = 100003,
    angle = (j) => 2 * Math.PI * (j * 777 % n) / n,
    wave = (f) => new Float64Array(n).map((_, j) => f(j));
  const spectrum = fft({ re: wave((j) => Math.cos(angle(j))), im: wave((j) => Math.sin(angle(j))) });
  assertClose(spectrum, wave((k) => k === 777 ? n : 0), 1e-9);
});

Deno.test("AxisFft.filter() shifts a line when its factors are those of a shift", () => {
  for (const shape of [[12, 1], [9, 1], [118, 1], [59, 1], [20, 5], [61, 2], [4, 2], [6, 2], [4096, 2]]) {
    const [n, inner] = shape, size = n * inner, data = randomData(shape), out = new Float64Array(2 * size);
    const axis = new AxisFft(new Workspace("collected"), shape, 0);
    const angles = Array.from(axis.frequencies, (k) => 2 * Math.PI * k / n);
    axis.filter(out, data, Float64Array.from([...angles.map(Math.cos), ...angles.map(Math.sin)]));
    assertClose(out, data.map((_, i) => data[i - i % size + (i + inner) % size]), 1e-14, `${shape}`);
  }
});

Deno.test("fft() refuses empty arrays, bad axes and entries that are not finite", () => {
  assertThrows(() => fft([]), TypeError, "empty");
  assertThrows(() => fft([1, NaN]), RangeError, "[1] is NaN");
  assertThrows(() => fft([1, 2], { axes: [1] }), RangeError, "axes[0] is 1");
  assertThrows(() => ifft([[1, 2]], { axes: [1, -1] }), RangeError, "twice");
});
