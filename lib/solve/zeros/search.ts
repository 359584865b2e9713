/**
 * Finds the zeros of the conditions in order, however long the steps are. It crosses each step in panels, whose length is
 * controlled as that of steps is: it starts tiny and grows by a bounded factor, so no oscillation slips between samples.
 */
import { StepFailure } from "../../core/context.ts";
import type { Problem } from "../../core/contracts.ts";
import { hasRoughPaths } from "../../core/methods.ts";
import { timeSlack } from "../../core/schedule.ts";
import { Bracket, JUMP, type SearchedStep } from "./bracket.ts";
import { Bridge } from "./bridge.ts";
import { assign, type Conditions, type Sample } from "./conditions.ts";
import { NODES } from "./panel.ts";
import { Survey } from "./survey.ts";

/** The first panel, as a share of the first step. */
const FIRST_SHARE = 2 ** -16;
/**
 * No panel is longer than this share of the span, and so no gap than 1/512 of it, if the step has an interpolant.
 * Without one each sample costs a step, which is spent only on a flag and a small state.
 */
const LONGEST_SHARE = 1 / 128, SMALL_STATE = 256;
/** A zero within this share of the time from where a condition started on zero is that same zero. */
const SAME_ZERO = 64 * Number.EPSILON;
/** Such a condition is read at times that grow by this factor, to see to which side it leaves. */
const PROBE_RATIO = 64;
/** The most panels in one step without an event, and the most in a row that are tiny beside their step. */
const MAX_PANELS = 2 ** 20, MAX_TINY = 2 ** 12, TINY = 2 ** -32;
/** Hears the conditions that fire at time `t`, where the state is `y`. It returns true to end the search of the step. */
export type ZeroVisitor = (t: number, y: Float64Array, fired: number[]) => boolean;

export class ZeroSearch {
  /** The least size of each condition since the caller last filled this. */
  readonly closest: Float64Array;
  /** The direction in which each condition passed zero at the latest event. */
  readonly passages: Int8Array;
  readonly #conditions: Conditions;
  readonly #step: SearchedStep;
  readonly #visit: ZeroVisitor;
  readonly #poll: (t: number) => void;
  readonly #survey: Survey;
  /** A path with noise is rough at every scale, so a step is one panel, and far from zero only its end is sampled. */
  readonly #noisy: boolean;
  /** How fast each condition moved in the latest such panel. */
  readonly #speeds: Float64Array;
  /** What finds the crossings of such a path that end the solve. */
  readonly bridge?: Bridge;
  /** Whether the ends of a step show every zero. */
  readonly #monotone: boolean;
  readonly #longest: number;
  readonly #state: Float64Array;
  readonly #found: Float64Array;
  readonly #panel: Sample[];
  /** How far the search has come, and a sample between the nodes. */
  readonly #cursor: Sample;
  readonly #extra: Sample;
  readonly #bracket: Bracket;
  /** The conditions that are at a zero at the cursor, whether they fired there or not. */
  readonly #touched = new Set<number>();
  /** The length of the next panel. */
  #reach = 0;
  /** The time of the latest start, and how long after it no condition leaves zero. That is NaN until a panel is known. */
  #origin = NaN;
  #window = NaN;
  #open = true;
  #panels = 0;
  #tiny = 0;

  /** `poll` is called now and then inside a long step. */
  constructor(
    conditions: Conditions,
    problem: Problem,
    step: SearchedStep,
    visit: ZeroVisitor,
    poll: (t: number) => void = () => {},
  ) {
    this.#conditions = conditions;
    this.#step = step;
    this.#visit = visit;
    this.#poll = poll;
    this.#survey = new Survey(conditions);
    this.#noisy = hasRoughPaths(problem);
    const noise = conditions.owners.some(({ trigger }) => trigger.ends) && problem.roughness?.(step.context);
    if (noise) this.bridge = new Bridge(noise, conditions, step.context, step.y.length);
    this.#speeds = new Float64Array(conditions.count).fill(Infinity);
    this.#monotone = conditions.owners.every(({ trigger }) => trigger.monotone);
    this.#longest = LONGEST_SHARE * Math.abs(problem.span[1] - problem.span[0]);
    this.passages = new Int8Array(conditions.count);
    this.closest = new Float64Array(conditions.count).fill(Infinity);
    this.#bracket = new Bracket(conditions, step);
    this.#state = this.#bracket.state;
    this.#found = step.context.workspace.floats(step.y.length);
    this.#cursor = conditions.blank();
    this.#extra = conditions.blank();
    this.#panel = NODES.map(() => conditions.blank());
    for (let i = 0; i < conditions.count && !conditions.margins; i++) this.#touched.add(i);
  }

