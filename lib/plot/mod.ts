/** Figures and tables that show themselves in a notebook cell. @module */
export { type Checklist, checklist, type CheckOptions, type NearOptions } from "./checklist.ts";
export { type Table, table, type TableCell, type TableOptions } from "./table.ts";
