/** The initial positions and momenta, each of which may be a formula of the parameters. */
import type { Dense } from "../array/dense.ts";
import { toVector } from "../array/input.ts";
import type { RealInput } from "../array/types.ts";
import type { Definition } from "../core/contracts.ts";
import { remembered } from "../core/remembered.ts";
import { buildProgram, inline } from "../formula/graph/program.ts";
import type { Reading } from "../formula/reader/trace.ts";
import { placedOf } from "../model/placed_formula.ts";

/** The definition with the whole initial state as one program, if q0 or p0 is a formula. */
function withStart(definition: Definition, given: unknown[], values: Float64Array[]): Definition {
  const from = given.map((start) => placedOf(start)?.examine([]).reading), { shared, packed } = definition;
  if (!from.some(Boolean)) return definition;
  function join(): Reading {
    const program = buildProgram(
      [packed.length],
      (graph, parameters) =>
        from.flatMap((one, k) =>
          one ? inline(graph, one, [parameters]) : Array.from(values[k], (x) => graph.constant(x))
        ),
    );
    const fixed = from.flatMap((one) => one?.fixed ?? []);
    return { ...program, shape: [program.outputs.length], complex: false, fixed };
  }
  // It is kept for other parameters, so that it is compiled once.
  return { ...definition, startProgram: remembered(shared, "joined start", join, from) };
}

function readList(action: string, name: string, given: unknown): Dense {
  const data = toVector((placedOf(given)?.call() ?? given) as RealInput, name, { action });
  return { shape: [data.length], complex: false, data };
}

/** The checked start, and the definition that knows how it follows from the parameters. */
export function readStart(
  action: string,
  q0: unknown,
  p0: unknown,
  definition: Definition,
): { q: Dense; p: Dense; definition: Definition } {
  const q = readList(action, "q0", q0), p = readList(action, "p0", p0), n = q.data.length;
  if (p.data.length !== n || n === 0) {
    throw new TypeError(
      `Cannot ${action}: q0 has ${n} entries and p0 has ${p.data.length}, but both need the same, 1 or more`,
    );
  }
  return { q, p, definition: withStart(definition, [q0, p0], [q.data, p.data]) };
}
