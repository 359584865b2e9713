/** Reads the linear part of a semilinear equation, and chooses how its φ functions are found. */
import { asComplex, copy, type Dense, describeShape, sizeOf, zeros } from "../array/dense.ts";
import type { Context } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";
import { FftPlan } from "../linalg/fft/plan.ts";
import type { Operator } from "../linalg/operator/operator.ts";
import { lazyKron } from "../linalg/operator/operator_algebra.ts";
import { type OperatorInput, operatorToDense, toOperator } from "../linalg/operator/operator_use.ts";
import { complexWithRealState } from "../model/callback.ts";
import type { ReadyPart } from "../splitting/split_ode.ts";
import type { AddPhi, PhiFunctions } from "./phi/contracts.ts";
import { diagonalPhi } from "./phi/diagonal.ts";
import { krylovPhi } from "./phi/krylov.ts";
import { tabledPhi } from "./phi/tables.ts";
import { isTerms } from "../model/terms.ts";

/** Up to this order, products with tabulated φ functions cost less than Krylov spaces. */
const LARGEST_TABLED = 256;

/** The checked part Ly + c of a right-hand side. */
export interface AffinePart {
  /** c, if it is not zero. `field` includes it, and `phi` knows only L. */
  readonly constant?: Float64Array;
  field(context: Context): Field;
  phi(context: Context): PhiFunctions;
}

/** The planar complex diagonal of an operator that has no other entries. */
function diagonalOf(operator: Operator): Float64Array | undefined {
  const n = operator.size, diagonal = new Float64Array(2 * n);
  let others = !operator.entries;
  operator.entries?.().forEach((i, j, re, im) => {
    if (i === j) diagonal[i] = re, diagonal[n + i] = im;
    else others = true;
  });
  return others ? undefined : diagonal;
}

function operatorPhi(context: Context, operator: Operator, complex: boolean): AddPhi {
  const diagonal = diagonalOf(operator);
  if (diagonal) return diagonalPhi(context.workspace, diagonal);
  const krylov = krylovPhi(context, operator, complex);
  if (operator.size > LARGEST_TABLED) return krylov;
  const matrix = operatorToDense(operator);
  return tabledPhi(context.workspace, complex ? asComplex(matrix) : matrix, krylov);
}

function readOperator(action: string, given: OperatorInput, { shape, complex, data }: Dense): AffinePart {
  const own = toOperator(given, "linear", action), n = sizeOf(shape);
  if (own.complex && !complex) throw complexWithRealState("linear");
  if (![n, shape[0], 1].includes(own.size)) {
    throw new TypeError(
      `Cannot ${action}: linear is ${own.size}×${own.size}, but y0 is ${describeShape(shape)} and needs ${n}×${n}`,
    );
  }
  const operator = own.size === n ? own : lazyKron([own, n / own.size]);
  return {
    field(context) {
      const bound = operator.bind(context, complex);
      return (out, _, y) => bound.apply(out, y);
    },
    phi: (context) => ({ length: data.length, enter: copy, leave: copy, add: operatorPhi(context, operator, complex) }),
  };
}

function readFourierPart(action: string, part: ReadyPart, start: Dense): AffinePart {
  const source = part.sourceFor(action, "linear", start), { modes } = source;
  if (!modes) throw new TypeError(`Cannot ${action}: linear must be a matrix, an operator or a fourierPart()`);
  const { shape, symbol, levels } = modes, size = sizeOf(shape), half = symbol.length / 2;
  // The equilibrium is a mode of wavenumber zero.
  const constant = zeros(start.shape, start.complex).data.map((_, at) =>
    -symbol[at - at % size] * levels[Math.floor(at % half / size)]
  );
  return {
    constant: constant.some(Boolean) ? constant : undefined,
    field: (context) => source.bind(context, start.complex, false).field!,
    phi({ workspace, stats }) {
      const plan = new FftPlan(workspace, shape), values = workspace.floats(symbol.length);
      const state = values.subarray(0, start.data.length);
      return {
        length: symbol.length,
        enter(out, y) {
          values.fill(0, y.length).set(y);
          plan.forward(out, values);
          stats.ffts += levels.length;
        },
        leave(out, coordinates) {
          plan.inverse(values, coordinates);
          out.set(state);
          stats.ffts += levels.length;
        },
        add: diagonalPhi(workspace, symbol),
      };
    },
  };
}

/** Checks `linear` against the initial state. */
export function readLinearPart(action: string, given: OperatorInput | ReadyPart, start: Dense): AffinePart {
  if (typeof given === "function" || isTerms(given)) {
    throw new TypeError(`Cannot ${action}: linear must be constant. Put what changes into f`);
  }
  const ready = typeof given === "object" && given !== null && "sourceFor" in given;
  return ready ? readFourierPart(action, given, start) : readOperator(action, given, start);
}
