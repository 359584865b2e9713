/**
 * Evaluates formulas on operators. Sums of samples become one combination, and a commutator is applied as four products
 * with its arguments. With A = unit·M, for a unit of 1 or −i, an element is unit times its action, so that the
 * exponents of a Schrödinger equation stay Hermitian.
 */
import { CommutatorAction, SumAction } from "../../linalg/operator/actions.ts";
import type { BoundOperator } from "../../linalg/operator/bound_operator.ts";
import type { Combination, OperatorSamples } from "../../linalg/operator/operator.ts";
import type { Context } from "../../core/context.ts";
import type { Exponent, Node } from "./plan.ts";
import type { Element } from "../algebra/formula.ts";

/** An action that follows the samples. */
export interface Evaluated {
  readonly action: BoundOperator;
  /** Its part without commutators, if it has both. That tells its size, since a commutator's enclosure is loose. */
  readonly leading?: BoundOperator;
  /** The exponent is unit·(re + i·im) times the action. */
  readonly re: number;
  readonly im: number;
  /** Brings the action up to date with the samples, for the step length h. */
  update(h: number): void;
}

/** An element as weights of inputs and of commutators. */
interface Expansion {
  readonly inputs: Float64Array;
  readonly brackets: Map<Element & { kind: "bracket" }, number>;
}

function expand(element: Element | undefined, count: number): Expansion {
  const expansion: Expansion = { inputs: new Float64Array(count), brackets: new Map() }, { brackets } = expansion;
  function visit(part: Element, weight: number): void {
    if (part.kind === "input") expansion.inputs[part.index] += weight;
    else if (part.kind === "bracket") brackets.set(part, (brackets.get(part) ?? 0) + weight);
    else part.parts.forEach((inner, k) => visit(inner, weight * part.weights[k]));
  }
  if (element) visit(element, 1);
  return expansion;
}

/** Counts the products of a combination. */
function counted(combination: Combination, { stats }: Context): BoundOperator {
  const { add } = combination;
  return {
    get enclosure() {
      return combination.enclosure;
    },
    apply(out, x) {
      stats.products++;
      combination.apply(out, x);
    },
    add: add && ((out, x, re, im) => {
      stats.products++;
      add.call(combination, out, x, re, im);
    }),
  };
}

/** Builds the actions of one plan. */
export class OperatorFormulas {
  readonly #context: Context;
  readonly #nodes: readonly Node[];
  /** The samples of M, and those of M' if there are any. Both are numbered like the nodes. */
  readonly #families: readonly OperatorSamples[];
  readonly #quantum: boolean;
  readonly #length: number;
  readonly #commutators = new Map<Element, { action: CommutatorAction; parts: Evaluated[] }>();

  /** `quantum` makes the unit −i. Vectors have `length` doubles. */
  constructor(context: Context, nodes: readonly Node[], families: OperatorSamples[], quantum: boolean, length: number) {
    this.#context = context;
    this.#nodes = nodes;
    this.#families = families;
    this.#quantum = quantum;
    this.#length = length;
  }

  evaluate({ re, im }: Exponent): Evaluated {
    const count = this.#nodes.length, { inputs, brackets } = expand(re, count), imaginary = expand(im, count).inputs;
    const scale = im ? divideBySum(inputs, imaginary, this.#nodes) : { re: 1, im: 0 };
    const pieces = this.#families.flatMap((samples, family) => {
      const own = (weights: Float64Array) =>
        weights.map((w, k) => Number(this.#nodes[k].slope ?? 0) === family ? w : 0);
      const a = own(inputs), b = own(imaginary), power = family + 1;
      if (b.some(Boolean) && samples.complexWeights) return this.#combination(samples, power, 0, a, b);
      return [a, b].flatMap((part, turn) => part.some(Boolean) ? this.#combination(samples, power, turn, part) : []);
    });
    const leading = pieces.length === 1 && brackets.size > 0 ? pieces[0].action : undefined;
    for (const [element, weight] of brackets) {
      const { action, parts } = this.#commutator(element);
      const update = (h: number) => {
        parts[0].update(h);
        parts[1].update(h);
        action.update();
      };
      pieces.push({ action, update, re: this.#quantum ? 0 : weight, im: this.#quantum ? -weight : 0 });
    }
    if (pieces.length === 1 && pieces[0].re === 1) return { ...pieces[0], ...scale };
    const sum = new SumAction(this.#context.workspace, pieces.map(({ action }) => action));
    sum.re.set(pieces.map((piece) => piece.re));
    sum.im.set(pieces.map((piece) => piece.im));
    const update = (h: number) => {
      for (let k = 0; k < pieces.length; k++) pieces[k].update(h);
      sum.update();
    };
    return { action: sum, leading, update, ...scale };
  }

  /** i^turn·h^power·Σ (reₖ + i·imₖ)·(sample k). */
  #combination(samples: OperatorSamples, power: number, turn: number, re: Float64Array, im?: Float64Array): Evaluated {
    const combination = samples.combination(im !== undefined), a = re.slice(), b = im?.slice();
    const update = (h: number) => {
      const factor = power === 1 ? h : h * h;
      for (let k = 0; k < a.length; k++) {
        a[k] = factor * re[k];
        if (b) b[k] = factor * im![k];
      }
      combination.set(a, b);
    };
    return { action: counted(combination, this.#context), update, re: 1 - turn, im: turn };
  }

  #commutator(element: Element & { kind: "bracket" }): { action: CommutatorAction; parts: Evaluated[] } {
    if (!this.#commutators.has(element)) {
      const parts = element.parts.map((re) => this.evaluate({ re }));
      const action = new CommutatorAction(this.#context.workspace, this.#length, parts[0].action, parts[1].action);
      this.#commutators.set(element, { action, parts });
    }
    return this.#commutators.get(element)!;
  }
}

/**
 * Divides complex weights by their sum, and returns that. What is constant in A then keeps a real weight, and with it
 * its symmetry and its slim enclosure.
 */
function divideBySum(re: Float64Array, im: Float64Array, nodes: readonly Node[]): { re: number; im: number } {
  const [a, b] = [re, im].map((weights) => weights.reduce((sum, w, k) => nodes[k].slope ? sum : sum + w, 0));
  const square = a * a + b * b;
  if (square < 1e-6) return { re: 1, im: 0 };
  for (let k = 0; k < re.length; k++) {
    [re[k], im[k]] = [(re[k] * a + im[k] * b) / square, (im[k] * a - re[k] * b) / square];
  }
  return { re: a, im: b };
}
