/** How a value was built. With that, a message can quote the call, and another thread can repeat it. */

const RECIPE = Symbol("recipe");

/** A call of one of the library's exports. */
export interface Recipe {
  readonly builder: string;
  readonly args: readonly unknown[];
  /** What the call returned. A copy made by spreading has the recipe too, but may differ from it. */
  readonly result: object;
}

/** Notes on `result` the call that built it. */
export function withRecipe<T extends object>(builder: string, args: readonly unknown[], result: T): T {
  return Object.assign(result, { [RECIPE]: { builder, args, result } });
}

/** The call that built a value, or the value that it is a copy of. */
export function recipeOf(value: unknown): Recipe | undefined {
  return (value as { [RECIPE]?: Recipe } | undefined)?.[RECIPE];
}