  /**
   * Starts afresh from (t, y), at the first time or after an effect. Returns the conditions that the change of the
   * state has carried across zero. Those that were at a zero already are not among them.
   */
  restart(t: number, y: Float64Array): number[] {
    const conditions = this.#conditions, { values } = this.#cursor, touched = this.#touched, fired: number[] = [];
    conditions.take(this.#cursor, t, y);
    if (conditions.margins) {
      conditions.sides.fill(1);
      this.#open = false;
      return fired;
    }
    for (let i = 0; i < conditions.count; i++) {
      if (!touched.has(i) && conditions.fires(i, values[i])) fired.push(i), touched.add(i);
    }
    conditions.follow(this.#cursor);
    for (const i of touched) {
      const known = conditions.owners[i].trigger.monotone ||
        (this.#noisy && Math.abs(values[i]) > JUMP * conditions.largest[i]);
      conditions.put(i, known ? Math.sign(values[i]) : 0);
    }
    this.#origin = t;
    this.#window = this.#noisy ? 0 : NaN;
    this.#open = true;
    this.bridge?.restart();
    return fired;
  }

  /** Searches the latest step, and returns whether the visitor ended that. */
  scan(): boolean {
    if (this.#monotone) return this.#moveTo(this.#bracket.sample(this.#extra, this.#step.t));
    if (this.#noisy) return this.#crossRoughStep();
    const { from, t: end, direction } = this.#step, whole = Math.abs(end - from), cursor = this.#cursor;
    const cheap = this.#step.interpolant !== undefined, small = this.#state.length <= SMALL_STATE;
    this.#reach ||= FIRST_SHARE * whole;
    this.#panels = 0;
    while (cursor.t !== end) {
      const room = Math.abs(end - cursor.t), shortest = 64 * timeSlack(cursor.t) || Number.MIN_VALUE;
      const longest = cheap || (small && this.#survey.flag) ? this.#longest : Infinity;
      const wanted = Math.max(shortest, Math.min(this.#reach, longest));
      const last = wanted >= room ? end : cursor.t + direction * Math.min(wanted, room / 2);
      const length = Math.abs(last - cursor.t), growth = this.#samplePanel(last);
      this.#count(length, whole);
      this.#reach = growth < 1 || wanted < room ? growth * length : Math.max(this.#reach, growth * length);
      if (growth < 1 && wanted > shortest && length > shortest) continue;
      if (Number.isNaN(this.#window)) {
        this.#window = SAME_ZERO * (Math.abs(this.#origin) + Math.min(whole, length / FIRST_SHARE));
        if (this.#probe()) return true;
      }
      if (this.#crossPanel()) return true;
    }
    return false;
  }

  /** The value of a condition just after the latest zero. */
  valueAfter(i: number): number {
    return this.#bracket.far.values[i];
  }

  #crossRoughStep(): boolean {
    const step = this.#step, { bridge } = this, end = this.#bracket.sample(this.#extra, step.t);
    const passage = bridge?.find(step, end.values);
    if (!passage) return this.#mayHideZeros(end) ? this.#crossWholePanel() : this.#moveTo(end);
    const { condition, t, y } = passage;
    if (this.#conditions.count > 1) {
      // The others may fire before it, if they have changed sign by then.
      this.#conditions.take(end, t, y);
      end.values[condition] = this.#cursor.values[condition];
      const changed = (value: number, i: number) => i < this.#conditions.count && this.#conditions.fires(i, value);
      if (end.values.some(changed)) {
        this.#bracket.sample(end, t).values[condition] = this.#cursor.values[condition];
        if (this.#moveTo(end)) return true;
      }
    }
    this.passages[condition] = -this.#conditions.sides[condition];
    return this.#visit(t, y, [condition]);
  }

  /** Whether a condition that the bridge cannot follow is nearer to zero than it is seen to move in a step. */
  #mayHideZeros({ t, values }: Sample): boolean {
    const before = this.#cursor.values, { count, owners } = this.#conditions, { bridge } = this;
    for (let i = 0; i < count; i++) {
      if (owners[i].trigger.ends && bridge?.isRough(i)) continue;
      const swing = this.#speeds[i] * Math.abs(t - this.#cursor.t);
      if (values[i] * before[i] <= 0 || Math.min(Math.abs(values[i]), Math.abs(before[i])) <= swing) return true;
    }
    return false;
  }

  #crossWholePanel(): boolean {
    const { from, t } = this.#step;
    this.#samplePanel(t);
    this.#conditions.owners.forEach(({ trigger }, i) => {
      const values = this.#panel.map((sample) => sample.values[i]);
      // An ensemble watches only the ends, so a path that is alone must not find more where the steps resolve it.
      const resolved = this.bridge && trigger.ends ? Math.abs(values[0] - values.at(-1)!) : 0;
      this.#speeds[i] = (Math.max(...values) - Math.min(...values) - resolved) / Math.abs(t - from);
    });
    return this.#crossPanel();
  }

  #samplePanel(last: number): number {
    const panel = this.#panel, first = this.#cursor.t, end = NODES.length - 1;
    assign(panel[0], this.#cursor);
    for (let j = 1; j <= end; j++) this.#bracket.sample(panel[j], j < end ? first + NODES[j] * (last - first) : last);
    const growth = this.#survey.judge(panel);
    if (growth >= 1 || this.#noisy) return growth;
    const middle = panel[end / 2];
    this.#step.stateAt(this.#state, middle.t);
    return this.#survey.judge(panel, this.#conditions.rounding(middle, this.#state, Math.abs(last - first) / 2));
  }

  #count(length: number, step: number): void {
    this.#tiny = length < TINY * step && this.#survey.standsStill(this.#panel) ? this.#tiny + 1 : 0;
    this.#poll(this.#cursor.t);
    if (++this.#panels <= MAX_PANELS && this.#tiny <= MAX_TINY) return;
    const { name } = this.#conditions.owners[this.#survey.culprit].trigger;
    throw new StepFailure(
      this.#tiny > MAX_TINY
        ? `${name} is noise, or changes sign too often to be followed`
        : `${name} was followed through ${MAX_PANELS} parts of one step, and has not happened. To go on, set \`maxStep\``,
    );
  }

  /** Sees to which side the conditions leave zero, since they may be back before the panel's first node. */
  #probe(): boolean {
    const { direction } = this.#step, gap = Math.abs(this.#panel[1].t - this.#origin);
    for (let delay = this.#window; this.#open && delay > 0 && delay < gap; delay *= PROBE_RATIO) {
      if (this.#moveTo(this.#bracket.sample(this.#extra, this.#origin + direction * 1.5 * delay))) return true;
    }
    return false;
  }

  #crossPanel(): boolean {
    const panel = this.#panel, { turns } = this.#survey, first = panel[0].t, length = panel.at(-1)!.t - first;
    if (turns.length > 1) turns.sort((a, b) => a - b);
    for (let j = 1, k = 0; j < panel.length; j++) {
      for (; k < turns.length && turns[k] < NODES[j]; k++) {
        if (this.#moveTo(this.#bracket.sample(this.#extra, first + turns[k] * length))) return true;
      }
      if (this.#moveTo(panel[j])) return true;
    }
    return false;
  }

  /** Moves the cursor to `next`, up to which each condition is monotone. */
  #moveTo(next: Sample): boolean {
    const conditions = this.#conditions, cursor = this.#cursor, { closest } = this, step = this.#step;
    if (!((next.t - cursor.t) * step.direction > 0)) return false;
    for (let lead = this.#bracket.find(cursor, next); lead >= 0; lead = this.#bracket.find(cursor, next)) {
      if (this.#fire(lead)) return true;
    }
    if (this.#touched.size > 0 && next.t !== cursor.t) this.#touched.clear();
    assign(cursor, next);
    for (let i = 0; i < closest.length; i++) closest[i] = Math.min(closest[i], Math.abs(next.values[i]));
    this.#open = conditions.follow(next);
    if (this.#open && Math.abs(next.t - this.#origin) >= this.#window) {
      const room = Math.min(Math.abs(next.t - step.from), Math.abs(step.t - next.t));
      step.stateAt(this.#state, next.t);
      conditions.decide(next, this.#state, Math.min(room, Math.max(4 * timeSlack(next.t), JUMP * room)));
      this.#open = conditions.follow(next);
    }
    return false;
  }

  /** Reports the zero in the bracket, and moves the cursor past it. */
  #fire(lead: number): boolean {
    const conditions = this.#conditions;
    const far = this.#bracket.far;
    const fired: number[] = [];
    const { passages } = this;
    const t = this.#bracket.pinpoint(lead, this.#cursor, this.#found);
    this.#touched.clear();
    for (let i = 0; i < conditions.count; i++) {
      if (conditions.fires(i, far.values[i])) fired.push(i);
      passages[i] = conditions.passage(i, far.values[i]);
      if (passages[i] !== 0) this.#touched.add(i);
    }
    this.#panels = 0;
    conditions.follow(far);
    assign(this.#cursor, far);
    return this.#visit(t, this.#found, fired);
  }
}
