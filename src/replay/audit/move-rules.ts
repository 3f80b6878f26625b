import type { Column } from '../../domain/columns.js';
import { MoveChecker, standstill } from '../../domain/move-checker.js';
import type { LogHeader } from '../log-types.js';

export type MoveRules = Pick<MoveChecker, 'check' | 'checkStanding'>;
type Check = MoveRules['check'];

/** The conflict rules that a log's moves are held to. */
export function moveRulesOf(header: LogHeader): MoveRules {
  const check = checkOf(header);
  return { check, checkStanding: (step, poses) => check(step, poses, standstill(poses)) };
}

function checkOf({ instance, source }: LogHeader): Check {
  const checker = new MoveChecker(instance.grid);
  const check: Check = (step, from, move) => checker.check(step, from, move);
  if (source.kind !== 'import') return check;
  const { oneShot, ticks } = source;
  if (ticks !== undefined && ticks.agentSize < 1) {
    // Small robots may share a cell. Their overlaps, which lie between cells, are among the importer's findings.
    return (...given) => check(...given).filter(({ kind }) => kind !== 'vertex' && kind !== 'swap');
  }
  return oneShot?.lastTimes ? withoutVanished(check, oneShot.lastTimes) : check;
}

function withoutVanished(check: Check, lastTimes: Column): Check {
  return (step, from, move) => {
    const present = Int32Array.from(lastTimes, (_, agent) => agent).filter((agent) => step <= lastTimes[agent]);
    const pick = (column: Column): Int32Array => present.map((agent) => column[agent]);
    const poses = { x: pick(from.x), y: pick(from.y), headings: from.headings && pick(from.headings) };
    const places = new Map(move.jumps.length > 0 ? Array.from(present, (agent, place) => [agent, place]) : []);
    const jumps = Int32Array.from(move.jumps, (value, at) => (at % 3 === 0 ? (places.get(value) ?? -1) : value));
    return check(step, poses, { actions: pick(move.actions), jumps }).map((violation) => ({
      ...violation,
      agents: violation.agents.map((place) => present[place]),
      message: violation.message.replace(/^agents? \d+( and \d+)?/, (who) =>
        who.replace(/\d+/g, (place) => String(present[Number(place)])),
      ),
    }));
  };
}
