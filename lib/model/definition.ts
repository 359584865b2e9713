/**
 * Formulas and parameters enter every problem here. A builder opens its spec, which puts each formula in its place.
 * The problem keeps the spec as it was given, so it can be built again with other parameters, or on another thread.
 */
import { checkOptions } from "../array/checks.ts";
import { fromArray } from "../array/convert.ts";
import { sizeOf } from "../array/dense.ts";
import { isArrayInput, isComplexInput, shapeOf } from "../array/input.ts";
import type { Definition, Problem } from "../core/contracts.ts";
import { packParameters, type Parameters } from "../formula/graph/parameters.ts";
import { type Formula, isFormula, type Parametric } from "./formula.ts";
import { readParameters } from "./parameters.ts";
import { Placed, placedOf, type Scope } from "./placed_formula.ts";
import { isTerms, mapFactors } from "./terms.ts";
import { stopsAfter, type StopSearch } from "./formula_stops.ts";

/** A spec whose formulas have become closures. */
export type Opened<Spec> = { [Key in keyof Spec]: Exclude<Spec[Key], Formula> } & { readonly definition?: Definition };

/** No formula stands deeper in a spec than one in `parts[0].A.items`. */
const MAX_DEPTH = 4;
/** Larger arrays are not copied, since the builder may be about to refuse them for their size. */
const MAX_COPIED = 2 ** 22;

/** The spec with which a problem is about to be built again. It needs no second check, and no second copy. */
let pending: { spec: Record<string, unknown>; scope: Scope; shared: Definition["shared"] } | undefined;

function isPlainData(value: object): boolean {
  return value.constructor === Object && !("hermitian" in value || "items" in value || "sourceFor" in value);
}

/** A copy of the arrays in a spec, so that what the user does to them later changes no problem. */
function snapshot(value: unknown, depth = 0): unknown {
  if (typeof value !== "object" || value === null || depth > 4 * MAX_DEPTH) return value;
  if (depth < 2 && sizeOf(shapeOf(value)) > MAX_COPIED) return value;
  if (Array.isArray(value)) return value.map((entry) => typeof entry === "object" ? snapshot(entry, depth + 1) : entry);
  if (isArrayInput(value) && !isComplexInput(value)) {
    return ArrayBuffer.isView(value) ? (value as Float64Array).slice() : fromArray(value);
  }
  if (!isPlainData(value)) return value;
  const copy: Record<string, unknown> = { ...value };
  for (const key in copy) copy[key] = snapshot(copy[key], depth + 1);
  return copy;
}

/** Whether a value is a formula or holds one: in a list, an object, `terms` or something that has a definition. */
export function holdsFormula(value: unknown, depth = 0): boolean {
  if (typeof value !== "object" || value === null || depth > MAX_DEPTH) return isFormula(value);
  if (Array.isArray(value)) return value.some((entry) => typeof entry !== "number" && holdsFormula(entry, depth + 1));
  if (isTerms(value)) return value.items.some(({ coefficient }) => isFormula(coefficient));
  if ("definition" in value) return holdsFormula((value.definition as Definition).spec);
  return isPlainData(value) && !("stride" in value) && holdsFormula(Object.values(value), depth);
}

/** `value` with each formula in it placed in `scope`. */
function place(value: unknown, name: string, scope: Scope): unknown {
  if (!holdsFormula(value)) return value;
  if (isFormula(value)) return Placed.of(value, name, scope).call;
  if (Array.isArray(value)) return value.map((entry, k) => place(entry, `${name}[${k}]`, scope));
  if (isTerms(value)) return mapFactors(value, (factor, k) => place(factor, `in term ${k} of ${name}`, scope));
  const { definition } = value as { definition?: Definition };
  if (definition) {
    return buildAgain(definition, { ...definition.parameters, ...scope.parameters }, scope.span, scope.searches);
  }
  return placeMembers(value as object, `${name}.`, scope);
}

function placeMembers(object: object, prefix: string, scope: Scope): Record<string, unknown> {
  const placed: Record<string, unknown> = { ...object };
  for (const key in placed) if (key !== "parameters") placed[key] = place(placed[key], prefix + key, scope);
  return placed;
}

function scopeOf(parameters: Parameters, span: unknown): Scope {
  // A malformed span is left for the builder to refuse.
  const { 0: first, 1: last } = (span ?? []) as number[], valid = Number.isFinite(first) && Math.abs(last) >= 0;
  return {
    parameters,
    packed: packParameters(parameters),
    span: valid ? [first, last] : [0, 0],
    readings: [],
    searches: [],
  };
}

