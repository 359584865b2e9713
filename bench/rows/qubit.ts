/** A driven qubit: H = 10σz + cos(t)σx from spin up, for 200 units of time. */
import {
  type ComplexArray,
  formula,
  type ParameterValues,
  schrodinger,
  type SchrodingerSpec,
  solve,
  terms,
} from "@lieflow/lieflow";
import references from "../peers/references.json" with { type: "json" };
import { type Case, once, relativeError } from "../row.ts";

const REFERENCE = { re: references.qubit.slice(0, 2), im: references.qubit.slice(2) };

function qubit(name: string, H: SchrodingerSpec<ParameterValues>["H"]): Case<ComplexArray> {
  const problem = once(() => schrodinger({ H, y0: [1, 0], span: [0, 200] }));
  return {
    name,
    run: (rtol) => solve(problem(), { rtol, atol: rtol / 100, saveAt: [200] }).final,
    tune: (final) => relativeError(final, REFERENCE),
    peersOf: "qubit",
  };
}

export default [
  qubit("qubit", formula((t: number) => [[10, Math.cos(t)], [Math.cos(t), -10]])),
  qubit("qubit, closure", terms([[10, 0], [0, -10]], [[[0, 1], [1, 0]], Math.cos])),
];
