import { setMaxListeners } from 'node:events';
import type { Ticket } from './bench.js';

/**
 * Works on up to `ahead` items at once, and yields the results in the items' order. Leaving the loop withdraws the rest,
 * so what the caller sees never depends on how many ran at once.
 */
export async function* inOrder<Item, Result>(
  items: Iterable<Item>,
  ahead: number,
  interrupt: AbortSignal,
  work: (item: Item, ticket: Ticket) => Promise<Result>,
): AsyncGenerator<Result> {
  const withdrawal = new AbortController();
  const { signal } = withdrawal;
  const withdraw = (): void => withdrawal.abort(interrupt.reason);
  setMaxListeners(0, signal);
  interrupt.throwIfAborted();
  interrupt.addEventListener('abort', withdraw);
  const pending: Promise<Result>[] = [];
  let rank = 0;
  try {
    for (const item of items) {
      const result = work(item, { rank: rank++, signal });
      // A failure is met when its turn comes, or never.
      result.catch(() => {});
      if (pending.push(result) >= ahead) yield await (pending.shift() as Promise<Result>);
    }
    for (const result of pending) yield await result;
  } finally {
    interrupt.removeEventListener('abort', withdraw);
    withdrawal.abort();
  }
}
