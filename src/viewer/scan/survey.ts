import type { SimulationEvent } from '../../events/events.js';
import { eventsAbout } from '../../events/held.js';
import { moveRulesOf } from '../../replay/audit/move-rules.js';
import type { LogReader } from '../../replay/log-reader.js';
import { type Conflict, Findings } from '../findings.js';
import { Trend, type TrendPoint } from '../trend.js';

export interface Survey {
  readonly points: TrendPoint[];
  readonly conflicts: Conflict[];
  readonly conflictCount: number;
}

const SAMPLED_SNAPSHOTS = 64;

/** Reads every step, and checks every move. It yields what it knows so far after each. */
export async function* surveyWhole(log: LogReader): AsyncGenerator<Survey> {
  const findings = new Findings();
  let before = await log.stateAt(log.firstStep);
  const checker = moveRulesOf(log.header);
  findings.trend.add(before);
  findings.addConflicts(log.outcome?.findings ?? [], false);
  findings.addConflicts(checker.checkStanding(before.step, before), false);
  yield surveyOf(findings);
  for await (const { events, state } of log.frames()) {
    findings.trend.add(state);
    findings.addRejections(events);
    for (const event of events) {
      if (event.type === 'moves') findings.addConflicts(checker.check(state.step, before, event), false);
    }
    before = state;
    yield surveyOf(findings);
  }
}

/** For a large log of our own run, whose moves were checked: snapshots give the totals, and say where to look. */
export async function* surveySnapshots(log: LogReader): AsyncGenerator<Survey> {
  const findings = new Findings();
  const stride = Math.max(1, Math.floor((log.lastStep - log.firstStep) / SAMPLED_SNAPSHOTS));
  const samples: { step: number; rejectedSteps: number }[] = [];
  for (let state = await log.stateAt(log.lastStep); ; { state } = await log.snapshotBefore(state.step - stride)) {
    samples.unshift({ step: state.step, rejectedSteps: state.rejectedSteps });
    findings.trend = new Trend([[state.step, state.tasksFinished], ...findings.trend.points]);
    yield surveyOf(findings);
    if (state.step === log.firstStep) break;
  }
  for (let i = 1; i < samples.length; i++) {
    if (samples[i].rejectedSteps === samples[i - 1].rejectedSteps) continue;
    for await (const { events, state } of log.frames(samples[i - 1].step)) {
      findings.addRejections(events);
      yield surveyOf(findings);
      if (state.rejectedSteps === samples[i].rejectedSteps) break;
    }
  }
}

/** Every event that names the agent. */
export async function* historyOf(log: LogReader, agent: number): AsyncGenerator<SimulationEvent[]> {
  const history: SimulationEvent[] = [];
  for await (const entry of log.entriesAfter(log.firstStep)) {
    if (entry.kind !== 'steps') continue;
    history.push(...eventsAbout(entry.steps.flat(), agent));
    yield history;
  }
}

function surveyOf({ trend, conflicts, conflictCount }: Findings): Survey {
  return { points: trend.points, conflicts, conflictCount };
}
