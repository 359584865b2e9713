/** The colours of series, within a chart and across the panels of a figure. */
import { type Chart, leavesOf, mapLeaves, type Pen, type Text } from "./chart.ts";

/** Six colours of Okabe and Ito (2008), then four of Tol's muted scheme. Both sets are made for colour-blind readers. */
const PALETTE = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#332288",
  "#999933",
  "#882255",
  "#44aa99",
];

/** The colour and the shape of points at a place in the palette, which repeats. */
export function paletteAt(place: number): Pick<Pen, "color" | "marker"> {
  return { color: PALETTE[place % PALETTE.length], marker: place };
}

function firstFree(taken: readonly number[]): number {
  let place = 0;
  while (taken.includes(place)) place++;
  return place;
}

/**
 * Gives each label one colour of its own in all panels. Colours that the user chose stay, for a series or through
 * `colorOrder`, and the others give way to them.
 */
export function matchColors(chart: Chart): Chart {
  const panels = leavesOf(chart).map((leaf): readonly Pen[] => leaf.curves);
  const named = panels.flat().filter((pen) => pen.label), order = chart.colorOrder ?? [];
  if (order.length === 0 && (panels.length === 1 || named.length === 0)) return chart;

  const looks = new Map<Text | undefined, Partial<Pen> & Pick<Pen, "color" | "marker">>();
  const placesOf = (pens: readonly Pen[]) =>
    pens.flatMap((pen) => (pen.automatic ? looks.get(pen.label) : pen) ?? [])
      .filter(({ color }) => PALETTE.includes(color)).map(({ marker }) => marker);
  for (const label of order) looks.set(label, { ...paletteAt(order.indexOf(label)), automatic: false });
  for (const { label, automatic, color, marker } of named) {
    if (!automatic && !looks.has(label)) looks.set(label, { color, marker });
  }
  for (const { label, marker } of named) {
    if (looks.has(label)) continue;
    const rivals = placesOf(panels.filter((pens) => pens.some((pen) => pen.label === label)).flat());
    const taken = [...rivals, ...placesOf(named), ...order.keys()];
    const unused = taken.includes(marker) ? firstFree(taken) : marker;
    // Once the palette is used up, labels that never meet may share a colour.
    looks.set(label, paletteAt(unused < PALETTE.length ? unused : firstFree(rivals)));
  }

  function recolored<Kind extends Pen>(pens: readonly Kind[]): Kind[] {
    const taken = placesOf(pens), moved = new Map<number, number>();
    return pens.map((pen) => {
      if (!pen.automatic) return pen;
      if (pen.label) return { ...pen, ...looks.get(pen.label) };
      if (!moved.has(pen.marker)) {
        moved.set(pen.marker, taken.includes(pen.marker) ? firstFree(taken) : pen.marker);
        taken.push(moved.get(pen.marker)!);
      }
      return { ...pen, ...paletteAt(moved.get(pen.marker)!) };
    });
  }
  return mapLeaves(chart, (leaf) => Object.assign({}, leaf, { curves: recolored<Pen>(leaf.curves) }));
}
