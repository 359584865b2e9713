/** The fast path of a sweep: points that share one program run side by side in the SIMD lanes of the Taylor method. */
import { copy, sizeOf } from "../../array/dense.ts";
import type { Definition, FieldProblem, Method, Problem } from "../../core/contracts.ts";
import { compile } from "../../formula/emit/compile.ts";
import { packParameters, parameterRanges, type Parameters, signature } from "../../formula/graph/parameters.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import { type Opened, withParameters } from "../../model/definition.ts";
import { placedOf } from "../../model/placed_formula.ts";
import { lanesFor } from "../../ode/taylor/lanes.ts";
import { checkWanted } from "../../platform/threads.ts";
import type { SolveOptions } from "../../solve/options.ts";
import type { Settings } from "../../solve/stepping/options.ts";
import type { Readout } from "../paths/readout.ts";
import { originOf } from "../../core/methods.ts";
import { taylorSeries } from "../../ode/taylor/taylor_series.ts";

/** Solves `count` points into the rows of `values`, and returns a flag for each: not zero if that has been done. */
export type LaneSolver = (count: number, parametersOf: (k: number) => Parameters, values: Float64Array) => Uint8Array;

/** Writes all parameters of a point packed, given its own. It returns false if those need another program. */
function packer(
  { parameters, packed }: Definition,
  fixed: Set<string>,
): (out: Float64Array, own: Parameters) => boolean {
  const ranges = parameterRanges(parameters);
  return (out, own) => {
    copy(out, packed);
    for (const name in own) {
      const value = own[name], usual = parameters[name], exact = fixed.has(name), { start } = ranges.get(name)!;
      if (typeof value === "number" && typeof usual === "number" && !exact) out[start] = value;
      else if (signature(value, exact) === signature(usual, exact)) out.set(packParameters(value), start);
      else return false;
    }
    return true;
  };
}

/** Writes the start of a point, given its own parameters and all of them packed. */
function starter(problem: Problem): (y0: Float64Array, own: Parameters, packed: Float64Array) => void {
  const { start, definition } = problem, { startProgram } = definition!;
  if (!startProgram) return (y0) => copy(y0, start.data);
  const run = compile(startProgram), given = new Float64Array(startProgram.outputs.length);
  // The builder may make another state of what the user gives, such as a density matrix of a ket.
  const isState = sizeOf(startProgram.shape) === sizeOf(start.shape) && given.length <= start.data.length;
  return (y0, own, packed) => {
    run(given, packed);
    if (isState || !allFinite(given)) y0.fill(0).set(given);
    else y0.set(withParameters(problem, own).start.data);
  };
}

/**
 * A solver for the points around `problem`, if its settings allow lanes. It leaves out a point whose parameters need
 * another program, and one that fails. So whether a point runs in a lane depends on no other point.
 */
export function laneSolver(
  problem: Problem,
  options: Opened<SolveOptions>,
  settings: Settings,
  readout: Readout,
): LaneSolver | undefined {
  const plain = (problem as FieldProblem).program && !options.events?.length && Number.isFinite(problem.span[1]);
  // That default is a series too, which keeps no more structure than Taylor's, and is slower than its lanes.
  const swaps = !options.method && originOf(settings.method)?.builder === "dysonSeries";
  const solveAll = plain
    ? lanesFor(problem, swaps ? { ...settings, method: taylorSeries() as Method } : settings)
    : undefined;
  if (!solveAll) return undefined;
  const definition = problem.definition!, observed = placedOf(options.observe)?.scope;
  const fixed = [...definition.readings, ...observed?.readings ?? []].flatMap((reading) => reading.fixed);
  const fill = packer(definition, new Set(fixed));
  const begin = starter(problem), { times, state } = readout;

  return (count, parametersOf, values) => {
    const solved = new Uint8Array(count), running = new Map<number, Parameters>();
    solveAll({
      count,
      times,
      stops: settings.stops,
      load(k, y0, packed) {
        checkWanted();
        const own = parametersOf(k);
        if (!fill(packed, own)) return false;
        running.set(k, own);
        begin(y0, own, packed);
        return Boolean(solved[k] = Number(allFinite(y0)));
      },
      save(k, row, y) {
        copy(state.data, y);
        if (observed) fill(observed.packed, running.get(k)!);
        if (!readout.file(values, k, row, times[row])) solved[k] = 0;
        if (row === times.length - 1) running.delete(k);
      },
      decline: (k) => void (solved[k] = 0),
    });
    return solved;
  };
}
