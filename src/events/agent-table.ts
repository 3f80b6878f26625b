const PAGE_BITS = 6;
const PAGE_SIZE = 1 << PAGE_BITS;

/** An immutable value or null for each agent. It is paged, so that a change copies little of a large team. */
export class AgentTable<T> {
  private constructor(private readonly pages: readonly (readonly (T | null)[])[]) {}

  static empty<T>(agents: number): AgentTable<T> {
    return AgentTable.of(new Array<T | null>(agents).fill(null));
  }

  static of<T>(values: readonly (T | null)[]): AgentTable<T> {
    const pages: (T | null)[][] = [];
    for (let first = 0; first < values.length; first += PAGE_SIZE) pages.push(values.slice(first, first + PAGE_SIZE));
    return new AgentTable(pages);
  }

  get(agent: number): T | null {
    return this.pages[agent >> PAGE_BITS][agent & (PAGE_SIZE - 1)];
  }

  /** A new table with these entries replaced. */
  with(changes: ReadonlyMap<number, T | null>): AgentTable<T> {
    const pages = this.pages.slice();
    changes.forEach((value, agent) => {
      const index = agent >> PAGE_BITS;
      if (pages[index] === this.pages[index]) pages[index] = pages[index].slice();
      (pages[index] as (T | null)[])[agent & (PAGE_SIZE - 1)] = value;
    });
    return new AgentTable(pages);
  }
}
