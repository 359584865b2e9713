/** Local linearization: strong, weak and stiff methods. @module */
export { locallyLinearized, type LocallyLinearizedOptions } from "./remainder.ts";
export { localLinearization, type LocalLinearizationOptions } from "./strong.ts";
export {
  weakLocalLinearization,
  type WeakLocalLinearizationOptions,
  weakTransition,
  type WeakTransitionOptions,
} from "./weak.ts";
