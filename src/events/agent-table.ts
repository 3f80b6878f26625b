const PAGE_BITS = 6;
const PAGE_SIZE = 1 << PAGE_BITS;

/** An immutable value or null for each agent. It is paged, so that a change copies little of a large team. */
export class AgentTable<T> {
  private constructor(private readonly pages: readonly (readonly (T | null)[])[]) {}

  static empty<T>(agents: number): AgentTable<T> {
    const emptyPage = new Array<T | null>(PAGE_SIZE).fill(null);
    return new AgentTable(new Array(Math.ceil(agents / PAGE_SIZE)).fill(emptyPage));
  }

  get(agent: number): T | null {
    return this.pages[agent >> PAGE_BITS][agent & (PAGE_SIZE - 1)];
  }

  /** A new table with these entries replaced. */
  with(changes: Iterable<readonly [agent: number, value: T | null]>): AgentTable<T> {
    const pages = this.pages.slice();
    for (const [agent, value] of changes) {
      const index = agent >> PAGE_BITS;
      if (pages[index] === this.pages[index]) pages[index] = pages[index].slice();
      (pages[index] as (T | null)[])[agent & (PAGE_SIZE - 1)] = value;
    }
    return new AgentTable(pages);
  }
}
