import alea from 'seedrandom/lib/alea.js';

export interface Random {
  /** Uniform in [0, 1). */
  (): number;
  int32(): number;
}

/** One independent stream for each purpose, so that drawing more for one never shifts another. */
export function randomStream(seed: number, purpose: string): Random {
  // Alea's own mixing leaves neighbouring seeds correlated, so it is given an FNV-1a hash with an avalanche.
  let hash = 0x811c9dc5;
  for (const character of `${purpose}:${seed}`) hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return alea(`${(hash ^ (hash >>> 16)) >>> 0}:${purpose}:${seed}`);
}

export function randomBelow(random: Random, bound: number): number {
  return Math.floor(random() * bound);
}

/** Shuffles the first `length` items in place. */
export function shuffle<T extends Int32Array | unknown[]>(items: T, random: Random, length = items.length): T {
  for (let i = length - 1; i > 0; i--) {
    const j = randomBelow(random, i + 1);
    const item = items[i];
    items[i] = items[j];
    items[j] = item;
  }
  return items;
}

/** The numbers below `length`, in random order. */
export function permutation(length: number, random: Random): Int32Array {
  return shuffle(
    new Int32Array(length).map((_, index) => index),
    random,
  );
}
