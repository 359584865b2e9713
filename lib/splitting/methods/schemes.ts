/**
 * The named splitting schemes. Lists run a₁, b₁, a₂, b₂, … in the order of application.
 *
 * The pairs are from the collection of Auzinger, Hofstätter, Ketcheson and Koch (2017). RKN6, RKN11 and BM 11-6 PRK are
 * from Blanes and Moan (2002). KL6 and KL8 are the compositions s9odr6a and s17odr8a of Kahan and Li (1997).
 * SS 10-6 is the scheme 6a of Schlier and Seiter (1998). Emb 4/3 c is our own.
 */
import type { Complex } from "../../array/types.ts";
import { total } from "../../numeric/total.ts";

/** The length of a substep, as a fraction of the step. */
export type SplittingWeight = number | Complex;

/** A splitting scheme. A step runs the first part for a₁h, the second for b₁h, the first for a₂h, and so on. */
export interface SplittingTable {
  /** What messages and legends call it. */
  readonly name?: string;
  /** The order of the global error. */
  readonly order: number;
  /** The weights of the first part, which sum to 1. A zero is skipped. */
  readonly a: readonly SplittingWeight[];
  /** The weights of the second part. A list that is shorter than the others ends in zeros. */
  readonly b: readonly SplittingWeight[];
  /** The weights of a third part, a fourth, and so on. A table without them serves any number of parts. */
  readonly more?: readonly (readonly SplittingWeight[])[];
  /** For a modified splitting: substep j of the second part also carries `commutator[j]`·h³ of the double commutator. */
  readonly commutator?: readonly number[];
  /** A second scheme Ŝ for the error estimate: one of lower order, or one of the same order together with `kappa`. */
  readonly partner?: SplittingTable;
  /** For a Milne pair: the local error of this scheme S is κ(S − Ŝ), to leading order. */
  readonly kappa?: SplittingWeight;
}

/** The names of the built-in splitting schemes. */
export type SplittingName =
  | "Lie"
  | "Strang"
  | "Yoshida"
  | "RKN6"
  | "RKN11"
  | "KL6"
  | "KL8"
  | "Mod"
  | "BM 11-6 PRK"
  | "SS 10-6"
  | "Symm-Milne-32"
  | "Emb 4/3 AK p"
  | "Emb 4/3 AK s"
  | "Emb 4/3 M/AK"
  | "Emb 5/4 AK (ii)"
  | "PP 3/4 A"
  | "PP 5/6 A"
  | "Milne 2/2 c (i)"
  | "PP 3/4 A c"
  | "PP 3/4 A 3 c"
  | "Emb 4/3 c";

type List = readonly SplittingWeight[];

/** The list mirrored about its last entry. */
const symmetric = (half: List): List => [...half, ...half.slice(0, -1).reverse()];
/** The list followed by its reverse. */
const palindromic = (half: List): List => [...half, ...half.toReversed()];
const z = (re: number, im: number): Complex => ({ re, im });

function table(order: number, list: List, parts = 2): SplittingTable {
  const [a, b, ...more] = Array.from({ length: parts }, (_, part) => list.filter((_, k) => k % parts === part));
  return { order, a, b, more };
}

/** A scheme whose partner, one order lower, shares its first substeps. */
function embedded(order: number, list: List, shared: number, tail: List): SplittingTable {
  return { ...table(order, list), partner: table(order - 1, [...list.slice(0, shared), ...tail]) };
}

/** Strang's steps in a symmetric row. `outer` has the lengths of those before the middle one. */
function composition(order: number, outer: readonly number[]): SplittingTable {
  const steps = [...outer, 1 - 2 * total(outer)];
  return table(order, symmetric(steps.flatMap((step, j) => [((steps[j - 1] ?? 0) + step) / 2, step])));
}

function rkn6(): SplittingTable {
  const b = [0.0829844064174052, 0.396309801498368, -0.0390563049223486], a = [0.245298957184271, 0.604872665711080];
  return table(4, [0, ...symmetric([b[0], a[0], b[1], a[1], b[2], 1 / 2 - total(a), 1 - 2 * total(b)])]);
}

function rkn11(): SplittingTable {
  const b = [0.0414649985182624, 0.198128671918067, -0.0400061921041533, 0.0752539843015807, -0.0115113874206879];
  const a = [0.123229775946271, 0.290553797799558, -0.127049212625417, -0.246331761062075, 0.357208872795928];
  return table(6, [0, ...symmetric([...b.flatMap((weight, j) => [weight, a[j]]), 1 / 2 - total(b), 1 - 2 * total(a)])]);
}

/** The leading errors of the two roots a = (3 ∓ √5)/4 are parallel, with the ratio γ. */
function symmetricMilne(): SplittingTable {
  const member = (a: number) => table(2, symmetric([a, 1 / 2, 1 - 2 * a]));
  const root = Math.sqrt(5), gamma = (47 + 21 * root) / 2;
  return { ...member((3 - root) / 4), partner: member((3 + root) / 4), kappa: 1 / (1 - gamma) };
}

/**
 * Symmetric schemes of order 4 with five stages leave a₁ free. Ours is rounded from the value that minimises the
 * coefficients of the Lyndon words in the leading error, among those whose weights all have positive real parts. The
 * other weights, and the partner's own, then follow from the order conditions.
 */
function complexEmbedded(): SplittingTable {
  const b1 = z(0.2586783727999994, -0.0894397524807805), b2 = z(1 / 2 - b1.re, -b1.im);
  const a1 = z(0.099, -0.024), a2 = z(0.2527473809716865, -0.0977467651184393);
  const a3 = z(0.296505238056627, 0.2434935302368787);
  const tail = [z(0.2703091961298494, 0.1496777459890187), b1, a2, b2, z(0.1251960419267776, 0.0698157842478602)];
  return embedded(4, symmetric([a1, b1, a2, b2, a3]), 4, tail);
}

