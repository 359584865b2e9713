/** The Dyson series of a sum of operators Σ fᵢ(t)Mᵢ. Only the factors are sampled, and no matrix is formed. */
import { SumAction } from "../../linalg/operator/actions.ts";
import { PolynomialAction } from "../../linalg/expmv/polynomial_action.ts";
import { keepLarger } from "../../linalg/flat/real_vectors.ts";
import { norm } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { OperatorSamples } from "../../linalg/operator/operator.ts";
import type { LinearForm } from "../algebra/contracts.ts";
import { DEGREE, type PolynomialFlow, StepPolynomial } from "./step_polynomial.ts";
import { bindFactors, type Factors, type TermItem } from "../../model/terms.ts";
import { timesI } from "../../model/sum_of_terms.ts";

/** A step that may be rejected fails at once beyond this many radians. Longer ones save nothing, and could waste much. */
export const WIDEST_ANGLE = 45;

/** The terms of a problem that moves one vector, with no forcing, by operators that know their entries. */
export function summedTerms({ operator, start }: LinearForm): readonly TermItem[] | undefined {
  if (!operator || operator.forcing || (start.shape[1] ?? 1) > 1) return undefined;
  const { items } = operator;
  return items?.every(({ operator }) => operator.work !== undefined) ? items : undefined;
}

/** A sample holds the real parts of all factors, and then their imaginary parts. */
export class TermsFlow implements PolynomialFlow {
  readonly polynomial: StepPolynomial;
  readonly #form: LinearForm;
  readonly #factors: Factors;
  readonly #context: Context;
  readonly #series: PolynomialAction;
  readonly #sum: SumAction;
  readonly #image: Float64Array;
  readonly #hermitian: boolean;
  /** The general samples, which refuse a Hamiltonian that is not Hermitian. */
  #guard?: OperatorSamples;
  #reached?: Float64Array;

  constructor(form: LinearForm, items: readonly TermItem[], context: Context) {
    const { workspace, stats } = context, { complex, data } = form.start;
    const actions = items.map(({ operator }) => operator.bind(context, complex));
    this.polynomial = new StepPolynomial(workspace, 2 * items.length);
    this.#form = form;
    this.#factors = bindFactors(context, form.operator!.M.quantum ? "H" : "A", items, complex);
    this.#context = context;
    this.#series = new PolynomialAction(workspace, actions, data.length, complex, DEGREE, stats);
    this.#sum = new SumAction(workspace, actions);
    this.#image = workspace.floats(data.length);
    this.#hermitian = items.every(({ operator }) => operator.hermitian);
  }

  sample(out: Float64Array, t: number): void {
    const { M } = this.#form.operator!, real = this.#factors(out, t, 0);
    this.#context.stats.evaluations++;
    if (M.quantum) timesI(out, -1);
    const doubtful = M.quantum ? !(real && this.#hermitian) : M.testsSamples;
    if (doubtful) (this.#guard ??= M.samples(this.#context, true, 1)).take(0, t);
  }

  move(out: Float64Array, y: Float64Array, h: number, checked: boolean): boolean {
    const { powers, degree } = this.polynomial, angle = this.angle(h);
    this.#reached = out;
    if ((checked && angle > WIDEST_ANGLE) || !this.#series.apply(out, y, powers, degree, angle)) out.fill(NaN);
    return true;
  }

  angle(h: number): number {
    let rate = 0;
    for (const sample of this.polynomial.samples) rate = Math.max(rate, this.#series.radius(sample, 0));
    return Math.abs(h) * rate;
  }

  expand(y: Float64Array): boolean {
    return this.#series.expand(y, this.polynomial.powers, this.polynomial.degree);
  }

  evaluate(out: Float64Array, share: number): void {
    this.#series.evaluate(out, share, this.polynomial.degree);
  }

  errorOf(out: Float64Array, e: Float64Array, y: Float64Array, next: Float64Array): void {
    this.#product(out, e, y);
    this.#product(this.#image, e, next);
    keepLarger(out, this.#image);
  }

  period(): number {
    this.#product(this.#image, this.polynomial.samples[DEGREE], this.#reached!);
    return 2 * Math.PI * norm(this.#reached!) / norm(this.#image);
  }

  #product(out: Float64Array, factors: Float64Array, x: Float64Array): void {
    const { re, im } = this.#sum;
    for (let i = 0; i < re.length; i++) re[i] = factors[i], im[i] = factors[re.length + i];
    this.#context.stats.products++;
    this.#sum.apply(out, x);
  }
}
