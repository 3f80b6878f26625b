import { expect, test } from 'vitest';
import { Action } from '../../src/domain/actions.js';
import { auditLog } from '../../src/replay/audit/audit-log.js';
import { packIntegers } from '../../src/replay/codec/varints.js';
import { diffLogs } from '../../src/replay/diff.js';
import { withLog } from '../../src/replay/open-log.js';
import { gridOf, instanceOf } from '../support/instances.js';
import { editedLog, loggedRun, scratchFile, scriptedPlanner } from '../support/logs.js';

// In its one step everyone is to go east. Agent 1 breaks down, agent 0 is behind it, and agent 2 is clear.
const INSTANCE = instanceOf(gridOf('......', '......'), [0, 1, 6], [5, 5, 11]);
const run = (options = {}, next = [1, 2, 7]) =>
  loggedRun(INSTANCE, { planner: scriptedPlanner(next), steps: 1, breakdowns: ['1@1-3'], ...options });
const [HEAD, STEPS] = [0, 2];
const [HELD, MOVES] = [-2, -1];

function stop([events], agents, proposed) {
  events.at(HELD).splice(4, 2, packIntegers(agents, true), Uint8Array.from(proposed));
  for (const agent of agents) events.at(MOVES)[1][agent] = Action.wait;
}

async function auditOfEdited(record, edit) {
  return withLog(scratchFile('edited.lmapf', editedLog((await run()).bytes, record, edit)), auditLog);
}

const { east, south } = Action;

test.each([
  ['a held agent that moves', STEPS, ([events]) => events.at(MOVES)[1].fill(east), /agent 1 acts while it is held/],
  ['a hold that is left out', STEPS, ([events]) => events.splice(HELD, 1), /agent 1 is left alone, but .* broken down/],
  ['a hold that is cut short', STEPS, ([events]) => events.at(HELD).splice(2, 1, packIntegers([1])), /through step 1/],
  ['a hold that nothing asked for', HEAD, ({ source }) => delete source.breakdowns, /options agent 1 is/],
  [
    'a delay that the seed draws',
    HEAD,
    ({ source }) => Object.assign(source, { delay: { chance: 1, minSteps: 2, maxSteps: 2 } }),
    /agent 0 is delayed/,
  ],
  ['a stop without a cause', STEPS, (steps) => stop(steps, [0, 1, 2], [east, east, east]), /agent 2 is left alone/],
  ['a conflict hidden in the stops', STEPS, (steps) => stop(steps, [0, 1], [east, south]), /invalid before holds/],
])('the audit finds %s', async (_, record, edit, message) => {
  const { violations } = await auditOfEdited(record, edit);
  expect(violations).toContainEqual(expect.objectContaining({ kind: 'hold', message: expect.stringMatching(message) }));
});

test.each([
  ['an agent outside the team', ([events]) => events.at(HELD).splice(1, 1, packIntegers([3]))],
  ['too few lengths', ([events]) => events.at(HELD).splice(2, 1, packIntegers([]))],
  ['a broken agent that is not held', ([events]) => events.at(HELD).splice(3, 1, packIntegers([2]))],
  ['two events in a step', ([events]) => events.splice(HELD, 0, events.at(HELD))],
])('holds with %s are damage', async (_, edit) => {
  expect((await auditOfEdited(STEPS, edit)).damage).toMatch(/is damaged/);
});

test('holds begin on a rejected step too', async () => {
  const { path, frames } = await run({ onConflict: 'wait' }, [1, 1, 7]);
  expect(frames[0].state.holds.until[1]).toBe(3);
  expect(await withLog(path, auditLog)).toMatchObject({ valid: true, rejectedSteps: 1 });
});

test.each([
  [{ breakdowns: ['1@1-4'] }, [1, 2, 7], { type: 'agents-held', agent: 1, b: 'agent 1 is broken down through step 4' }],
  [{ breakdowns: [] }, [1, 2, 7], { type: 'agents-held', agent: 1, b: 'agent 1 is left alone' }],
  [{}, [6, 2, 7], { type: 'moves', agent: 0, b: 'agent 0 goes south to (0,1)' }],
  [{}, [0, 2, 7], { type: 'agents-held', agent: 0, a: 'agent 0 is stopped from going east' }],
])('diff names the first difference from a run with %j that proposes %j', async (options, next, divergence) => {
  const [a, b] = [await run(), await run(options, next)];
  const diff = await withLog(a.path, (logA) => withLog(b.path, (logB) => diffLogs(logA, logB)));
  expect(diff.firstDivergence).toMatchObject(divergence);
});
