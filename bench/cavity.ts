/** An atom in a driven, lossy cavity, for 20 units of time. */
import { type ComplexArray, formula, linspace, terms } from "@lieflow/lieflow";
import { add, adjoint, expectation, multiply, operatorSum, scale } from "@lieflow/lieflow/linalg";
import { basisState, destroy, embed } from "@lieflow/lieflow/quantum";

export const saveAt = linspace(0, 20, 101);

/** The model with twice `photons` levels, and its photon number. */
export function cavity(photons: number) {
  const dims = [photons, 2], a = embed(destroy(photons), { dims, at: 0 }), lower = embed(destroy(2), { dims, at: 1 });
  const n = multiply(adjoint(a), a), coupling = multiply(adjoint(a), lower);
  const drive = formula((t: number) => 0.6 * (1 + 0.5 * Math.sin(t)));
  const H = terms(operatorSum([n, 0.5], coupling, adjoint(coupling)), [add(a, adjoint(a)), drive]);
  const jumps = [scale(a, Math.sqrt(0.2)), scale(lower, Math.sqrt(0.05))];
  const observe = (_: number, state: ComplexArray) => expectation(n, state);
  return { spec: { H, jumps, y0: basisState(dims, [0, 0]), span: [0, 20] }, observe };
}
