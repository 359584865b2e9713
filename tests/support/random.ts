/** Seeded uniform numbers in (−1, 1), independent of the library's own generator (Park and Miller's recurrence). */
export function seeded(seed: number) {
  let state = (seed * 7919 + 104729) % 2147483647;
  const next = () => (state = state * 48271 % 2147483647) / 1073741823.5 - 1;
  next();
  return next;
}

export function randomMatrix(random: () => number, rows: number, columns = rows) {
  return Array.from({ length: rows }, () => Array.from({ length: columns }, random));
}
