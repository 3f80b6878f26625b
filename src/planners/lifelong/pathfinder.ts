import { type Graph, neighbourNodes } from '../core/graph.js';
import { sideOf } from '../core/turning.js';
import type { Script } from './script.js';

const NO_NODE = -1;

/**
 * Takes one agent along a route, with all others as obstacles that can be moved. It is complete: it fails only if no
 * moves at all get the agent there.
 *
 * An edge on a cycle can always be taken, by rotating the cycle if need be. A bridge takes an empty node, a hole, from
 * beyond it. Holes can be brought past the agent only at a hub, where it can step aside: a node on a cycle, or a fork.
 * So the agent gathers at each hub the holes that take it to the next, and first backs up to a hub if it is short.
 */
export class Pathfinder {
  private at = NO_NODE;

  constructor(
    private readonly graph: Graph,
    private readonly bridges: Uint8Array,
    private readonly script: Script,
  ) {}

  /** Writes the moves into the script. `route` is a shortest path, from the agent on. */
  follow(route: readonly number[]): boolean {
    this.at = route[0];
    const stopped = this.advance(route);
    if (stopped === null) return true;
    const ahead = route.slice(stopped);
    for (const first of neighbourNodes(this.graph, this.at)) {
      const back = first === ahead[1] ? null : this.wayToHub(first);
      if (back === null || !this.hasHoles(back[1], this.holesFor(back, 0, false))) continue;
      for (const node of back.slice(1)) this.step(node);
      return this.advance([...back.toReversed(), ...ahead.slice(1)]) === null;
    }
    return false;
  }

  /** Null once the agent is at the route's end. Otherwise the place in the route where it is short of holes. */
  private advance(route: readonly number[]): number | null {
    const onRoute = new Set(route);
    for (let place = 0; place + 1 < route.length; place++) {
      const next = route[place + 1];
      if (this.isBridge(this.at, next) && (place === 0 || this.isHub(this.at))) {
        if (!this.gather(next, this.holesFor(route, place, true))) return place;
      }
      this.step(next, NO_NODE, onRoute);
    }
    return null;
  }

  /** The holes that take the agent to the next hub. A fork is of no use without one more, to step aside into. */
  private holesFor(route: readonly number[], place: number, endsAtGoal: boolean): number {
    let end = place + 1;
    while (end + 1 < route.length && !this.isHub(route[end])) end++;
    const isGoal = endsAtGoal && end + 1 === route.length;
    return end - place + Number(!isGoal && !this.isOnCycle(route[end]));
  }

  /** Brings holes beyond the bridge to `entry` until there are `count`. The agent ends where it began. */
  private gather(entry: number, count: number): boolean {
    if (this.hasHoles(entry, count)) return true;
    if (this.isOnCycle(this.at)) this.gatherOnCycle(entry, count);
    else if (this.isHub(this.at)) this.gatherAtFork(entry, count);
    return this.hasHoles(entry, count);
  }

  /** Standing aside, the agent may cut off some holes. From the next node along the cycle it cuts off others. */
  private gatherOnCycle(entry: number, count: number): void {
    const hub = this.at;
    const aside = this.nextOnCycle(hub, NO_NODE);
    this.step(aside, entry);
    if (!this.drain(hub, entry, count, true)) {
      this.step(this.nextOnCycle(aside, hub), entry);
      this.drain(hub, entry, count, true);
      this.step(aside, entry);
    }
    this.step(hub, entry);
  }

  /** The holes of the branch that the agent steps into stay there. So it steps next into one that has just one. */
  private gatherAtFork(entry: number, count: number): void {
    const hub = this.at;
    const branches = neighbourNodes(this.graph, hub).filter((node) => node !== entry);
    const first = branches.find((node) => this.hasHoles(node, 1));
    if (first === undefined) return;
    const second = branches.find((node) => node !== first) as number;
    this.step(first);
    const spare = this.drain(hub, entry, count, false)
      ? null
      : this.search(entry, [hub], (node) => this.script.isEmpty(node));
    if (spare !== null) {
      const toAgent = this.search(second, [hub], (node) => !this.script.isEmpty(node)) as number[];
      this.script.shift([...toAgent.toReversed(), hub, ...spare]);
      this.step(hub);
      this.step(second);
      this.drain(hub, entry, count, false);
    }
    this.step(hub);
  }

