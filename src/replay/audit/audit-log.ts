import { DamagedLogError } from '../../domain/errors.js';
import { expectThat } from '../codec/expect.js';
import { pack } from '../codec/msgpack.js';
import { encodeSnapshot, type Snapshot } from '../codec/snapshot-codec.js';
import { extendDigest, startDigest } from '../digest.js';
import { asDamage, type LogReader } from '../log-reader.js';
import { outcomeMismatch } from '../replay.js';
import { Auditor, type AuditReport } from './auditor.js';

/** Rechecks every move, task and flow in a log, and that its snapshots and outcome agree with its events. */
export async function auditLog(log: LogReader): Promise<AuditReport> {
  const first = await log.snapshotBefore(log.firstStep);
  const auditor = new Auditor(log.header, first.state);
  let digest = startDigest(first.state);
  let damage: unknown;
  try {
    expectThat(first.digest === digest, 'its first snapshot has the wrong digest');
    for await (const entry of log.entriesAfter(log.firstStep)) {
      if (entry.kind === 'snapshot') {
        const agrees = sameSnapshot(await entry.load(), { state: auditor.state, digest });
        expectThat(agrees, `the snapshot of step ${auditor.state.step} disagrees with the events`);
        continue;
      }
      for (const events of entry.steps) {
        auditor.step(events);
        digest = extendDigest(digest, events);
      }
    }
    damage = outcomeMismatch(log, auditor.state, digest);
  } catch (error) {
    damage = asDamage(error, log.name, null, auditor.state.step);
  }
  if (damage !== null && !(damage instanceof DamagedLogError)) throw damage;
  return auditor.report(log.outcome?.findings, damage?.message);
}

function sameSnapshot(a: Snapshot, b: Snapshot): boolean {
  return Buffer.compare(pack(encodeSnapshot(a)), pack(encodeSnapshot(b))) === 0;
}
