/** A typed array that is shared between states or events, and so must never be written. */
export interface Column extends ArrayLike<number>, Iterable<number> {
  indexOf(value: number, fromIndex?: number): number;
}

export function sameColumn(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
