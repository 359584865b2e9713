/**
 * The jet of a solution: its Taylor coefficients at one point, in powers of τ/unit. Row k holds coefficient k of the
 * state, and then of each watched series. The last row holds the state alone.
 */
import type { Node } from "../../formula/graph/graph.ts";
import type { Program } from "../../formula/graph/program.ts";
import type { Expansion } from "./recurrences.ts";

/** The jet with every order written out, which keeps a small one in registers and drops the terms that vanish. */
export function unrolledJet(expansion: Expansion, order: number, unit: number): Program {
  const { graph, time, state, slopes, steady, watches } = expansion;
  const rows = [(node: Node) => node], outputs: Node[] = [];
  let y = state;
  for (let k = 0; k < order; k++) {
    /** The terms are added from the middle outwards, which is the order in which they become known. */
    const sum = (term: (j: number) => Node, bothHalves = true) => {
      let total = graph.zero;
      for (let j = (k - 1) >> 1; j > 0; j--) {
        total = graph.add(total, term(j));
        if (bothHalves) total = graph.add(total, term(k - j));
      }
      return total;
    };
    const withMiddle = (term: (j: number) => Node) => graph.add(sum(term), k % 2 === 0 ? term(k / 2) : graph.zero);
    const times = (a: Node, b: Node) => (j: number) => graph.mul(rows[j](a), rows[k - j](b));
    const inner = (a: Node, b: Node) => {
      if (a !== b) return withMiddle(times(a, b));
      const half = sum(times(a, a), false);
      return graph.add(graph.add(half, half), k % 2 === 0 ? times(a, a)(k / 2) : graph.zero);
    };
    const weighted = (a: Node, b: Node) =>
      withMiddle((j) => graph.mul(graph.mul(rows[j](a), graph.constant(j)), rows[k - j](b)));
    if (k > 0) {
      rows.push(
        expansion.coefficients(
          { inverse: graph.constant(1 / k), inner, weighted },
          graph.constant(k === 1 ? unit : 0),
          y,
        ),
      );
    }
    outputs.push(...y, ...watches.map(({ series }) => rows[k](series)));
    y = slopes.map((slope) => graph.mul(rows[k](slope), graph.constant(unit / (k + 1))));
  }
  return { graph, inputs: [[time], state, steady], outputs: [...outputs, ...y] };
}