// deno-fmt-ignore
/** Makers of the tables, so that loading the module computes nothing. */
export const SCHEMES: Record<SplittingName, () => SplittingTable> = {
  "Lie": () => table(1, [1, 1]),
  "Strang": () => table(2, [1 / 2, 1, 1 / 2]),
  "Yoshida": () => composition(4, [1 / (2 - Math.cbrt(2))]),
  "RKN6": rkn6,
  "RKN11": rkn11,
  "KL6": () => composition(6, [0.39216144400731414, 0.33259913678935944, -0.70624617255763936, 0.082213596293550800]),
  "KL8": () => composition(8, [
    0.13020248308889008, 0.56116298177510838, -0.38947496264484729, 0.15884190655515560, -0.39590389413323758,
    0.18453964097831571, 0.25837438768632205, 0.29501172360931030,
  ]),
  // Thalhammer and Thalhammer-Thurner, eq. (18), with a Strang step for the estimate.
  "Mod": () => ({
    ...table(4, [0, 1 / 6, 1 / 2, 2 / 3, 1 / 2, 1 / 6]),
    commutator: [0, -1 / 72, 0],
    partner: table(2, [0, 1 / 2, 1, 1 / 2]),
  }),
  "BM 11-6 PRK": () => table(6, symmetric([
    0.0502627644003922, 0.148816447901042, 0.413514300428344, -0.132385865767784, 0.0450798897943977,
    0.067307604692185, -0.188054853819569, 0.432666402578175, 0.541960678450780, -0.016404589403618,
    -0.7255255585086898,
  ])),
  "SS 10-6": () => table(6, symmetric([
    0.095176254541774053, 0.66629689399770780, -0.12795028552368678, 0.024618900952105087, 0.10597295345325113,
    -0.41072553361795113, 0.44822227660082748, 0.65772926205091318, -0.021421199072165889, -0.87583904676554987,
  ])),
  "Symm-Milne-32": symmetricMilne,
  "Emb 4/3 AK p": () => embedded(4, palindromic([
    0.125962888700250514, 0.333588446797901933, 0.751193431379145450, -0.338296598434303506, 0.127551831557005609,
  ]), 4, [
    0, 0.261153550449697153, -0.242703571757396124, 0.596114052266110425, 0.365547251678000160, 0.147440548920593995,
  ]),
  "Emb 4/3 AK s": () => embedded(4, symmetric([
    0.267171359000977615, -0.361837907604416033, -0.0338279096695056672, 0.861837907604416033, 0.5333131013370561044,
  ]), 5, [
    0.395088376480991403, 0.267171359000977615, -0.361837907604416033, -0.0338279096695056672, 0.466749531123424630,
  ]),
  // The published file has b₄ = 0.0935… in the partner, whose weights then do not sum to 1.
  "Emb 4/3 M/AK": () => embedded(4, symmetric([
    0.093500348726330576, 0.439051727817158558, -0.069094369881095037, -0.136536314071511211, 0.4755940211547644618,
    0.394969172508705306,
  ]), 6, [
    0.3441299989650415828, 0.439051727817158558, -0.069094369881095037, -0.136536314071511211, 0.224964370916053455,
  ]),
  "Emb 5/4 AK (ii)": () => embedded(5, [
    0.475018345144539497, -0.402020995028838599, 0.021856594741098449, 0.345821780864741783, -0.334948298035883491,
    0.400962967485371350, 0.512638174652696736, 0.980926531879316517, -0.011978701020553904, -1.362064898669775624,
    -0.032120004263046859, 0.923805029000837468, 0.369533888781149572, 0.112569584468347105,
  ], 8, [
    -0.00596874002994121298, -1.28006227193004091, -0.0418443254169191836, 0.709119365029440952,
    0.0616955797702736790, 0.132683037231661766, 0.31155266917413552658, 0.112569584468347105,
  ]),
  "PP 3/4 A": () => table(3, palindromic([0.268330095781759925, 0.919661523017399857, -0.187991618799159782])),
  "PP 5/6 A": () => table(5, palindromic([
    0.201651044312324230, 0.578800656272664932, 0.562615975356569200, 0.273128836056524479, 0.253874038247554845,
    -0.102733803148432142, -0.835351693190370636, 0.068014946093165092,
  ])),
  // The published file has 1 − κ in place of κ.
  "Milne 2/2 c (i)": () => ({
    ...table(2, [z(12 / 37, -2 / 37), z(25 / 34, -2 / 34), z(25 / 37, 2 / 37), z(9 / 34, 2 / 34)]),
    partner: table(2, [z(0.8, 0.4), z(0.5, 1), z(0.2, -0.4), z(0.5, -1)]),
    kappa: z(1 / 15, 1 / 20),
  }),
  "PP 3/4 A c": () => table(3, palindromic([
    z(0.201639688260407656, 0.105972321241365172), z(0.387747410753696807, 0.100071120693574555),
    z(0.410612900985895537, -0.206043441934939727),
  ])),
  "PP 3/4 A 3 c": () => table(3, palindromic([
    z(0.0442100822731214759, -0.0713885293035937610), z(0.0973753110633760585, -0.112390152630243038),
    z(0.125415464915697242, -0.281916718734615225), z(0.157419072651724312, -0.1552628290245811054),
    z(0.179226865237094561, -0.0934263750859694959), z(0.353043498499040389, 0.0768951336684972038),
    z(0.260637333463417766, 0.0774417252676963806), z(0.223397823699529381, 0.205816527716212533),
    z(0.059274548196998816, 0.354231218126596507),
  ]), 3),
  "Emb 4/3 c": complexEmbedded,
};
