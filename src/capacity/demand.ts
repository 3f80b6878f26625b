import { regionsOf } from '../domain/flood.js';
import { errandsOfLine, type Instance, lineCount } from '../domain/instance.js';
import type { PathLengths } from '../domain/path-lengths.js';
import { roundRobinCycles } from '../domain/task-rules.js';

/** A longer list is sampled. */
const MAX_TASKS = 500_000;
/** Agents whose tasks repeat this soon differ enough in pace to change the mix. */
const SHORT_CYCLE = 40;
/** Its multiples spread evenly over the unit interval, however many are taken. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** The trips that an instance's tasks ask for in the long run: legs from one errand to the next, grouped by their end. */
export class Demand {
  readonly goals: number[] = [];
  /** Goal i has the legs from `offsets[i]` up to `offsets[i + 1]`. */
  readonly offsets: number[] = [0];
  readonly origins: Int32Array;
  /** For each leg, how often it is made for each task that is finished. */
  readonly rates: Float64Array;
  /** The sum of the rates before each leg, and lastly of all. */
  private readonly ratesBefore: Float64Array;
  private readonly goalOfLeg: Int32Array;

  constructor(instance: Instance, lengths: PathLengths) {
    const { from, to, weights, tasks } = legsOf(instance, lengths);
    const places = new Int32Array(instance.grid.blocked.length + 1);
    for (const goal of to) places[goal + 1]++;
    for (let cell = 0; cell + 1 < places.length; cell++) {
      const count = places[cell + 1];
      places[cell + 1] += places[cell];
      if (count > 0) this.offsets[this.goals.push(cell)] = places[cell + 1];
    }
    this.origins = new Int32Array(to.length);
    this.rates = new Float64Array(to.length);
    for (let leg = 0; leg < to.length; leg++) {
      const place = places[to[leg]]++;
      this.origins[place] = from[leg];
      this.rates[place] = weights[leg] / tasks;
    }
    this.goalOfLeg = new Int32Array(to.length);
    for (let goal = 0; goal < this.goals.length; goal++)
      this.goalOfLeg.fill(goal, this.offsets[goal], this.offsets[goal + 1]);
    this.ratesBefore = new Float64Array(to.length + 1);
    for (let leg = 0; leg < to.length; leg++) this.ratesBefore[leg + 1] = this.ratesBefore[leg] + this.rates[leg];
  }

  get legsPerTask(): number {
    return this.ratesBefore[this.rates.length];
  }

  /** The share of all legs that end on this goal. */
  shareOf(goal: number): number {
    return (this.ratesBefore[this.offsets[goal + 1]] - this.ratesBefore[this.offsets[goal]]) / this.legsPerTask;
  }

  /** The goal of the nth leg of an endless sample, which holds each in proportion to its rate. */
  sampledGoal(nth: number): number {
    return this.goalOfLeg[this.sampledLeg(nth)];
  }

  /** The mean, for a task, of the sum of `measure` over its legs. It measures no more than `most` legs. */
  perTask(most: number, measure: (origin: number, goal: number) => number): number {
    const isExact = this.rates.length <= most;
    let sum = 0;
    for (let nth = 0; nth < Math.min(most, this.rates.length); nth++) {
      const leg = isExact ? nth : this.sampledLeg(nth);
      const rate = isExact ? this.rates[leg] : this.legsPerTask / most;
      sum += rate * measure(this.origins[leg], this.goals[this.goalOfLeg[leg]]);
    }
    return sum;
  }

  private sampledLeg(nth: number): number {
    const target = (((nth + 1) * GOLDEN_RATIO) % 1) * this.legsPerTask;
    let low = 0;
    for (let high = this.rates.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.ratesBefore[middle] <= target) low = middle;
      else high = middle;
    }
    return low;
  }
}

/** Without the tasks that cannot be done. `tasks` is the sum of the weights of the rest. */
function legsOf(
  instance: Instance,
  lengths: PathLengths,
): { from: number[]; to: number[]; weights: number[]; tasks: number } {
  const { offsets, errands } = instance.tasks;
  const lines = lineCount(instance.tasks);
  const regions = regionsOf(instance.grid);
  const weightOf = weigher(instance, lengths);
  const legs = { from: [] as number[], to: [] as number[], weights: [] as number[], tasks: 0 };
  for (let nth = 0; nth < Math.min(lines, MAX_TASKS); nth++) {
    const line = lines <= MAX_TASKS ? nth : Math.floor(((nth * GOLDEN_RATIO) % 1) * lines);
    const origin = originOf(instance, line);
    let isPossible = regions[origin] >= 0;
    for (let i = offsets[line]; i < offsets[line + 1]; i++) isPossible &&= regions[errands[i]] === regions[origin];
    const weight = isPossible ? weightOf(line) : 0;
    if (weight === 0) continue;
    legs.tasks += weight;
    for (let i = offsets[line]; i < offsets[line + 1]; i++) {
      legs.from.push(i === offsets[line] ? origin : errands[i - 1]);
      legs.to.push(errands[i]);
      legs.weights.push(weight);
    }
  }
  return legs;
}

/** Where an agent stands when it is given this line. From a pool it may be given one that begins on its own cell. */
function originOf({ tasks, starts, rule }: Instance, line: number): number {
  const { offsets, errands } = tasks;
  const lines = lineCount(tasks);
  if (rule.kind === 'pool') return errands[offsets[line]];
  if (rule.kind !== 'roundrobin' && line < starts.length) return starts[line];
  const previous = (((line - starts.length) % lines) + lines) % lines;
  return errands[offsets[previous + 1] - 1];
}

/** Round robin gives each agent a cycle of lines, and one with short trips goes round more often. */
function weigher(instance: Instance, lengths: PathLengths): (line: number) => number {
  const lines = lineCount(instance.tasks);
  const cycles = roundRobinCycles(instance.starts.length, lines);
  if (instance.rule.kind !== 'roundrobin' || cycles === 1 || lines / cycles > SHORT_CYCLE || lines > MAX_TASKS)
    return () => 1;
  const steps = new Float64Array(cycles);
  for (let line = 0; line < lines; line++) {
    steps[line % cycles] += lengths.through(originOf(instance, line), errandsOfLine(instance.tasks, line));
  }
  return (line) => 1 / steps[line % cycles];
}
