/** The approximate minimum degree order of Amestoy, Davis and Duff (1996), which keeps the factors sparse. */

/** The nodes that are left, in doubly linked lists by their degree. */
class DegreeLists {
  readonly degree: Int32Array;
  readonly #first: Int32Array;
  readonly #next: Int32Array;
  readonly #previous: Int32Array;
  #least = 0;

  constructor(size: number) {
    this.degree = new Int32Array(size);
    this.#first = new Int32Array(size + 1).fill(-1);
    this.#next = new Int32Array(size);
    this.#previous = new Int32Array(size);
  }

  add(node: number, degree: number): void {
    const next = this.#next[node] = this.#first[degree];
    if (next >= 0) this.#previous[next] = node;
    this.#previous[node] = -1;
    this.#first[degree] = node;
    this.degree[node] = degree;
    this.#least = Math.min(this.#least, degree);
  }

  remove(node: number): void {
    const next = this.#next[node], previous = this.#previous[node];
    if (next >= 0) this.#previous[next] = previous;
    if (previous >= 0) this.#next[previous] = next;
    else this.#first[this.degree[node]] = next;
  }

  /** Removes and returns a node of the least degree. There must be one. */
  take(): number {
    while (this.#first[this.#least] < 0) this.#least++;
    const node = this.#first[this.#least];
    this.remove(node);
    return node;
  }
}

/**
 * A graph in the course of elimination. The neighbours of an eliminated node form a clique, which is kept as a list under
 * that node's number. Nodes with the same neighbours are merged, and one stands for all.
 */
class QuotientGraph {
  /** The nodes that a node stands for, itself included. */
  readonly members: number[][];
  /** Their number; 0 once it is merged or eliminated. */
  readonly #weight: Int32Array;
  /** For a node, its neighbours outside its cliques. For a clique, its nodes. */
  readonly #nodes: number[][];
  readonly #cliques: number[][];
  /** The weight of a clique; 0 once another has absorbed it. */
  readonly #cliqueWeight: Int32Array;
  /** The weight of a clique's nodes outside the latest clique. */
  readonly #outside: Int32Array;
  readonly #mark: Float64Array;
  readonly #hash: Int32Array;
  readonly #lists: DegreeLists;
  #stamp = 0;
  /** The weight of the nodes that are left. */
  left = 0;

  constructor(neighbours: readonly number[][], included: (node: number) => boolean) {
    const size = neighbours.length;
    this.members = neighbours.map((_, node) => [node]);
    this.#nodes = neighbours.map((list) => list.filter(included));
    this.#cliques = neighbours.map(() => []);
    [this.#weight, this.#cliqueWeight, this.#outside, this.#hash] = [0, 1, 2, 3].map(() => new Int32Array(size));
    this.#mark = new Float64Array(size);
    this.#lists = new DegreeLists(size);
    for (let node = size - 1; node >= 0; node--) {
      if (!included(node)) continue;
      this.#weight[node] = 1;
      this.#lists.add(node, this.#nodes[node].length);
      this.left++;
    }
  }

  /** Eliminates a node of the least degree, and returns it. */
  eliminate(): number {
    const pivot = this.#lists.take(), weight = this.#weight, { degree } = this.#lists;
    this.left -= weight[pivot];
    weight[pivot] = 0;
    const clique = this.#formClique(pivot);
    for (const node of clique) {
      this.#lists.remove(node);
      degree[node] = Math.min(degree[node], this.#prune(node, pivot));
    }
    this.#mergeTwins(clique);
    const kept = this.#nodes[pivot] = clique.filter((node) => weight[node] > 0), total = this.#cliqueWeight[pivot];
    for (const node of kept) this.#lists.add(node, Math.min(degree[node] + total, this.left) - weight[node]);
    return pivot;
  }

  /** Joins the pivot's neighbours and cliques into one. Marks its nodes, and weighs the rest of each clique that it meets. */
  #formClique(pivot: number): number[] {
    const weight = this.#weight, mark = this.#mark, stamp = ++this.#stamp, clique: number[] = [];
    for (const source of [...this.#cliques[pivot], pivot]) {
      for (const node of this.#nodes[source]) {
        if (weight[node] === 0 || mark[node] === stamp) continue;
        mark[node] = stamp;
        clique.push(node);
      }
      this.#absorb(source);
    }
    for (const node of clique) {
      this.#cliqueWeight[pivot] += weight[node];
      for (const other of this.#cliques[node]) {
        if (mark[other] !== stamp) this.#outside[other] = this.#cliqueWeight[other];
        mark[other] = stamp;
        this.#outside[other] -= weight[node];
      }
    }
    return clique;
  }

  #absorb(clique: number): void {
    this.#cliqueWeight[clique] = 0;
    this.#nodes[clique] = [];
  }

  /** Drops from a node's lists what the pivot's clique covers. Returns a bound on its degree outside that clique. */
  #prune(node: number, pivot: number): number {
    const cliques = this.#cliques[node], nodes = this.#nodes[node];
    let degree = 0, hash = 0, count = 0;
    for (const other of cliques) {
      if (this.#outside[other] === 0) this.#absorb(other);
      if (this.#outside[other] <= 0) continue;
      degree += this.#outside[other];
      hash += cliques[count++] = other;
    }
    cliques[count++] = pivot;
    cliques.length = count;
    count = 0;
    for (const other of nodes) {
      if (this.#weight[other] === 0 || this.#mark[other] === this.#stamp) continue;
      degree += this.#weight[other];
      hash += nodes[count++] = other;
    }
    nodes.length = count;
    this.#hash[node] = hash;
    return degree;
  }

  #mergeTwins(clique: readonly number[]): void {
    const hash = this.#hash, weight = this.#weight, sorted = clique.toSorted((a, b) => hash[a] - hash[b]);
    sorted.forEach((node, at) => {
      for (let k = at + 1; weight[node] > 0 && k < sorted.length && hash[sorted[k]] === hash[node]; k++) {
        const twin = sorted[k];
        if (weight[twin] === 0 || !this.#same(this.#cliques, node, twin) || !this.#same(this.#nodes, node, twin)) {
          continue;
        }
        weight[node] += weight[twin];
        weight[twin] = 0;
        for (const member of this.members[twin]) this.members[node].push(member);
      }
    });
  }

  #same(lists: readonly number[][], one: number, other: number): boolean {
    if (lists[one].length !== lists[other].length) return false;
    const stamp = ++this.#stamp;
    for (const entry of lists[one]) this.#mark[entry] = stamp;
    return lists[other].every((entry) => this.#mark[entry] === stamp);
  }
}

/** The nodes of a symmetric graph in the order of their elimination, in groups that can go together. */
export function minimumDegreeOrder(neighbours: readonly number[][]): number[][] {
  // A node joined to very many others would go last anyway, and would make each step before that slow.
  const crowd = Math.max(16, 10 * Math.sqrt(neighbours.length));
  const crowded = (node: number) => neighbours[node].length > crowd;
  const graph = new QuotientGraph(neighbours, (node) => !crowded(node)), groups: number[][] = [];
  while (graph.left > 0) groups.push(graph.members[graph.eliminate()]);
  const last = [...neighbours.keys()].filter(crowded);
  return last.length > 0 ? [...groups, last] : groups;
}
