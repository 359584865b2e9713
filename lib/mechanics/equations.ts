/** Hamilton's equations, and what else the graph of an energy tells. */
import { forward, reverse } from "../formula/graph/derivatives.ts";
import { buildProgram, dependence, inline, perProgram, type Program } from "../formula/graph/program.ts";
import type { Node } from "../formula/graph/graph.ts";
import type { Reading } from "../formula/reader/trace.ts";

/** Programs of t, the state (q, p) and the parameters. */
export interface Equations {
  readonly energy: Program;
  /** ∂H/∂p, and −∂H/∂q. */
  readonly velocity: Program;
  readonly force: Program;
  /** Both, one after the other. */
  readonly field: Reading;
  /** Whether H = T(t, p) + V(t, q). */
  readonly separable: boolean;
  /** Whether the velocity depends on time, and whether it is linear in p. */
  readonly drivenVelocity: boolean;
  readonly linearVelocity: boolean;
}

/** The equations of an energy H(t, q, p, parameters). */
export const equationsOf: (H: Reading) => Equations = perProgram((H: Reading) => {
  const n = H.inputs[1].length;
  const energy = buildProgram(
    [1, 2 * n, H.inputs[3].length],
    (graph, t, y, parameters) => inline(graph, H, [t, y.slice(0, n), y.slice(n), parameters]),
  );
  const { graph, inputs } = energy, [t, y] = inputs, q = y.slice(0, n), p = y.slice(n);
  const gradient = reverse(graph, energy.outputs, [graph.one], y);
  const velocity = gradient.slice(n), force = gradient.slice(0, n).map((slope) => graph.neg(slope));

  function reads(outputs: readonly Node[], variables: readonly Node[]): boolean {
    const depends = dependence(graph, variables);
    return outputs.some((node) => depends[node]);
  }

  return {
    energy,
    velocity: { graph, inputs, outputs: velocity },
    force: { graph, inputs, outputs: force },
    field: { graph, inputs, outputs: [...velocity, ...force], shape: [2 * n], complex: false, fixed: H.fixed },
    separable: !reads(velocity, q) && !reads(force, p),
    drivenVelocity: reads(velocity, t),
    linearVelocity: !reads(forward(graph, velocity, p, graph.variables(n)), p),
  };
});
