/** The driven Ising chain H = ΣZZ + (1 + 0.5 sin t)ΣX with open ends, from the first basis state. */
import { type ComplexArray, schrodinger, type Solution, solve, terms } from "@lieflow/lieflow";
import { pauliSum } from "@lieflow/lieflow/quantum";

/** The solution up to time `end`, with nothing saved on the way. */
export function driveChain(qubits: number, end: number, rtol: number): Solution<ComplexArray> {
  const everywhere = (letters: string) => {
    const places = Array.from({ length: qubits - letters.length + 1 }, (_, site) => "I".repeat(site) + letters);
    return pauliSum(Object.fromEntries(places.map((string) => [string.padEnd(qubits, "I"), 1])));
  };
  const H = terms(everywhere("ZZ"), [everywhere("X"), (t) => 1 + 0.5 * Math.sin(t)]);
  const y0 = new Float64Array(2 ** qubits).fill(1, 0, 1);
  return solve(schrodinger({ H, y0, span: [0, end] }), { rtol, atol: rtol / 100, saveAt: [] });
}
