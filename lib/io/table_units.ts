/** Tells a row of units from a row of names. */
import { isNumber } from "./table_cells.ts";

const PREFIX = "[fpnuµμmckMGT]?";
const SYMBOL = new RegExp(
  String.raw`^(?:[([].*[)\]]|${PREFIX}(?:s|Hz|V|A|m|eV|K|W|J|rad)(?:/\S+)?|sec|Volts?|a\.u\.|%|-|)$`,
);
const WORD = new RegExp(
  String.raw`^(?:(?:nano|micro|milli|kilo|mega)?(?:sec(?:ond)?|volt(?:age)?|amp(?:ere)?|watt|hertz|ohm|kelvin|` +
    String.raw`met(?:er|re)|newton|tesla|deg(?:ree)?|radian|count|sample|div)s?|sequence|value|unknown|celsius|` +
    String
      .raw`dB\w{0,4}|V(?:pp|rms|dc|ac)|(?:°|deg ?)[CF]?|[mkM]?(?:Pa|bar|Ω|Ohm)|min|ppm|rpm|arb\.?(?: ?u\w*\.?)?|1/\w+)$`,
  "i",
);
/** Units that are just as often the names of quantities. */
const LETTER = new RegExp(String.raw`^(?:${PREFIX}[NTFCHGSLglh](?:[/·*^]\S+)?|1|U)$`);
/** The usual names of a first column. */
const AXIS = /^(?:|t|x|x-axis|time|zeit|source|freq(?:uency)?|position|distance|displacement|wavelength)$/i;
/** What an oscilloscope writes where it has no unit to give. */
const NO_UNIT = /^(?:-|value|sequence|unknown|)$/i;

/** Whether a cell can only be a unit, or stands for none. */
export function isUnit(cell: string): boolean {
  return SYMBOL.test(cell) || WORD.test(cell);
}

/** Whether `cells` are the units of the `names` above them, rather than names below a title. */
export function areUnits(cells: readonly string[], names: readonly string[]): boolean {
  if (cells.every((cell) => SYMBOL.test(cell))) return true;
  // A setting has a number for its value, where a channel has at most a small one for its name.
  if (names.some((name) => isNumber(name) && !/^\d\d?$/.test(name))) return false;
  const axis = AXIS.test(names[0]), filled = cells.filter(Boolean);
  if (axis && /^(?:[fpnuµμm]?s|sec(?:ond)?s?|sequence)$/i.test(cells[0])) return true;
  // "Sample,Value" or "V,T" is a header below a title, unless the title begins as a header does.
  const sure = filled.some((cell) => cell.length > 1 && (SYMBOL.test(cell) || /^(?:sec|hertz|°|deg|dB)/i.test(cell)));
  const repeated = new Set(filled).size < filled.length;
  return (axis || sure || repeated) && cells.every((cell) => isUnit(cell) || LETTER.test(cell));
}

/** A column's name, with its unit in brackets. */
export function withUnit(name: string, unit: string): string {
  if (NO_UNIT.test(unit)) return name;
  return name === "" ? unit : /^[([]/.test(unit) ? `${name} ${unit}` : `${name} (${unit})`;
}
