import { distanceFinder, type Graph, neighbourNodes } from '../core/graph.js';
import { type Limits, UNDECIDED } from '../core/pibt.js';
import { sideOf } from '../core/turning.js';
import type { Traffic } from '../guidance/traffic.js';
import type { Window } from '../window/window.js';
import { type Floor, isInLongLane, type Ways } from './floor.js';
import { Pathfinder } from './pathfinder.js';
import { NOBODY, Script } from './script.js';

/** An escort takes its agent this much nearer the goal than the last one did. A longer one would close more of the floor. */
const ESCORT_STEPS = 24;

/** After an escort, a node gets as long again to work off its queue for each so many agents bound through it, up to 4. */
const FLOW_PER_REST = 16;
const MOST_RESTS = 4;

interface Escort {
  readonly agent: number;
  readonly script: Script;
  /** Everyone in the script's zone. */
  readonly party: readonly number[];
  stepsWritten: number;
}

/**
 * The last resort, and the reason why every task that can be finished is: a stuck agent is taken towards its goal by a
 * script. Scripts enter the window at its far end. Until one is all in, its zone is closed to everyone else.
 */
export class Escorts {
  /** Agents whose paths repairs must leave alone. */
  readonly pinned = new Set<number>();
  private writing: Escort[] = [];
  /** For each agent whose script is all in the window, the steps until it has been carried out. */
  private readonly finishing = new Map<number, number>();
  /** How far from its goal each agent's last escort left it. */
  private readonly distancesLeft = new Map<number, number>();
  /** For each node, the step until which only an urgent escort may close it again. */
  private readonly restsUntil: Int32Array;
  private step = 0;
  private readonly layer: Int32Array;
  private readonly occupants: Int32Array;
  private readonly fixed: Int32Array;

  constructor(
    graph: Graph,
    private readonly floor: Floor,
    private readonly window: Window,
    private readonly traffic: Traffic,
    private readonly hasTurns: boolean,
  ) {
    this.layer = new Int32Array(window.memory.agents);
    this.restsUntil = new Int32Array(graph.size);
    this.fixed = new Int32Array(window.memory.agents);
    this.occupants = new Int32Array(graph.size).fill(NOBODY);
  }

  isEscorted(agent: number): boolean {
    return this.finishing.has(agent) || this.writing.some((escort) => escort.agent === agent);
  }

  /** The agent has a new goal. A script that is being written goes on, since others are moved by it too. */
  forget(agent: number): void {
    this.finishing.delete(agent);
    this.distancesLeft.delete(agent);
  }

  /** Whether any script would suffer if agents fell behind the plan by these steps. */
  areDisturbedBy(lags: Int32Array): boolean {
    const { paths, stride, depth } = this.window;
    if (this.pinned.size === 0) return false;
    const isInZone = (node: number): boolean => this.writing.some(({ script }) => script.zone.has(node));
    return lags.some(
      (lag, agent) =>
        lag > 0 &&
        (this.pinned.has(agent) || paths.subarray(agent * stride, agent * stride + depth + 1).some(isInZone)),
    );
  }

  /** Gives up every escort. */
  clear(): void {
    for (const { script } of this.writing) for (const node of script.zone.keys()) this.window.unfence(node);
    this.writing = [];
    this.finishing.clear();
  }

  /**
   * Starts an escort from where the plan ends. It is `blocked` if it needs the zone of another. Closing a busy place
   * costs everyone, so unless it is urgent it is `put off` where priorities are enough, and where one has just been.
   */
  start(agent: number, goal: number, isUrgent: boolean, ways: Ways): 'started' | 'put off' | 'blocked' | 'impossible' {
    const { graph, bridges } = ways;
    const { window, layer, occupants, restsUntil } = this;
    window.readLayer(window.depth - 1, layer);
    const distances = distanceFinder(graph)(goal);
    if (distances[layer[agent]] < 0) return 'impossible';
    const left = Math.max(
      0,
      Math.min(distances[layer[agent]], this.distancesLeft.get(agent) ?? graph.size) - ESCORT_STEPS,
    );
    const route = [layer[agent]];
    // Left in a long lane or at its end, the agent would be pushed all the way back by whoever it has pushed.
    const isInLane = (): boolean => route.slice(-2).some((node) => isInLongLane(this.floor, node));
    for (let node = route[0]; distances[node] > (isInLane() ? 0 : left); route.push(node)) {
      node = neighbourNodes(graph, node).find((next) => distances[next] < distances[node]) as number;
    }
    const crossesBridge = route.some(
      (node, place) => place > 0 && (bridges[node] >> sideOf(graph, node, route[place - 1])) & 1,
    );
    if (!isUrgent && (!crossesBridge || route.some((node) => restsUntil[node] > this.step))) return 'put off';

    for (let occupant = 0; occupant < layer.length; occupant++) occupants[layer[occupant]] = occupant;
    const script = new Script(graph, occupants, this.hasTurns);
    const isPossible = new Pathfinder(graph, bridges, script).follow(route);
    script.hold(route[route.length - 1]);
    for (const node of layer) occupants[node] = NOBODY;
    if (!isPossible) return 'impossible';

    const zone = [...script.zone.keys()];
    if (this.writing.some((other) => zone.some((node) => other.script.zone.has(node)))) return 'blocked';
    for (const node of zone) {
      window.fence(node, window.depth - 1);
      const rests = Math.min(MOST_RESTS, this.traffic.flowInto(node) / FLOW_PER_REST);
      restsUntil[node] = this.step + script.steps.length * (1 + rests);
    }
    const party = [...script.zone.values()].filter((occupant) => occupant !== NOBODY);
    this.writing.push({ agent, script, party, stepsWritten: 0 });
    this.distancesLeft.set(agent, distances[route[route.length - 1]]);
    return 'started';
  }

  /** What the scripts demand of the step that is about to be added to the window. */
  limits(): Limits {
    if (this.writing.length === 0) return {};
    const { window, fixed } = this;
    fixed.fill(UNDECIDED);
    for (const { script, party, stepsWritten } of this.writing) {
      for (const agent of party) fixed[agent] = window.paths[agent * window.stride + window.depth - 1];
      for (const [agent, node] of script.steps[stepsWritten]) fixed[agent] = node;
    }
    return { fixed, closed: this.writing.flatMap(({ script }) => [...script.zone.keys()]) };
  }

  /** Call it once that step has been added. */
  stepAdded(): void {
    const { window, finishing, pinned } = this;
    this.step++;
    for (const [agent, steps] of finishing) {
      if (steps > 1) finishing.set(agent, steps - 1);
      else finishing.delete(agent);
    }
    this.writing = this.writing.filter((escort) => {
      const goesOn = ++escort.stepsWritten < escort.script.steps.length;
      for (const node of escort.script.zone.keys()) {
        if (goesOn) window.fence(node, window.depth);
        else window.unfence(node);
      }
      if (!goesOn) finishing.set(escort.agent, window.depth);
      return goesOn;
    });
    pinned.clear();
    for (const agent of [...finishing.keys(), ...this.writing.flatMap(({ party }) => party)]) pinned.add(agent);
  }
}
