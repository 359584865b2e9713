/** What every method has beside its scheme, and which methods a message may offer. */
import type { Method, Problem } from "./contracts.ts";
import { recipeOf, withRecipe } from "./recipe.ts";

const SUMMARY = {
  [Symbol.for("nodejs.util.inspect.custom")](this: Method & { weak?: boolean }): string {
    const { name, order, weak, fixedBecause } = this;
    return `Method "${name}" of ${weak ? "weak " : ""}order ${order}${fixedBecause ? ", for `steps` or `dt`" : ""}`;
  },
};

/** The method that the export `builder` returns for these arguments. It prints as one line. */
export function defineMethod<M extends Method<never>>(builder: string, args: unknown[], members: NoInfer<M>): M {
  return withRecipe(builder, args, { ...SUMMARY, ...members });
}

/** Filled by `lib/catalogue.ts`, which stands above the families. */
export const CATALOGUE: (() => Method<never>)[] = [];

/** The methods that accept a problem, as in "magnus() or rungeKutta()". */
export function methodsFor(problem: Problem, suits = (_: Method<never>) => true): string {
  const calls = new Map<string, string>();
  for (const method of CATALOGUE.map((build) => build())) {
    const { builder, args: [options = {}] } = recipeOf(method)!;
    if (calls.has(builder) || !method.accepts(problem) || !suits(method)) continue;
    const given = Object.entries(options!).map(([name, value]) => `${name}: ${JSON.stringify(value)}`).join(", ");
    calls.set(builder, `${builder}(${given && `{ ${given} }`})`);
  }
  return [...calls.values()].join(", ").replace(/, (?=\w+\([^(]*$)/, " or ");
}

/** The end of a remedy for an adaptive solve: the methods to try in place of `inUse`, if there are any. */
export function anotherMethod(problem: Problem, inUse: Method): string {
  const { builder } = recipeOf(inUse) ?? {};
  const others = methodsFor(problem, (method) => !method.fixedBecause && recipeOf(method)!.builder !== builder);
  return others && `; or use another method: ${others}`;
}
