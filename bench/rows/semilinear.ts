/** uₜ = Lu + weight·(u²)ₓ on a Fourier grid. The references are every eighth point, from `peers/semilinear.py`. */
import { fourierGrid, fourierPart, type FourierPartSpec, type RealArray, semilinearOde, solve } from "@lieflow/lieflow";
import { type Case, relativeError } from "../row.ts";
import references from "../semilinear_references.json" with { type: "json" };

interface Wave {
  n: number;
  box: [number, number];
  symbol: FourierPartSpec["symbol"];
  weight: number;
  start(x: number): number;
  end: number;
}

function wave(name: keyof typeof references, { n, box, symbol, weight, start, end }: Wave): Case<RealArray> {
  const grid = fourierGrid({ shape: [n], box: [box] }), flux = new Float64Array(n);
  function f(_: number, u: RealArray): RealArray {
    for (let i = 0; i < n; i++) flux[i] = weight * u.get(i) ** 2;
    return grid.derivative(flux);
  }
  const problem = () =>
    semilinearOde({ linear: fourierPart({ grid, symbol }), f, y0: grid.coordinates[0].map(start), span: [0, end] });
  return {
    name,
    run: (rtol) => solve(problem(), { rtol, atol: rtol / 100, saveAt: [end] }).final,
    tune: (final) => relativeError(final.step(8), references[name]),
  };
}

export default [
  wave("Kuramoto-Sivashinsky", {
    n: 128,
    box: [0, 32 * Math.PI],
    symbol: ([k]) => k ** 2 - k ** 4,
    weight: -0.5,
    start: (x) => Math.cos(x / 16) * (1 + Math.sin(x / 16)),
    end: 30,
  }),
  wave("Korteweg-de Vries", {
    n: 256,
    box: [-30, 30],
    symbol: ([k]) => ({ im: k ** 3 }),
    weight: -3,
    start: (x) => 0.5 / Math.cosh((x + 5) / 2) ** 2 + 0.25 / Math.cosh(x / Math.sqrt(8) - 1) ** 2,
    end: 5,
  }),
];
