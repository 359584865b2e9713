/** Splitting tables as users write them, and their checked form. */
import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkInteger, checkNumber, checkOptions, describeValue } from "../../array/checks.ts";
import type { Complex } from "../../array/types.ts";
import { SCHEMES, type SplittingName, type SplittingTable, type SplittingWeight } from "./schemes.ts";

/** A splitting scheme, by name or as a table. */
export type SplittingScheme = SplittingName | SplittingTable;

/** A checked table. */
export interface Table {
  readonly name: string;
  readonly order: number;
  /** `stages[j][k]` is the weight of part k in stage j. */
  readonly stages: readonly (readonly Complex[])[];
  readonly commutator: readonly number[];
  /** On a problem with a kinetic part and a potential, the first weights go to the potential. */
  readonly potentialOutside: boolean;
  readonly partner?: Table;
  readonly kappa?: Complex;
}

/** How far a sum of weights may be from 1. It admits tables printed with twelve digits. */
const SUM_TOLERANCE = 1e-11;

/** The names of all built-in schemes. */
export function schemeNames(): SplittingName[] {
  return Object.keys(SCHEMES) as SplittingName[];
}

/** The coefficients of a built-in scheme, as a new table. Its weights `a` go to the first part on every problem. */
export function splittingTable(name: SplittingName): SplittingTable {
  checkArguments("splittingTable", arguments, 1);
  return { ...SCHEMES[checkChoice<SplittingName>("find a splitting table", "name", name, schemeNames())](), name };
}

/** The checked table of a name, or of a user's table. */
export function readScheme(action: string, scheme: SplittingScheme): Table {
  if (typeof scheme === "object") return readTable(action, scheme, "scheme");
  const name = checkChoice<SplittingName>(action, "scheme", scheme, schemeNames());
  const table = readTable(action, splittingTable(name), "scheme");
  return { ...table, potentialOutside: name === "Strang" || name === "Yoshida" };
}

function readWeight(action: string, label: string, weight: SplittingWeight): Complex {
  if (typeof weight !== "object" || weight === null) return { re: checkNumber(action, label, weight), im: 0 };
  return { re: checkNumber(action, `${label}.re`, weight.re), im: checkNumber(action, `${label}.im`, weight.im) };
}

function readList<T>(action: string, label: string, list: readonly T[]): T[] {
  if (Array.isArray(list) || ArrayBuffer.isView(list)) return Array.from(list);
  throw new TypeError(`Cannot ${action}: ${label} is ${describeValue(list)}, but must be a list`);
}

function readColumn(action: string, label: string, column: readonly SplittingWeight[]): Complex[] {
  const weights = readList(action, label, column).map((weight, j) => readWeight(action, `${label}[${j}]`, weight));
  const re = weights.reduce((sum, w) => sum + w.re, 0), im = weights.reduce((sum, w) => sum + w.im, 0);
  if (Math.hypot(re - 1, im) <= SUM_TOLERANCE) return weights;
  const sum = im === 0 ? re : `${re} ${im < 0 ? "−" : "+"} ${Math.abs(im)}i`;
  throw new RangeError(`Cannot ${action}: the weights ${label} sum to ${sum}, but must sum to 1 within 1e-11`);
}

function isComplex(stages: Table["stages"]): boolean {
  return stages.flat().some(({ im }) => im !== 0);
}

function readTable(action: string, table: SplittingTable, label: string): Table {
  const known = ["name", "order", "a", "b", "more", "commutator"];
  checkOptions(action, table, label === "scheme" ? [...known, "partner", "kappa"] : known);
  const columns = [
    readColumn(action, `${label}.a`, table.a),
    readColumn(action, `${label}.b`, table.b),
    ...readList(action, `${label}.more`, table.more ?? []).map((c, k) => readColumn(action, `${label}.more[${k}]`, c)),
  ];
  const order = checkInteger(action, `${label}.order`, table.order);
  const length = Math.max(...columns.map((column) => column.length));
  const stages = Array.from({ length }, (_, j) => columns.map((column) => column[j] ?? { re: 0, im: 0 }));
  const commutator = readList(action, `${label}.commutator`, table.commutator ?? [])
    .map((weight, j) => checkNumber(action, `${label}.commutator[${j}]`, weight));
  if (commutator.length > length) {
    throw new TypeError(`Cannot ${action}: ${label}.commutator has ${commutator.length} entries for ${length} stages`);
  }
  if (commutator.some(Boolean) && isComplex(stages)) {
    throw new RangeError(`Cannot ${action}: ${label} has a commutator column, so its weights must be real`);
  }
  const name = String(table.name ?? "the table");
  return {
    name,
    order,
    stages,
    commutator,
    potentialOutside: false,
    ...readPartner(action, table, name, isComplex(stages)),
  };
}

function readPartner(
  action: string,
  table: SplittingTable,
  name: string,
  complex: boolean,
): Pick<Table, "partner" | "kappa"> {
  const partner = table.partner === undefined ? undefined : readTable(action, table.partner, "scheme.partner");
  if (partner && partner.order > table.order) {
    throw new RangeError(`Cannot ${action}: the partner has the higher order. Exchange it with the scheme`);
  }
  if ((partner?.order === table.order) !== (table.kappa !== undefined)) {
    throw new TypeError(`Cannot ${action}: kappa and a partner of the scheme's own order must come together`);
  }
  const kappa = table.kappa === undefined ? undefined : readWeight(action, "scheme.kappa", table.kappa);
  if (kappa?.re === 0 && kappa.im === 0) throw new RangeError(`Cannot ${action}: scheme.kappa must not be 0`);
  if (kappa?.im && !complex && !isComplex(partner!.stages)) {
    throw new RangeError(`Cannot ${action}: scheme.kappa is complex, but must be real for two real schemes`);
  }
  return { partner: partner && { ...partner, name }, kappa };
}
