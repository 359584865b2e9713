/** A driven qubit: H = 10σz + cos(t)σx from spin up, for 200 units of time. */
import { type ComplexArray, schrodinger, type SchrodingerSpec, solve, terms } from "@lieflow/lieflow";
import { type Case, relativeError } from "../row.ts";

/** From SciPy's DOP853 at rtol 3e-14. */
const REFERENCE = { re: [0.791888963119, -0.021572391342], im: [-0.608466709139, -0.047061299284] };

function qubit(name: string, H: SchrodingerSpec["H"], target?: number): Case<ComplexArray> {
  return {
    name,
    run: (rtol) =>
      solve(schrodinger({ H, y0: [1, 0], span: [0, 200] }), { rtol, atol: rtol / 100, saveAt: [200] }).final,
    tune: (final) => relativeError(final, REFERENCE),
    peersOf: "qubit",
    target,
  };
}

export default [
  qubit("qubit", terms([[10, 0], [0, -10]], [[[0, 1], [1, 0]], Math.cos]), 200),
  qubit("qubit, H returned", (t) => [[10, Math.cos(t)], [Math.cos(t), -10]]),
];
