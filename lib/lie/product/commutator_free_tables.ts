/** The coefficients of commutator-free schemes, and the checks of a user's own. */
import { checkChoice, checkInteger, checkOptions } from "../../array/checks.ts";
import { describeShape } from "../../array/dense.ts";
import { toDense, toVector } from "../../array/input.ts";
import { total } from "../../numeric/total.ts";

/** A step is exp(hB_J)···exp(hB₁) with Bⱼ = Σₖ aⱼₖ·A(t + cₖh). The first row acts first. */
export interface CommutatorFreeTable {
  /** The name in messages and legends. */
  readonly name?: string;
  /** The order on a smooth problem that is not stiff. */
  readonly order: number;
  /** The nodes. */
  readonly c: readonly number[];
  /** One row for each exponential and one column for each node. Complex weights come as `{ re, im }`. */
  readonly a: readonly (readonly number[])[] | {
    readonly re: readonly (readonly number[])[];
    readonly im: readonly (readonly number[])[];
  };
}

/** A checked table, in the form that schemes read. */
export interface StageTable {
  readonly name: string;
  readonly order: number;
  readonly c: readonly number[];
  /** The real parts of the weights. */
  readonly a: readonly (readonly number[])[];
  /** Their imaginary parts, if any is not zero. */
  readonly imaginary?: readonly (readonly number[])[];
}

/** The names of the schemes that Lieflow knows. "CF6" and "CF6r" are the same. */
export type CommutatorFreeName = "CF2" | "CF4" | "CF4o" | "CF5c" | "CF6" | "CF6r" | "CF6:4" | "CF6c" | "CF8";

const R3 = Math.sqrt(3), R15 = Math.sqrt(15);
const THREE_NODES = [1 / 2 - R15 / 10, 1 / 2, 1 / 2 + R15 / 10];
const FOUR_NODES = [[-1, 1], [-1, -1], [1, -1], [1, 1]].map(([side, inner]) =>
  1 / 2 + side * Math.sqrt((15 + inner * 2 * Math.sqrt(30)) / 140)
);

/** A scheme that is symmetric in time, from its first rows and its middle one, if it has that. */
function mirrored(first: number[][], ...middle: number[][]): number[][] {
  return [...first, ...middle, ...first.map((row) => row.toReversed()).reverse()];
}

/** Alvermann and Fehske (2011), as printed by Auzinger et al. (2018), eq. (2.6). Two row sums are negative. */
const CF6 = {
  order: 6,
  c: THREE_NODES,
  a: mirrored([
    [0.2158389969757678, -0.0767179645915514, 0.0208789676157837],
    [-0.0808977963208530, -0.1787472175371576, 0.0322633664310473],
    [0.1806284600558301, 0.4776874043509313, -0.0909342169797981],
  ]),
};

const TABLES: Record<CommutatorFreeName, Omit<StageTable, "name">> = {
  CF2: { order: 2, c: [1 / 2], a: [[1]] },
  CF4: { order: 4, c: [1 / 2 - R3 / 6, 1 / 2 + R3 / 6], a: mirrored([[1 / 4 + R3 / 6, 1 / 4 - R3 / 6]]) },
  // Alvermann and Fehske (2011), as printed by Auzinger et al. (2018), eq. (2.5b).
  CF4o: {
    order: 4,
    c: THREE_NODES,
    a: mirrored([[37 / 240 + 10 * R15 / 261, -1 / 30, 37 / 240 - 10 * R15 / 261]], [-11 / 360, 23 / 45, -11 / 360]),
  },
  // Blanes, Casas and Thalhammer (2018), eq. (2.6).
  CF5c: {
    order: 5,
    c: THREE_NODES,
    a: mirrored([[(145 + 37 * R15) / 900, -1 / 45, (145 - 37 * R15) / 900]], [-2 / 45, 22 / 45, -2 / 45]),
    imaginary: [
      [(5 + 3 * R15) / 300, 1 / 15, (5 - 3 * R15) / 300],
      [-R15 / 50, 0, R15 / 50],
      [-(5 - 3 * R15) / 300, -1 / 15, -(5 + 3 * R15) / 300],
    ],
  },
  CF6,
  CF6r: CF6,
  // The symmetric scheme of order 6 with four exponentials of Alvermann and Fehske (2011). We solved the order
  // conditions for it, and found one real solution. Its row sums are 1.08 and −0.58, and its error is large.
  "CF6:4": {
    order: 6,
    c: THREE_NODES,
    a: mirrored([
      [-0.2005285605744835, 1.871390077442878, -0.591009090485964],
      [0.3222359429337387, -1.649167855220656, 0.7470794859044867],
    ]),
  },
  // Blanes, Casas and Thalhammer (2018), eq. (2.8).
  CF6c: {
    order: 6,
    c: THREE_NODES,
    a: mirrored([
      [0.194217945883438, -0.056316450736459, 0.014749454957822],
      [0.103849953683652, 0.155323390036559, -0.032809068534171],
    ], [-0.002230508212962, 0.246430565844245, -0.002230508212962]),
    imaginary: mirrored([
      [0.032784503082251, -0.002894852021076, 0.000390316102524],
      [-0.032105649424546, 0.056238557581740, -0.007595658537257],
    ], [0.006526488777028, -0.106687411121327, 0.006526488777028]),
  },
  // From Hofstätter's tables in TimeDependentLinearODESystems.jl. Two row sums are negative.
  CF8: {
    order: 8,
    c: FOUR_NODES,
    a: mirrored([
      [0.18480846262431304, -0.02072066212020042, 0.0050271186795398552, -0.0010288282536567495],
      [-0.023449478870118904, 0.42125900994862326, -0.047487898633259766, 0.0090447881361961848],
      [0.044620360923617008, -0.21236935686571737, 0.56998951780225397, 0.0060298467826699739],
      [-0.049375251573536777, 0.23298947686588255, -0.62261462824584901, 0.0032775227992431537],
    ]),
  },
};

/** The table of a named scheme, or a checked copy of the user's. `action` completes the words "Cannot …". */
export function stageTable(action: string, scheme: CommutatorFreeName | CommutatorFreeTable): StageTable {
  if (typeof scheme !== "object" || scheme === null) {
    const name = checkChoice(action, "scheme", scheme, Object.keys(TABLES) as CommutatorFreeName[]);
    return { name, ...TABLES[name] };
  }
  checkOptions(action, scheme, ["name", "order", "c", "a"]);
  const order = checkInteger(action, "scheme.order", scheme.order, 1, 16);
  const c = Array.from(toVector(scheme.c, "scheme.c", { action }));
  const { shape, data } = toDense(scheme.a, "scheme.a", { action, complex: true });
  if (shape.length !== 2 || shape[1] !== c.length) {
    throw new TypeError(
      `Cannot ${action}: scheme.a is ${
        describeShape(shape)
      }, but needs rows with one entry for each of ${c.length} nodes`,
    );
  }
  const [a, imaginary] = [0, data.length / 2].map((start) =>
    Array.from({ length: shape[0] }, (_, j) => c.map((_, k) => data[start + j * c.length + k]))
  );
  const [re, im] = [a, imaginary].map((rows) => total(rows.flat()));
  if (Math.hypot(re - 1, im) > 1e-10) {
    throw new RangeError(`Cannot ${action}: scheme.a sums to ${re}${im ? ` + ${im}i` : ""}, but must sum to 1`);
  }
  const name = String(scheme.name ?? `CF${order} (own table)`);
  return imaginary.flat().some(Boolean) ? { name, order, c, a, imaginary } : { name, order, c, a };
}