function buildAgain(
  definition: Definition,
  parameters: Parameters,
  span: readonly number[],
  searches: StopSearch[] = [],
): unknown {
  const spec: Record<string, unknown> = { ...definition.spec, parameters };
  if ("span" in spec) spec.span = span;
  pending = { spec, scope: { ...scopeOf(parameters, span), searches }, shared: definition.shared };
  return definition.build(spec as never);
}

/** The members of a spec that are given, also those that it inherits, after a check of its keys. */
function membersOf(action: string, spec: object, keys: readonly string[]): Record<string, unknown> {
  checkOptions(action, spec, [...keys, "parameters"]);
  const members: Record<string, unknown> = {};
  for (const key of keys) if (key in spec) members[key] = spec[key as never];
  return members;
}

/** Checks the keys and the parameters of a spec, and places its formulas. It serves calls that build no problem. */
export function placeFormulas<Spec extends Parametric<unknown>>(
  action: string,
  spec: Spec,
  keys: readonly string[],
): Opened<Spec> {
  const members = membersOf(action, spec, keys);
  return placeMembers(members, "", scopeOf(readParameters(action, spec.parameters), undefined)) as Opened<Spec>;
}

/**
 * What a builder does first. It is `placeFormulas`, and adds the `definition` that `problemBasics` passes on to the
 * problem. A formula `y0` is evaluated, unless it is a function of the `"point"` on a grid.
 */
export function openSpec<Spec extends Parametric<unknown>>(
  builder: string,
  build: (spec: never) => unknown,
  given: Spec,
  keys: readonly string[],
  startOf: "parameters" | "point" = "parameters",
): Opened<Spec> {
  const action = `build ${builder}`, again = pending?.spec === (given as object) ? pending : undefined;
  pending = undefined;
  const members = again?.spec ?? membersOf(action, given, keys);
  const scope = again?.scope ?? scopeOf(readParameters(action, given.parameters), members.span);
  const { parameters, packed, readings } = scope, opened = placeMembers(members, "", scope);
  const start = startOf === "parameters" ? placedOf(opened.y0) : undefined;
  if (start) opened.y0 = start.call();
  const spec = again?.spec ?? Object.assign(snapshot(members) as object, { parameters });
  const startProgram = start?.examine([]).reading, shared = again?.shared ?? {};
  const further = (t: number, direction: number) => stopsAfter(scope.searches, t, direction);
  opened.definition = { builder, build, spec, parameters, packed, readings, startProgram, shared, stopsAfter: further };
  return opened as Opened<Spec>;
}

/** The same problem with other values for some of its parameters. Nothing is compiled again. */
export function withParameters<P extends Problem>(problem: P, overrides: unknown, action = "solve"): P {
  const { definition, span } = problem, parameters = readParameters(action, overrides, definition?.parameters ?? {});
  return definition && Object.keys(overrides as object).length > 0
    ? buildAgain(definition, parameters, span) as P
    : problem;
}

/** A problem whose formulas have been searched for their stops over another span. */
export function overSpan<P extends Problem>(problem: P, span: readonly number[]): P {
  const { definition } = problem;
  return definition?.readings.length ? buildAgain(definition, definition.parameters, span) as P : problem;
}

/**
 * What every call that takes a problem does first. It gives the problem with the option `parameters` applied, and the
 * other options with their formulas placed in it. Whatever is malformed is left for the caller's checks.
 */
export function applyParameters<P extends Problem, Options extends Parametric<unknown>>(
  action: string,
  problem: P,
  options: Options,
): [P, Options] {
  const { parameters, observe, events } = (options ?? {}) as {
    parameters?: unknown;
    observe?: unknown;
    events?: unknown;
  };
  const watching = isFormula(observe) || holdsFormula(events);
  if ((parameters === undefined && !watching) || typeof problem?.defaultMethod !== "function") {
    return [problem, options];
  }
  const changed = parameters === undefined ? problem : withParameters(problem, parameters, action);
  if (changed !== problem && !watching && !problem.readsParameters && !holdsFormula(problem.definition!.spec)) {
    throw new TypeError(
      `Cannot ${action}: \`parameters\` would change nothing, since this ${problem.kind} has no formula. A plain ` +
        "function gets no parameters. Write it as formula((t, y, { a }) => …)",
    );
  }
  const rest = { ...options, parameters: undefined };
  if (!watching) return [changed, rest];
  const scope = scopeOf(changed.definition?.parameters ?? {}, changed.span);
  return [
    changed,
    Object.assign(rest, placeMembers({ ...(observe ? { observe } : {}), ...(events ? { events } : {}) }, "", scope)),
  ];
}
