import { Action, type Poses } from '../../domain/actions.js';
import { DIRECTION_X, DIRECTION_Y, type Point } from '../../domain/grid.js';
import type { TaskClaims } from './solution.js';

/** What the paths record: the actions that end on each tick, by agent, and 1 for each tick that timed out. */
export interface Recording {
  readonly start: Poses;
  readonly actions: readonly Uint8Array[];
  readonly timedOut: Uint8Array;
}

interface Arrival {
  readonly time: number;
  readonly agent: number;
  readonly goal: Point | undefined;
  /** The time from which this was the agent's goal; null if the file does not say. */
  readonly since: number | null;
}

/** At this time, so many recorded ticks had passed. */
interface Anchor {
  readonly time: number;
  tick: number;
}

/**
 * For each time from 0, how many recorded ticks have passed. While the first plan is late, or the executor is slow to
 * take a plan, the start kit lets its clock run but adds nothing to the paths. Only the events show when that was.
 * Everyone waits on such ticks, so wherever they are put, they can gain a solution nothing.
 */
export function tickClock(recording: Recording, claims: TaskClaims, lastTime: number): Int32Array {
  const recorded = recording.timedOut.length;
  const anchors = lastTime > recorded ? findAnchors(recording, claims, lastTime - recorded) : [{ time: 0, tick: 0 }];
  return new Int32Array(Math.max(lastTime, recorded) + 1).map((_, time) => Math.min(recorded, tickAt(anchors, time)));
}

/** The clock stands just before an anchor, so that no task is assigned earlier in the paths than it was. */
function tickAt(anchors: readonly Anchor[], time: number): number {
  let [low, high] = [0, anchors.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (anchors[middle].time <= time) low = middle;
    else high = middle;
  }
  return Math.min(anchors[low].tick + time - anchors[low].time, (anchors[high]?.tick ?? Number.POSITIVE_INFINITY) - 1);
}

/** One for each time that has arrivals, as far as the paths bear them out. The recount reports the rest. */
function findAnchors(recording: Recording, claims: TaskClaims, missing: number): Anchor[] {
  const tracks = new Tracks(recording);
  const anchors: Anchor[] = [{ time: 0, tick: 0 }];
  const fits = ({ agent, goal, since }: Arrival, tick: number): boolean => {
    if (goal === undefined || !tracks.isAt(agent, tick, goal)) return false;
    // The kit credits the first visit that it checks.
    for (let earlier = tick - 1; since !== null && earlier > tickAt(anchors, since); earlier--) {
      if (recording.timedOut[earlier - 1] === 0 && tracks.isAt(agent, earlier, goal)) return false;
    }
    return true;
  };
  // Entering a goal fixes the tick. Standing on one only bounds it, so a later anchor may still pull it back.
  const enters = ({ agent, goal }: Arrival, tick: number): boolean => !tracks.isAt(agent, tick - 1, goal as Point);
  let floor = 1;
  for (const [time, group] of arrivalsByTime(claims)) {
    const last = anchors[anchors.length - 1];
    const anchor = { time, tick: 0 };
    anchors.push(anchor);
    const latest = Math.min(recording.timedOut.length, last.tick + time - last.time);
    const ticks = Array.from({ length: latest + 1 - Math.max(floor, time - missing) }, (_, back) => latest - back);
    const fitting = (tick: number): boolean => {
      anchor.tick = tick;
      return group.every((arrival) => fits(arrival, tick));
    };
    const entered = (tick: number): boolean => fitting(tick) && group.some((arrival) => enters(arrival, tick));
    // Without a schedule an arrival may fit several ticks. The likeliest is that of no gap, then the first entry.
    const likeliest =
      claims.schedule === null ? [...ticks.slice(0, 1), ...ticks.toReversed()].find(entered) : undefined;
    const tick = likeliest ?? ticks.find(fitting);
    if (tick === undefined) return anchors.slice(0, -1);
    anchor.tick = tick;
    for (let at = anchors.length - 2; anchors[at].tick >= anchors[at + 1].tick; at--) {
      anchors[at].tick = anchors[at + 1].tick - 1;
    }
    floor = 1 + (group.some((arrival) => enters(arrival, anchor.tick)) ? anchor.tick : floor);
  }
  return anchors;
}

function arrivalsByTime({ arrivals, schedule, tasks }: TaskClaims): [number, Arrival[]][] {
  const groups = new Map<number, Arrival[]>();
  for (const [agent, list] of (arrivals ?? []).entries()) {
    for (const [index, { step: time, task, errandsDone }] of list.entries()) {
      const assigned = schedule?.[agent].findLast((entry) => entry.step <= time && entry.task === task);
      const since = errandsDone > 1 ? (list[index - 1]?.step ?? 0) : assigned === undefined ? null : assigned.step - 1;
      if (!groups.has(time)) groups.set(time, []);
      groups.get(time)?.push({ time, agent, goal: tasks.get(task)?.errands[errandsDone - 1], since });
    }
  }
  return [...groups].sort((a, b) => a[0] - b[0]);
}

/** Each agent's cell at any tick, found by walking its actions from where it was last asked for. */
class Tracks {
  private readonly places: { tick: number; x: number; y: number; heading: number }[];

  constructor(private readonly recording: Recording) {
    const { x, y, headings } = recording.start;
    this.places = Array.from(x, (_, agent) => ({ tick: 0, x: x[agent], y: y[agent], heading: headings?.[agent] ?? 0 }));
  }

  isAt(agent: number, tick: number, [x, y]: Point): boolean {
    const [place, actions] = [this.places[agent], this.recording.actions[agent]];
    if (tick < 0 || tick > actions.length) return false;
    while (place.tick !== tick) {
      const sign = Math.sign(tick - place.tick);
      const action = actions[sign > 0 ? place.tick : place.tick - 1];
      place.tick += sign;
      if (action === Action.forward) {
        place.x += sign * DIRECTION_X[place.heading];
        place.y += sign * DIRECTION_Y[place.heading];
      } else if (action !== Action.wait)
        place.heading = (place.heading + (action === Action.clockwise ? sign : -sign)) & 3;
    }
    return place.x === x && place.y === y;
  }
}