  /** Moves others out from beyond the bridge, through the hub, until there are `count` holes there. */
  private drain(hub: number, entry: number, count: number, mayFillHub: boolean): boolean {
    const { script } = this;
    while (!this.hasHoles(entry, count, hub)) {
      const out = this.search(hub, [entry, this.at], (node) => script.isEmpty(node) && (mayFillHub || node !== hub));
      const toAgent = this.search(entry, [hub], (node) => !script.isEmpty(node));
      if (out === null || toAgent === null) return false;
      script.shift([...toAgent.toReversed(), ...out]);
    }
    return true;
  }

  /** Moves the agent to an adjacent node. Whoever is there is pushed, never past `spared` and if possible off the route. */
  private step(next: number, spared = NO_NODE, onRoute?: ReadonlySet<number>): void {
    const { script, at } = this;
    const avoided = [at, spared];
    const toHole = this.search(next, avoided, (node) => script.isEmpty(node));
    if (toHole !== null) {
      const isOffRoute = (node: number): boolean => script.isEmpty(node) && !onRoute?.has(node);
      const aside =
        toHole.length > 1 && !this.isBridge(at, next)
          ? this.search(next, avoided, isOffRoute, toHole.length + 2)
          : null;
      script.shift(aside ?? toHole);
      script.shift([at, next]);
    } else {
      const closesCycle = (node: number): boolean => node !== next && neighbourNodes(this.graph, node).includes(at);
      script.rotate([at, ...(this.search(next, avoided, closesCycle) as number[])]);
    }
    this.at = next;
  }

  /** From the agent through `first` to the nearest hub that way. Null if it ends before one. */
  private wayToHub(first: number): number[] | null {
    const way = [this.at, first];
    for (let node = first; !this.isHub(node); way.push(node)) {
      const onward = neighbourNodes(this.graph, node).find((next) => next !== way.at(-2));
      if (onward === undefined) return null;
      node = onward;
    }
    return way;
  }

  private hasHoles(entry: number, count: number, behind = this.at): boolean {
    let found = 0;
    return this.search(entry, [behind], (node) => this.script.isEmpty(node) && ++found === count) !== null;
  }

  /** A shortest path of at most `maxNodes` from `start` to the first node that is wanted. */
  private search(
    start: number,
    avoided: readonly number[],
    isWanted: (node: number) => boolean,
    maxNodes = Number.POSITIVE_INFINITY,
  ): number[] | null {
    const parents = new Map([[start, NO_NODE]]);
    for (let ring = [start], nodes = 1; ring.length > 0 && nodes <= maxNodes; nodes++) {
      const outer: number[] = [];
      for (const node of ring) {
        if (isWanted(node)) return pathTo(node, parents);
        for (const next of neighbourNodes(this.graph, node)) {
          if (parents.has(next) || avoided.includes(next)) continue;
          parents.set(next, node);
          outer.push(next);
        }
      }
      ring = outer;
    }
    return null;
  }

  private nextOnCycle(node: number, except: number): number {
    return neighbourNodes(this.graph, node).find((next) => next !== except && !this.isBridge(node, next)) as number;
  }

  private isBridge(from: number, to: number): boolean {
    return ((this.bridges[from] >> sideOf(this.graph, from, to)) & 1) === 1;
  }

  private isOnCycle(node: number): boolean {
    return neighbourNodes(this.graph, node).some((next) => !this.isBridge(node, next));
  }

  private isHub(node: number): boolean {
    return neighbourNodes(this.graph, node).length > 2 || this.isOnCycle(node);
  }
}

function pathTo(end: number, parents: ReadonlyMap<number, number>): number[] {
  const path: number[] = [];
  for (let node = end; node !== NO_NODE; node = parents.get(node) as number) path.push(node);
  return path.reverse();
}
