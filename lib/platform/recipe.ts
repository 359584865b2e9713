/** How a value was built. A function cannot be sent to another thread, but the call that made it can be repeated there. */

/** A call of one of the library's functions. Nothing may change its arguments afterwards. */
export interface Recipe {
  readonly builder: string;
  readonly args: readonly unknown[];
}

const RECIPE = Symbol("recipe");

/** Notes on `result` the call that built it. A copy made by spreading has no recipe, since it may differ. */
export function withRecipe<T extends object>(builder: string, args: readonly unknown[], result: NoInfer<T>): T {
  return Object.defineProperty(result, RECIPE, { value: { builder, args } });
}

/** The call that built a value, if that is known. */
export function recipeOf(value: object): Recipe | undefined {
  return (value as { [RECIPE]?: Recipe })[RECIPE];
}
