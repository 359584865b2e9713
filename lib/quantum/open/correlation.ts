/** Correlations in the steady state, by the quantum regression theorem, and their spectra. */
import { checkArguments } from "../../array/arguments.ts";
import { complexView, type Dense, realView, toView } from "../../array/dense.ts";
import { toDense, toVector } from "../../array/input.ts";
import type { Complex, ComplexArray, RealArray, RealInput } from "../../array/types.ts";
import {
  denseDot,
  denseProduct,
  denseScaled,
  denseSum,
  denseTrace,
  denseTranspose,
} from "../../linalg/dense/dense_ops.ts";
import { norm } from "../../linalg/flat/vector.ts";
import { shiftedForms } from "../../linalg/iterative/shifted_forms.ts";
import { complexMatrixOf, type OperatorInput, toOperator } from "../../linalg/operator/operator_use.ts";
import { placeFormulas } from "../../model/definition.ts";
import type { ParameterValues } from "../../model/formula.ts";
import { problemBasics } from "../../model/problem.ts";
import { solve } from "../../solve/solve.ts";
import { withWorkspace, type Workspace } from "../../wasm/workspace.ts";
import { masterProblems } from "./master_problem.ts";
import { Resolvent } from "./resolvent.ts";
import { fixedPoint, readConstantSystem } from "./steady_state.ts";
import type { OpenSystemSpec } from "./system.ts";

/** The tolerance for a matrix of norm 1. */
const TOLERANCE = { rtol: 1e-10, atol: 1e-13 };

/** What `correlation` takes: two operators of an open system that does not depend on time. */
export interface CorrelationSpec<P = undefined> extends OpenSystemSpec<P> {
  /** The operator at the time τ. */
  A: OperatorInput;
  /** The operator at the time 0. */
  B: OperatorInput;
  /** The delays τ, of either sign and in any order. */
  times: RealInput;
}

/** What `spectrum` takes. */
export interface SpectrumSpec<P = undefined> extends Omit<CorrelationSpec<P>, "times"> {
  /** The angular frequencies ω, in any order. */
  frequencies: RealInput;
}

/** One half of a correlation without its constant: Tr(reader†·exp(Gτ)·start) for τ ≥ 0. `start` has no trace. */
interface Side {
  readonly reader: Dense;
  readonly start: Dense;
}

const adjoint = (M: Dense) => denseTranspose(M, true);

/** The steady state's part in both calls. ⟨A(−τ)B(0)⟩ is the conjugate of ⟨B†(τ)A†(0)⟩, which is the side `before`. */
function prepare(
  action: string,
  workspace: Workspace,
  spec: Record<"H" | "jumps", unknown> & Record<"A" | "B", OperatorInput>,
) {
  const system = readConstantSystem(action, spec, "Go to a frame in which it is constant"), { size: n } = system;
  const [A, B] = (["A", "B"] as const).map((name) => {
    const M = toOperator(spec[name], name, action);
    if (M.size === n) return complexMatrixOf(M);
    throw new TypeError(`Cannot ${action}: ${name} is ${M.size}×${M.size}, but H is ${n}×${n}`);
  });
  const resolvent = new Resolvent(workspace, system);
  const rho = withWorkspace((space) => fixedPoint(action, space, resolvent.onHermitian(space), n));
  function side(reader: Dense, M: Dense): Side {
    const moved = denseProduct(M, rho);
    return { reader, start: denseSum(moved, denseScaled(denseTrace(moved), rho), -1) };
  }
  const mirror = adjoint(A), after = side(mirror, B), symmetric = mirror.data.every((x, i) => x === B.data[i]);
  const constant = denseDot(mirror, denseScaled(denseDot(rho, B), rho));
  return { system, resolvent, after, before: symmetric ? after : side(B, mirror), constant };
}

/**
 * The correlation ⟨A(τ)B(0)⟩ in the steady state, with one complex value for each of the `times`.
 *
 * @example
 * ```ts
 * import { correlation, create, destroy, numberOperator } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const { re } = correlation({ H: numberOperator(3), jumps: [destroy(3)], A: destroy(3), B: create(3), times: [2] });
 * assert(Math.abs(re.get(0) - Math.exp(-1) * Math.cos(2)) < 1e-10);
 * ```
 */
export function correlation<P extends ParameterValues = ParameterValues>(spec: CorrelationSpec<P>): ComplexArray {
  checkArguments("correlation", arguments, 1, "Write correlation({ H, jumps, A, B, times })");
  const action = "find the correlation", opened = placeFormulas(action, spec, ["H", "jumps", "A", "B", "times"]);
  const times = toVector(opened.times, "times", { action }), values = new Float64Array(2 * times.length);
  const { system, after, before, constant } = withWorkspace((workspace) => prepare(action, workspace, opened));
  const problemFrom = masterProblems(system);
  for (const [{ reader, start }, sign] of [[after, 1], [before, -1]] as const) {
    const places = [...times.keys()].filter((k) => sign > 0 ? times[k] >= 0 : times[k] < 0);
    places.sort((a, b) => sign * (times[a] - times[b]));
    if (places.length === 0) continue;
    const saveAt = places.map((k) => sign * times[k]), size = norm(start.data) || 1;
    const unit = denseScaled({ re: 1 / size, im: 0 }, start);
    const basics = problemBasics<ComplexArray>("correlation", { y0: toView(unit), span: [0, saveAt.at(-1)!] });
    const observe = (_: number, X: ComplexArray): Complex => denseDot(reader, toDense(X, "the state"));
    const { re, im } = solve(problemFrom(basics, unit), { ...TOLERANCE, saveAt, observe }).y;
    places.forEach((place, k) => {
      values[place] = constant.re + size * re.data[k];
      values[times.length + place] = constant.im + sign * size * im.data[k];
    });
  }
  return complexView(values);
}

/**
 * The spectrum ∫⟨A(τ)B(0)⟩·exp(−iωτ) dτ over all τ, in the steady state. It leaves out the elastic line
 * 2π⟨A⟩⟨B⟩δ(ω). The integral is real if B is the adjoint of A, and for other pairs this is its real part.
 *
 * @example
 * ```ts
 * import { create, destroy, numberOperator, spectrum } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const S = spectrum({ H: numberOperator(3), jumps: [destroy(3)], A: destroy(3), B: create(3), frequencies: [-1] });
 * assert(Math.abs(S.get(0) - 4) < 1e-12);
 * ```
 */
export function spectrum<P extends ParameterValues = ParameterValues>(spec: SpectrumSpec<P>): RealArray {
  checkArguments("spectrum", arguments, 1, "Write spectrum({ H, jumps, A, B, frequencies })");
  const action = "find the spectrum", opened = placeFormulas(action, spec, ["H", "jumps", "A", "B", "frequencies"]);
  const frequencies = toVector(opened.frequencies, "frequencies", { action });
  return withWorkspace((workspace) => {
    const { resolvent, after, before } = prepare(action, workspace, opened), shifted = resolvent.shifted();
    function inverseAt(omega: number): (x: Float64Array) => void {
      const inverse = shifted({ re: 0, im: omega });
      return (x) => {
        if (!inverse.solve(x)) {
          throw new RangeError(`Cannot ${action}: a motion of frequency ${omega} is not damped, or hardly`);
        }
      };
    }
    // The integral of exp(Gτ − iωτ) over τ ≥ 0 is −(G − iω)⁻¹.
    const half = ({ reader, start }: Side) => shiftedForms(inverseAt, reader.data, start.data, frequencies);
    const first = half(after), second = before === after ? first : half(before);
    return realView(frequencies.map((_, k) => 0 - first[k].re - second[k].re));
  });
}
