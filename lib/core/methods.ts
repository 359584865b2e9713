/** What every method has beside its scheme, and which methods a message may offer. */
import { INSPECT } from "../array/print.ts";
import type { Method, Problem } from "./contracts.ts";
import { type Recipe, withRecipe } from "../platform/recipe.ts";

const ORIGIN = Symbol("origin");

/** Spread into a method, this makes it print as one line. */
export const METHOD_SUMMARY: object = {
  [INSPECT](this: Method & { weak?: boolean }): string {
    const { name, order, weak, fixedBecause } = this;
    return `Method "${name}" of ${weak ? "weak " : ""}order ${order}${fixedBecause ? ", for `steps` or `dt`" : ""}`;
  },
};

/** The method that the export `builder` returns for these arguments. It prints as one line. */
export function defineMethod<M extends Method<never>>(builder: string, args: unknown[], members: NoInfer<M>): M {
  const given = args.map((arg) => originOf(arg) ? arg : { ...arg as object });
  return withRecipe(builder, given, { ...METHOD_SUMMARY, ...members, [ORIGIN]: { builder, args: given } });
}

/** The call that built a method, or the method that it is an altered copy of. */
export function originOf(method: unknown): Recipe | undefined {
  return (method as { [ORIGIN]?: Recipe } | undefined)?.[ORIGIN];
}

/** Filled by `lib/catalogue.ts`, which stands above the families. */
export const CATALOGUE: (() => Method<never>)[] = [];

/** The call that builds a method, as a user would write it. */
function callOf(method: Method<never>): string {
  const { builder, args: [first = {}] } = originOf(method)!;
  if (originOf(first)) return `${builder}(${callOf(first as Method)})`;
  const given = Object.entries(first!).map(([name, value]) => `${name}: ${JSON.stringify(value)}`).join(", ");
  return `${builder}(${given && `{ ${given} }`})`;
}

/** The methods that accept a problem, as in "magnus() or rungeKutta()". */
function methodsFor(problem: Problem, suits = (_: Method<never>) => true): string {
  const fitting = CATALOGUE.map((build) => build()).filter((method) => method.accepts(problem) && suits(method));
  const calls = Array.from(Map.groupBy(fitting, (method) => originOf(method)!.builder), ([, [first]]) => callOf(first));
  return [calls.slice(0, -1).join(", "), calls.at(-1)].filter(Boolean).join(" or ");
}

/** The same for a message that must offer something. Only a user's own problem may fit none of ours. */
export function fittingMethods(problem: Problem): string {
  return methodsFor(problem) || "one that customMethod() made for it";
}

/** Why a method cannot choose its steps on a problem that it accepts, if it cannot. */
export function whyFixed(method: Method<never>, problem: Problem): string | undefined {
  return method.fixedBecause ?? method.fixedOn?.(problem);
}

/** The end of a remedy for an adaptive solve: the methods to try in place of `inUse`, if there are any. */
export function anotherMethod(problem: Problem, inUse: Method): string {
  const { builder } = originOf(inUse) ?? {};
  const others = methodsFor(problem, (method) => !whyFixed(method, problem) && originOf(method)!.builder !== builder);
  return others && `; or use another method: ${others}`;
}

/** Whether Wiener processes drive a problem. One that only jumps at random has smooth paths. */
export function hasRoughPaths(problem: Problem): boolean {
  return problem.stochastic === true && (problem as { noiseDimension?: number }).noiseDimension !== 0;
}
