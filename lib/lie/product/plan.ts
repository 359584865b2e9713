/**
 * What a product of exponentials needs of a linear problem. A plan lists exponents as formulas in the samples of A. A
 * flow turns them into operands, which are matrices for a small problem and actions for a large one.
 */
import { dependencies, type Element } from "../algebra/formula.ts";

/** re + i·im. Only commutator-free schemes have the second part, and both are then plain sums of samples. */
export interface Exponent {
  readonly re: Element;
  readonly im?: Element;
}

/** Where an input of a formula is sampled. It stands for hA(t + ch), or for h²A'(t + ch) if `slope` is set. */
export interface Node {
  readonly c: number;
  readonly slope?: boolean;
}

/** The formulas of a step. Group 0 holds the exponents of the scheme, and group 1 those of its estimate. */
export interface Plan {
  readonly nodes: readonly Node[];
  readonly groups: readonly (readonly Exponent[])[];
}

/** An exponent Ω at work on the vectors of a flow. */
export interface Operand {
  /** out = Ωx. */
  apply(out: Float64Array, x: Float64Array): void;
  /** Replaces y by exp(Ω)y, to the relative `tolerance` or better. */
  exponentiate(y: Float64Array, tolerance: number): void;
}

/** A plan at work in one solve. Its vectors are states, made complex or given one more entry where that is needed. */
export interface PlanRunner {
  /** The number of doubles in a vector. */
  readonly length: number;
  /** Samples what a group needs for the step from (t, y), and returns its operands. Group 0 goes first. */
  prepare(group: number, t: number, h: number, y: Float64Array): readonly Operand[];
  /** Turns a state into a vector. */
  embed(vector: Float64Array, y: Float64Array): void;
  /** Turns a vector into a state. A real state keeps the real part. */
  extract(y: Float64Array, vector: Float64Array): void;
}

/** The elements that the exponents consist of, in order. */
export function partsOf(exponents: readonly Exponent[]): Element[] {
  return exponents.flatMap(({ re, im }) => im ? [re, im] : [re]);
}

/** For each group, the inputs that it needs and that no earlier group has sampled. */
export function inputsByGroup({ groups }: Plan): number[][] {
  const seen = new Set<number>();
  return groups.map((group) =>
    dependencies(partsOf(group)).flatMap((element) =>
      element.kind === "input" && !seen.has(element.index) && seen.add(element.index) ? element.index : []
    )
  );
}

/** Whether a plan has complex weights. */
export function isComplexPlan({ groups }: Plan): boolean {
  return groups.flat().some(({ im }) => im !== undefined);
}

/** Numbers the nodes of a plan, so that each is sampled once. */
export class NodeList {
  readonly nodes: Node[];

  /** Starts with the nodes of inputs 0, 1, …. */
  constructor(first: readonly number[] = []) {
    this.nodes = first.map((c) => ({ c }));
  }

  /** The input hA(t + ch), or h²A'(t + ch). */
  at(c: number, slope = false): Element {
    const known = this.nodes.findIndex((node) => Math.abs(node.c - c) < 1e-15 && Boolean(node.slope) === slope);
    return { kind: "input", index: known >= 0 ? known : this.nodes.push({ c, slope }) - 1 };
  }
}
