import { InputError } from '../../domain/errors.js';
import { shellQuote } from '../shell-quote.js';

const PLACEHOLDERS = ['instance', 'map', 'output', 'agents', 'steps', 'ticks', 'seed'] as const;
/** An escaped character, a quote, or a placeholder that is not the shell's own `${name}`. */
const TOKEN = new RegExp(String.raw`\\[^'{]|\\?'|"|(?<!\$)\{(${PLACEHOLDERS.join('|')})\}`, 'gs');

export type Placeholders = Record<(typeof PLACEHOLDERS)[number], string | number>;

/** What a case or a spec says about who plans. */
export interface SolverChoice {
  readonly solverCmd?: string;
  readonly planner?: string;
  readonly plannerCmd?: string;
}

/** They steer a simulation of ours, and a solver runs its own. */
const RUN_OPTIONS = [
  'model',
  'delay',
  'breakdowns',
  'refine',
  'effort',
  'timeLimitMs',
  'onConflict',
  'failOnStall',
  'record',
];

/** Checks the keys that stand beside `solverCmd`. */
export function checkSolverChoice(choice: SolverChoice): void {
  if ((choice.planner ?? choice.plannerCmd) !== undefined) {
    throw new InputError('solverCmd takes the place of planner and plannerCmd; give one of the three');
  }
  if (!choice.solverCmd?.includes('{output}')) {
    throw new InputError('solverCmd must have {output} where the solver is told the file to write');
  }
  const idle = Object.entries(choice).find(([key, value]) => value !== undefined && RUN_OPTIONS.includes(key));
  if (idle !== undefined) throw new InputError(`${idle[0]} does not reach a solver; put its own flag in solverCmd`);
}

/**
 * A shell script that runs the command. Each value is a variable, which the shell expands but never parses, so a path
 * stays one argument of plain text whether or not its placeholder is in quotes.
 */
export function scriptOf(command: string, values: Placeholders): string {
  let openQuote = '';
  const body = command.replace(TOKEN, (token, name: string | undefined) => {
    if (name !== undefined) {
      const variable = `\${lmapf_${name}}`;
      return openQuote === '"' ? variable : `${openQuote}"${variable}"${openQuote}`;
    }
    // Inside single quotes a backslash escapes nothing.
    if (openQuote === "'" ? token.endsWith("'") : token === openQuote) openQuote = '';
    else if (openQuote === '' && token.length === 1) openQuote = token;
    return token;
  });
  const settings = PLACEHOLDERS.map((name) => `lmapf_${name}=${shellQuote(String(values[name]))}`);
  return [...settings, body].join('\n');
}
