import { Auditor } from '../../src/replay/audit/auditor.js';
import { extendDigest, startDigest } from '../../src/replay/digest.js';

/** Audits a `SolutionReplay` as the command does, and keeps its frames and digest. */
export function auditReplay(replay) {
  const source = { kind: 'import', ...replay.terms() };
  const auditor = new Auditor({ instance: replay.instance, source, record: 'moves' }, replay.initial);
  const frames = [...replay.frames()];
  let digest = startDigest(replay.initial);
  for (const { events } of frames) {
    auditor.step(events);
    digest = extendDigest(digest, events);
  }
  return { ...auditor.report(replay.findings()), frames, digest, replay };
}

/** For the small instance of `files.ts`, worked by hand: each agent finishes one task. */
export const SOLUTION_2023 = {
  actionModel: 'MAPF_T',
  AllValid: 'Yes',
  teamSize: 3,
  start: JSON.parse('[[0,0,"E"],[2,0,"E"],[3,5,"E"]]'),
  numTaskFinished: 3,
  makespan: 4,
  actualPaths: ['F,F,F,W', 'W,F,F,R', 'R,R,F,F'],
  events: JSON.parse(`[
    [[0,0,"assigned"],[0,2,"finished"],[3,2,"assigned"]],
    [[1,0,"assigned"],[1,3,"finished"],[4,3,"assigned"]],
    [[2,0,"assigned"],[2,4,"finished"],[5,4,"assigned"]]]`),
  tasks: JSON.parse('[[0,0,2],[1,2,2],[2,3,3],[3,0,5],[4,3,0],[5,1,4]]'),
};

export const POOL_TASKS = '5\n1,2\n14\n21,22\n5\n3\n';

/** For a pool of four of `POOL_TASKS`: agents 1 and 2 trade tasks, and step 3 times out. */
export const SOLUTION_2024 = {
  actionModel: 'MAPF_T',
  version: '2024 LoRR',
  teamSize: 3,
  start: SOLUTION_2023.start,
  numTaskFinished: 3,
  makespan: 5,
  actualPaths: ['F,F,T,F,W', 'F,F,T,W,W', 'R,R,T,F,F'],
  actualSchedule: ['1:0,4:4,5:-1', '1:2,2:1,4:-1', '1:1,2:2'],
  events: JSON.parse('[[1,0,0,1],[2,0,0,2],[2,1,1,1],[4,0,4,1],[5,2,2,1]]'),
  tasks: JSON.parse('[[0,0,[0,1,0,2]],[1,0,[2,2]],[2,0,[3,3,3,4]],[3,0,[0,5]],[4,2,[0,3]],[5,2,[0,1,0,2]]]'),
};

export async function textOf(pieces) {
  let text = '';
  for await (const piece of pieces) text += piece;
  return text;
}
