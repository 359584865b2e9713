/** The driven Ising chain H = ΣZZ + (1 + 0.5 sin t)ΣX with open ends, from the first basis state. */
import { type ComplexArray, formula, schrodinger, type Solution, solve, terms } from "@lieflow/lieflow";
import type { Operator } from "@lieflow/lieflow/linalg";
import { pauliSum } from "@lieflow/lieflow/quantum";

/** The sum of a Pauli string over all its places in an open chain. */
export function everywhere(letters: string, qubits: number): Operator {
  const places = Array.from({ length: qubits - letters.length + 1 }, (_, site) => "I".repeat(site) + letters);
  return pauliSum(Object.fromEntries(places.map((string) => [string.padEnd(qubits, "I"), 1])));
}

/** ΣZZ and ΣX. */
export function chainTerms(qubits: number): Operator[] {
  return [everywhere("ZZ", qubits), everywhere("X", qubits)];
}

/** The solution up to time `end`, with nothing saved on the way. */
export function driveChain([coupling, field]: Operator[], end: number, rtol: number): Solution<ComplexArray> {
  const H = terms(coupling, [field, formula((t: number) => 1 + 0.5 * Math.sin(t))]),
    y0 = new Float64Array(field.size).fill(1, 0, 1);
  return solve(schrodinger({ H, y0, span: [0, end] }), { rtol, atol: rtol / 100, saveAt: [] });
}
