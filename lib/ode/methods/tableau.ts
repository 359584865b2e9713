import { checkChoice, checkInteger, checkOptions } from "../../array/checks.ts";
import { toVector } from "../../array/input.ts";
import { gaussLegendre } from "../../numeric/gauss_legendre.ts";
import { interpolatoryWeights } from "../../numeric/lagrange.ts";
import { total } from "../../numeric/total.ts";
import { DORMAND_PRINCE_853, EXTENSION_853 } from "./dormand_prince_853.ts";
import type { Extension, Scheme853, Tableau } from "./contracts.ts";

/** The built-in tableaux. "DP54" and "DP853" are by Dormand and Prince, and "GL2" is the implicit midpoint rule. */
export type TableauName = "Euler" | "Heun" | "RK4" | "DP54" | "DP853" | "GL2" | "GL4" | "GL6" | "GL8";

/** A checked tableau with square `a`. */
export interface Coefficients {
  readonly name: string;
  readonly order: number;
  readonly explicit: boolean;
  readonly a: readonly (readonly number[])[];
  readonly b: readonly number[];
  readonly c: readonly number[];
  /** Weights for the error: none, one set, or the two sets of "DP853". */
  readonly errors: readonly (readonly number[])[];
  readonly errorPower?: number;
  /** Given if an explicit scheme has an interpolant whose error is of the order of its global error. */
  readonly extension?: Extension;
}

function gaussCollocation(stages: number): Tableau {
  const { nodes, weights } = gaussLegendre(stages);
  return { a: nodes.map((end) => interpolatoryWeights(nodes, end)), b: weights, c: nodes, order: 2 * stages };
}

const FIFTH_ORDER_WEIGHTS = [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84];

const TABLEAUX: Record<TableauName, () => Tableau | Scheme853> = {
  Euler: () => ({ a: [[]], b: [1], order: 1 }),
  Heun: () => ({ a: [[], [1]], b: [1 / 2, 1 / 2], order: 2 }),
  RK4: () => ({ a: [[], [1 / 2], [0, 1 / 2], [0, 0, 1]], b: [1 / 6, 1 / 3, 1 / 3, 1 / 6], order: 4 }),
  DP54: () => ({
    a: [
      [],
      [1 / 5],
      [3 / 40, 9 / 40],
      [44 / 45, -56 / 15, 32 / 9],
      [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
      [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
      FIFTH_ORDER_WEIGHTS,
    ],
    b: [...FIFTH_ORDER_WEIGHTS, 0],
    c: [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1],
    order: 5,
    embedded: { b: [5179 / 57600, 0, 7571 / 16695, 393 / 640, -92097 / 339200, 187 / 2100, 1 / 40], order: 4 },
  }),
  DP853: () => DORMAND_PRINCE_853,
  GL2: () => gaussCollocation(1),
  GL4: () => gaussCollocation(2),
  GL6: () => gaussCollocation(3),
  GL8: () => gaussCollocation(4),
};

/** Up to order 4, the cubic needs nothing more. */
const CUBIC: Extension = { c: [], a: [], d: [] };

// deno-fmt-ignore
const EXTENSIONS: Record<string, Extension> = {
  DP54: {
    ...CUBIC,
    d: [[-12715105075 / 11282082432, 0, 87487479700 / 32700410799, -10690763975 / 1880347072,
         701980252875 / 199316789632, -1453857185 / 822651844, 69997945 / 29380423]],
  },
  DP853: EXTENSION_853,
};

/** The names under which SciPy and Hairer's codes have the same schemes. */
const OTHER_NAMES: Record<string, TableauName> = { RK45: "DP54", DOPRI5: "DP54", DOP853: "DP853" };

/** Those names. */
export type TableauAlias = "RK45" | "DOPRI5" | "DOP853";

function complete(action: string, name: string, tableau: Tableau | Scheme853): Coefficients {
  const order = checkInteger(action, "scheme.order", tableau.order, 1, 20);
  const stages = toVector(tableau.b, "scheme.b", { action }).length;
  const read = (label: string, values: readonly number[]) => [...toVector(values, label, { action, shape: [stages] })];
  const readWeights = (label: string, values: readonly number[]) => {
    const weights = read(label, values);
    if (Math.abs(total(weights) - 1) <= 1e-8) return weights;
    throw new RangeError(`Cannot ${action}: ${label} sums to ${total(weights)}, but must sum to 1`);
  };
  if (!Array.isArray(tableau.a) || tableau.a.length !== stages) {
    throw new TypeError(`Cannot ${action}: scheme.a must have one row for each of the ${stages} entries of scheme.b`);
  }
  const a = tableau.a.map((row, i) => {
    const given = toVector(row, `scheme.a[${i}]`, { action });
    return read(`scheme.a[${i}]`, [...given, ...new Array(Math.max(0, stages - given.length)).fill(0)]);
  });
  const b = readWeights("scheme.b", tableau.b), c = read("scheme.c", tableau.c ?? a.map(total));
  const extension = EXTENSIONS[name] ?? (order > 1 && order <= 4 && c[0] === 0 ? CUBIC : undefined);
  const plain = { name, order, a, b, c, extension, explicit: a.every((row, i) => row.slice(i).every((x) => x === 0)) };
  if ("fifthOrderError" in tableau) {
    return { ...plain, errors: [tableau.fifthOrderError, tableau.thirdOrderError], errorPower: 8 };
  }
  if (!tableau.embedded) return { ...plain, errors: [] };
  const errorPower = checkInteger(action, "scheme.embedded.order", tableau.embedded.order, 1, order - 1) + 1;
  return {
    ...plain,
    errors: [readWeights("scheme.embedded.b", tableau.embedded.b).map((x, j) => x - b[j])],
    errorPower,
  };
}

const known = new Map<string, Coefficients>();

/** The checked coefficients of a named tableau or of the user's own. */
export function readTableau(action: string, scheme: TableauName | TableauAlias | Tableau): Coefficients {
  if (typeof scheme === "object") {
    checkOptions(action, scheme, ["a", "b", "c", "order", "embedded"]);
    return complete(action, `order ${scheme.order}`, scheme);
  }
  const names = Object.keys(TABLEAUX) as TableauName[];
  const name = checkChoice(action, "scheme", Object.hasOwn(OTHER_NAMES, scheme) ? OTHER_NAMES[scheme] : scheme, names);
  if (!known.has(name)) known.set(name, complete(action, name, TABLEAUX[name]()));
  return known.get(name)!;
}
