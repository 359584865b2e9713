/** The excited population of a qubit after ten periods of its drive, for 64 detunings and 64 amplitudes. */
import { formula, linspace, ode, type RealArray, sweep } from "@lieflow/lieflow";
import references from "../peers/references.json" with { type: "json" };
import { natively } from "../natively.ts";
import { type Case, once, relativeError } from "../row.ts";

/** Every so-manieth point has a reference. */
const SAMPLING = 67;

const problem = once(() =>
  ode({
    f: formula((t, [a, b, c, d], { detuning, amplitude }) => {
      const bias = (detuning + amplitude * Math.cos(t)) * 0.5;
      return [bias * c + 0.25 * d, 0.25 * c - bias * d, -bias * a - 0.25 * b, bias * b - 0.25 * a];
    }),
    parameters: { detuning: 0, amplitude: 0 },
    y0: [1, 0, 0, 0],
    span: [0, 20 * Math.PI],
  })
);
const over = { detuning: linspace(-5, 5, 64), amplitude: linspace(0, 10, 64) };
const observe = formula((_, y) => y[1] ** 2 + y[3] ** 2);

const map: Case<RealArray> = {
  name: "map",
  run: async (rtol, workers) =>
    (await sweep(problem(), { over, observe, rtol, atol: rtol, workers, progress: false })).y,
  tune: ({ data }) => relativeError(data.filter((_, k) => k % SAMPLING === 0), references.map),
};

export default [map, ...natively(map)];
