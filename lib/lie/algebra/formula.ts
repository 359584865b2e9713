/**
 * Formulas in a Lie algebra. A scheme writes its exponent once, with `sum` and `bracket`. The record of that is then
 * run on matrices, compiled to scalar code for small sizes, or applied to vectors for large operators.
 */

/** An element of the algebra, as it follows from the inputs. */
export type Element =
  | { readonly kind: "input"; readonly index: number }
  | { readonly kind: "sum"; readonly weights: readonly number[]; readonly parts: readonly Element[] }
  | { readonly kind: "bracket"; readonly parts: readonly [Element, Element] };

/** The inputs of a formula. Each stands for h times a sample of the generator. */
export function inputs(count: number): Element[] {
  return Array.from({ length: count }, (_, index) => ({ kind: "input", index }));
}

/** Σ weights[k]·parts[k]. */
export function weighted(weights: readonly number[], parts: readonly Element[]): Element {
  const used = weights.flatMap((weight, k) => weight === 0 ? [] : k);
  if (used.length === 1 && weights[used[0]] === 1) return parts[used[0]];
  return { kind: "sum", weights: used.map((k) => weights[k]), parts: used.map((k) => parts[k]) };
}

/** A sum of elements, each alone or as `[weight, element]`. */
export function sum(...terms: (Element | readonly [number, Element])[]): Element {
  const pairs = terms.map((term) => "kind" in term ? [1, term] as const : term);
  return weighted(pairs.map(([weight]) => weight), pairs.map(([, part]) => part));
}

/** The commutator [a, b] = ab − ba. */
export function bracket(a: Element, b: Element): Element {
  return { kind: "bracket", parts: [a, b] };
}

/** `results` and all that they depend on, each once and after its parts, without those in `known`, which grows. */
export function dependencies(results: readonly Element[], known: Set<Element> = new Set()): Element[] {
  const ordered: Element[] = [];
  function visit(element: Element): void {
    if (known.has(element)) return;
    known.add(element);
    if (element.kind !== "input") element.parts.forEach(visit);
    ordered.push(element);
  }
  results.forEach(visit);
  return ordered;
}

/** Results that are computed stage by stage, since later inputs may depend on earlier results. */
export class Formula {
  /** The results of each stage. */
  readonly stages: readonly (readonly Element[])[];
  /** For each stage, the elements that no earlier stage has computed. */
  readonly work: readonly (readonly Element[])[];
  /** The number of commutators in each stage's work. */
  readonly brackets: readonly number[];

  constructor(...stages: (readonly Element[])[]) {
    const known = new Set<Element>();
    this.stages = stages;
    this.work = stages.map((results) => dependencies(results, known));
    this.brackets = this.work.map((elements) => elements.filter(({ kind }) => kind === "bracket").length);
  }
}
