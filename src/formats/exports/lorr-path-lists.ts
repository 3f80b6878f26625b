import { Action } from '../../domain/actions.js';
import type { Column } from '../../domain/columns.js';
import { LORR_LETTERS, type LorrModel, mirrored } from '../letters.js';
import type { VerticalSense } from '../solutions/solution.js';
import { Spool } from './spool.js';

/** Steps are gathered in rows, one for each agent, so that the spool takes a string for many at a time. */
const ROW_STEPS = 128;
const ROW_BYTES = ROW_STEPS * 2;

/** Turns each step's actions into each agent's letters. */
export class PathLists {
  readonly spool: Spool;
  /** By action. One that has no letter is written as a wait. */
  private readonly letters = new Uint8Array(Action.jump + 1).fill('W'.charCodeAt(0));
  private readonly rows: Buffer;
  private steps = 0;

  constructor(agents: number, model: LorrModel, sense: VerticalSense) {
    this.spool = new Spool(agents);
    this.rows = Buffer.alloc(agents * ROW_BYTES, ',');
    for (const [letter, action] of Object.entries(LORR_LETTERS[model])) {
      this.letters[sense === 'planviz' ? mirrored(action) : action] = letter.charCodeAt(0);
    }
  }

  /** One letter stands for everyone's action. */
  add(actions: Column | 'W' | 'T'): void {
    const { rows, letters } = this;
    for (let agent = 0, at = this.steps * 2; at < rows.length; agent++, at += ROW_BYTES) {
      rows[at] = typeof actions === 'string' ? actions.charCodeAt(0) : letters[actions[agent]];
    }
    if (++this.steps === ROW_STEPS) this.flush();
  }

  flush(): void {
    for (let agent = 0; agent < this.spool.lists && this.steps > 0; agent++) {
      const at = agent * ROW_BYTES;
      this.spool.add(this.rows.toString('latin1', at, at + this.steps * 2 - 1), agent);
    }
    this.steps = 0;
  }
}
