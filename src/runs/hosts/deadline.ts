/**
 * Calls `onLate` after `ms`, unless the function that it returns is called first. If this thread was busy meanwhile, an
 * answer that came in time is still unread, so input gets its turn before the verdict.
 */
export function setDeadline(ms: number, onLate: () => void): () => void {
  let verdict: NodeJS.Immediate | undefined;
  const timer = setTimeout(() => {
    verdict = setImmediate(onLate);
  }, ms);
  return () => {
    clearTimeout(timer);
    clearImmediate(verdict);
  };
}
