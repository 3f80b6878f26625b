// Stories of one step. They seek, so they are quick on any log.

import { InputError } from '../../domain/errors.js';
import { coordinatesOf, DIRECTION_NAMES, NO_CELL, type Point } from '../../domain/grid.js';
import { describeHoldOf } from '../../domain/holds.js';
import { FLOW_UNIT } from '../../domain/ocpg.js';
import { isJointMove } from '../../events/events.js';
import { Blocking, describeChainEnd } from '../../events/folds/blocking.js';
import { countHolds } from '../../events/folds/hold-counts.js';
import { describeHeld, heldPartOf } from '../../events/held.js';
import { cellOfAgent, type Frame } from '../../events/state.js';
import { moveRulesOf } from '../audit/move-rules.js';
import { describeEvent, describeMove } from '../divergence.js';
import { floorOfLog } from '../log-floor.js';
import type { LogReader } from '../log-reader.js';
import { drawAround } from '../picture.js';
import { requireAgent, requireCell, type Story } from './story.js';
import { conflictsOf, describeConflict, hasMoved, isHeldUp, type StepScene, sceneOf } from './walk.js';

export async function stepStory(log: LogReader, step: number): Promise<Story> {
  const { grid } = log.header.instance;
  const scene = await seekScene(log, step);
  const { before, planned, events, after } = scene;
  const agents = Array.from(before.x, (_, agent) => agent);
  const conflicts = conflictsOf(scene, moveRulesOf(log.header));
  const { delayedSteps, brokenSteps, stoppedSteps } = countHolds({ events, state: after });
  const facts = {
    step,
    moved: agents.filter((agent) => hasMoved(scene, agent)).length,
    waiting: agents.filter((agent) => isHeldUp(scene, agent)).length,
    withoutTask: agents.filter((agent) => planned.goals[agent] === NO_CELL).length,
    ...(after.holds && { delayed: delayedSteps, brokenDown: brokenSteps, stoppedBehind: stoppedSteps }),
    conflicts: conflicts.length,
    tasksFinished: after.tasksFinished,
  };
  const texts = events.flatMap((event) =>
    isJointMove(event) && conflicts.length > 0
      ? conflicts.map((conflict) => describeConflict(scene, conflict))
      : [describeEvent(grid, event)],
  );
  const place = conflicts[0]?.cell;
  return storyOf(step, facts, texts, place ? drawAround(grid, before, place) : null);
}

/** What the agent knew when the step was planned, what it did, and who was in its way. */
export async function agentMoment(log: LogReader, agent: number, step: number): Promise<Story> {
  requireAgent(log, agent);
  const { grid } = log.header.instance;
  const scene = await seekScene(log, step);
  const { planned } = scene;
  const position: Point = [planned.x[agent], planned.y[agent]];
  const task = planned.tasks.get(agent);
  const goal = planned.goals[agent];
  const floor = floorOfLog(log.header);
  const distance = goal === NO_CELL ? null : floor.lengths.through(cellOfAgent(grid, planned, agent), [goal]);
  const facts = {
    agent,
    step,
    position,
    ...(planned.headings && { heading: DIRECTION_NAMES[planned.headings[agent]] }),
    ...(planned.holds && { hold: describeHoldOf(planned.holds, agent, step)?.replace('is ', '') ?? null }),
    task: task?.id ?? null,
    assignedStep: task?.assignedStep ?? null,
    goal: goal === NO_CELL ? null : coordinatesOf(grid, goal),
    stepsToGoal: Number.isFinite(distance) ? distance : null,
    ocpgCells: planned.ocpgs.get(agent)?.exits.length ?? null,
  };
  const frame = { events: scene.events, state: scene.after };
  const chain = new Blocking(floor, planned.x.length).lookAt(scene.before, frame).chainFrom(agent);
  const links = chain.agents.map((link, index) => {
    const bound = planned.goals[link] === NO_CELL ? '' : `, bound for (${coordinatesOf(grid, planned.goals[link])})`;
    const next = chain.agents[index + 1] ?? chain.cycle[0];
    const held = next === undefined ? '' : `, is held up by agent ${next}`;
    return `agent ${link} at (${planned.x[link]},${planned.y[link]})${bound}${held}`;
  });
  return {
    ...storyOf(step, facts, doingsOf(log, scene, [agent]), drawAround(grid, planned, position)),
    chain: { ...chain, text: [...links, describeChainEnd(chain)] },
  };
}

/** Who left and entered the cell in this step, and the flow that was expected out of it. */
export async function cellMoment(log: LogReader, point: Point, step: number): Promise<Story> {
  const cell = requireCell(log, point);
  const { grid } = log.header.instance;
  const scene = await seekScene(log, step);
  const { planned, after } = scene;
  const visitors = Array.from(planned.x, (_, agent) => agent).filter((agent) =>
    [planned, after].some((state) => cellOfAgent(grid, state, agent) === cell),
  );
  const flows = planned.flow.toArray().subarray(cell * 4, cell * 4 + 4);
  const [flowEast, flowSouth, flowWest, flowNorth] = Array.from(flows, (flow) =>
    log.header.record === 'full' ? flow / FLOW_UNIT : null,
  );
  const facts = { cell: point, step, flowEast, flowSouth, flowWest, flowNorth };
  return storyOf(step, facts, doingsOf(log, scene, visitors), drawAround(grid, planned, point));
}

function doingsOf(log: LogReader, scene: StepScene, agents: readonly number[]): string[] {
  return scene.events.flatMap((event) => {
    if (event.type === 'agents-held') return agents.flatMap((agent) => describeHeld(heldPartOf(event, agent)) || []);
    if (!isJointMove(event)) {
      return 'agent' in event && agents.includes(event.agent) ? [describeEvent(log.header.instance.grid, event)] : [];
    }
    const conflicts = conflictsOf(scene, moveRulesOf(log.header));
    const own = conflicts.filter((conflict) => conflict.agents.some((agent) => agents.includes(agent)));
    return [
      ...agents.map((agent) => describeMove(scene.before, event, agent)),
      ...own.map((conflict) => describeConflict(scene, conflict)),
    ];
  });
}

function storyOf(step: number, facts: Story['facts'], texts: readonly string[], picture: string | null): Story {
  return { facts, events: texts.map((text) => ({ step, text })), picture, damage: null };
}

async function seekScene(log: LogReader, step: number): Promise<StepScene> {
  // Past the readable end of an unclosed log, the damage is the better explanation.
  if (step <= log.firstStep || (log.outcome !== null && step > log.lastStep)) {
    const held = log.lastStep > log.firstStep ? `steps ${log.firstStep + 1} to ${log.lastStep}` : 'only its start';
    throw new InputError(`${log.name} has no step ${step}: it holds ${held}`);
  }
  const before = await log.stateAt(step - 1);
  const frame: Frame = (await log.frames(step - 1).next()).value;
  return sceneOf(before, frame.events);
}
