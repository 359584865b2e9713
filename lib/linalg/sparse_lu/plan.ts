/** Plans the factorisation of all matrices of one pattern, as a tree of small dense matrices, the fronts. */
import { matchColumns } from "./matching.ts";
import { minimumDegreeOrder } from "./minimum_degree.ts";
import type { SparsePattern } from "../operator/pattern.ts";

/** What the kernel needs to know of a pattern. */
export interface EliminationPlan {
  /** Each column is renamed for a row in which it has an entry, so that the diagonal is full. These are the new names. */
  readonly renamed: Int32Array;
  /** The pattern's `columns`, by their new names. */
  readonly columns: Int32Array;
  readonly frontCount: number;
  /**
   * The fronts, each after its children. One is listed as the four numbers of its pivots, border nodes, children and
   * entries; its pivots and border nodes; the number and the size of the border of each child; and the index, row and
   * column of each entry that goes into it.
   */
  readonly fronts: Int32Array;
  /** The entries and the names that the factorisation holds at its fullest, if no pivot is delayed. */
  readonly entryCount: number;
  readonly nameCount: number;
  /** About the number of multiplications in a real factorisation. */
  readonly work: number;
}

interface Front {
  /** The nodes that it eliminates, and their neighbours that are left. */
  readonly pivots: number[];
  readonly border: number[];
  children: Front[];
  /** The entries of its L that are stored only because fronts were merged. */
  zeros: number;
}

/** A child joins its parent if that stores no more zeros than this number or this share, since a front has a fixed cost. */
const FEW_ZEROS = 8, ZERO_SHARE = 0.08;

/** The graph of A + Aᵀ. */
function neighboursOf({ size, starts, columns }: SparsePattern): number[][] {
  const neighbours = Array.from({ length: size }, (): number[] => []), seenBy = new Int32Array(size).fill(-1);
  for (let i = 0; i < size; i++) {
    for (let p = starts[i]; p < starts[i + 1]; p++) {
      neighbours[i].push(columns[p]);
      neighbours[columns[p]].push(i);
    }
  }
  return neighbours.map((list, i) => list.filter((j) => j !== i && seenBy[j] !== i && (seenBy[j] = i) >= 0));
}

function mergeChildren(front: Front): void {
  front.children = front.children.flatMap((child) => {
    const order = front.pivots.length + front.border.length, more = child.pivots.length;
    const zeros = front.zeros + child.zeros + more * (order - child.border.length), pivots = front.pivots.length + more;
    if (zeros > Math.max(FEW_ZEROS, ZERO_SHARE * pivots * (pivots / 2 + front.border.length))) return child;
    front.zeros = zeros;
    for (const node of child.pivots) front.pivots.push(node);
    return child.children;
  });
}

/** The fronts that eliminate these groups of nodes. Each subtree is listed in one piece, with its root last. */
function frontsOf(neighbours: readonly number[][], groups: number[][]): Front[] {
  const groupOf = new Int32Array(neighbours.length), seenBy = new Int32Array(neighbours.length).fill(-1);
  groups.forEach((group, g) => group.forEach((node) => groupOf[node] = g));
  const fronts = groups.map((pivots): Front => ({ pivots, border: [], children: [], zeros: 0 })), waiting: Front[] = [];
  fronts.forEach((front, g) => {
    let parent = groups.length;
    function join(node: number): void {
      if (groupOf[node] <= g || seenBy[node] === g) return;
      seenBy[node] = g;
      front.border.push(node);
      parent = Math.min(parent, groupOf[node]);
    }
    for (const pivot of front.pivots) neighbours[pivot].forEach(join);
    for (const child of front.children) child.border.forEach(join);
    mergeChildren(front);
    (fronts[parent]?.children ?? waiting).push(front);
  });
  const listed: Front[] = [];
  for (let front; (front = waiting.pop());) {
    listed.push(front);
    for (const child of front.children) waiting.push(child);
  }
  return listed.reverse();
}

function measure(fronts: readonly Front[]): Pick<EliminationPlan, "entryCount" | "nameCount" | "work"> {
  let held = 0, entryCount = 0, nameCount = 0, work = 0;
  for (const { pivots, border, children } of fronts) {
    const order = pivots.length + border.length;
    entryCount = Math.max(entryCount, held + 3 * order ** 2);
    held += order ** 2;
    for (const child of children) held -= child.border.length ** 2;
    nameCount += 2 * order;
    work += (order ** 3 - border.length ** 3) / 3;
  }
  return { entryCount, nameCount, work };
}

function encode(fronts: readonly Front[], { size, starts, columns }: SparsePattern): Int32Array {
  const frontOf = new Int32Array(size), entryCounts = new Int32Array(fronts.length);
  fronts.forEach(({ pivots }, f) => pivots.forEach((node) => frontOf[node] = f));
  function forEachEntry(visit: (front: number, p: number, i: number) => void): void {
    for (let i = 0; i < size; i++) {
      for (let p = starts[i]; p < starts[i + 1]; p++) visit(Math.min(frontOf[i], frontOf[columns[p]]), p, i);
    }
  }
  forEachEntry((f) => entryCounts[f]++);
  const heads = fronts.map(({ pivots, border, children }, f) =>
    [pivots.length, border.length, children.length, entryCounts[f]]
      .concat(pivots, border, children.flatMap((child) => [frontOf[child.pivots[0]], child.border.length]))
  );
  const code = new Int32Array(heads.reduce((sum, head) => sum + head.length, 3 * starts[size]));
  const next = new Int32Array(fronts.length);
  for (let f = 0, at = 0; f < fronts.length; at = next[f] + 3 * entryCounts[f++]) {
    code.set(heads[f], at);
    next[f] = at + heads[f].length;
  }
  forEachEntry((f, p, i) => {
    code[next[f]++] = p;
    code[next[f]++] = i;
    code[next[f]++] = columns[p];
  });
  return code;
}

const plans = new WeakMap<SparsePattern, EliminationPlan | undefined>();

function makePlan(given: SparsePattern): EliminationPlan | undefined {
  const renamed = matchColumns(given);
  if (!renamed) return undefined;
  const columns = given.columns.map((j) => renamed[j]), pattern = { size: given.size, starts: given.starts, columns };
  const neighbours = neighboursOf(pattern), fronts = frontsOf(neighbours, minimumDegreeOrder(neighbours));
  return { renamed, columns, frontCount: fronts.length, fronts: encode(fronts, pattern), ...measure(fronts) };
}

/** The plan for a pattern, made once for each such object; undefined if every matrix of the pattern is singular. */
export function eliminationPlan(pattern: SparsePattern): EliminationPlan | undefined {
  if (!plans.has(pattern)) plans.set(pattern, makePlan(pattern));
  return plans.get(pattern);
}
