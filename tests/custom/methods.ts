/** Methods and a problem as a user would write them. They are typed, so that the check of types covers the contract. */
import { customMethod, customProblem } from "@lieflow/lieflow";

/** Heun's method, with Euler's as its estimate. */
export const heun = customMethod({
  name: "my Heun",
  order: 2,
  errorOrder: 1,
  needs: "field",
  prepare({ f, size }) {
    const first = new Float64Array(size), second = new Float64Array(size);
    return {
      step(t, h, y, out, error) {
        f(t, y, first);
        f(t + h, y.map((x, i) => x + h * first[i]), second);
        y.forEach((x, i) => out[i] = x + h * (first[i] + second[i]) / 2);
        error?.set(first.map((x, i) => h * (second[i] - x) / 2));
      },
    };
  },
});

/** The Adams-Bashforth method of order 2, for unequal steps. */
export const adams = customMethod({
  name: "Adams-Bashforth",
  order: 2,
  needs: "field",
  multistep: true,
  prepare({ f, size }) {
    let last: { h: number; slope: Float64Array } | undefined, tried: typeof last;
    return {
      step(t, h, y, out) {
        const slope = new Float64Array(size);
        f(t, y, slope);
        y.forEach((x, i) => out[i] = x + h * slope[i] + (last ? h * h / 2 * (slope[i] - last.slope[i]) / last.h : 0));
        tried = { h, slope };
      },
      accept: () => last = tried,
      restart: () => last = undefined,
    };
  },
});

/** Platen's form of Milstein's method, for one Wiener process. */
export const milstein = customMethod({
  name: "my Milstein",
  order: 1,
  needs: "noise",
  prepare({ f, noise, increments, size }) {
    const dw = new Float64Array(1), one = Float64Array.of(1), g = new Float64Array(size), moved = g.slice();
    return {
      step(t, h, y, out) {
        increments(t, h, dw);
        f(t, y, out);
        noise(t, y, one, g);
        noise(t, y.map((x, i) => x + Math.sqrt(h) * g[i]), one, moved);
        const area = (dw[0] ** 2 - h) / (2 * Math.sqrt(h));
        y.forEach((x, i) => out[i] = x + h * out[i] + g[i] * dw[0] + (moved[i] - g[i]) * area);
      },
    };
  },
});

/** The product rectangle rule for D^(1/2) y = rate·g(t, y) and y = 0 at the start. It reads all its earlier steps. */
export const abel = customMethod<(t: number, y: number) => number>({
  name: "product rectangles",
  order: 1,
  needs: { problem: "Abel" },
  multistep: true,
  prepare({ data: g, parameters }) {
    const past: { from: number; to: number; value: number }[] = [];
    let tried: typeof past[number];
    return {
      step(t, h, y, out) {
        tried = { from: t, to: t + h, value: Number(parameters.rate) * g(t, y[0]) };
        const weight = (s: number) => 2 * Math.sqrt(Math.max(0, t + h - s) / Math.PI);
        out[0] = [...past, tried].reduce((sum, { from, to, value }) => sum + value * (weight(from) - weight(to)), 0);
      },
      accept: () => past.push(tried),
    };
  },
});

export const ramp = customProblem({
  name: "Abel",
  data: (_t: number, _y: number) => 1,
  method: abel,
  parameters: { rate: 1 },
  stops: [0.3],
  y0: [0],
  span: [0, 2],
});

export default { problem: ramp, steps: 5 };
