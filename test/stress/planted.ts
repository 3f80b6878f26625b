import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/environment.js';

const PLAN = 'plan: (view) =>\n      pibt.step(';

/** A bug in `keep-lanes.ts` that runs before each step. */
export function beforeStep(kind, code) {
  return { kind, example: 'keep-lanes.ts', from: PLAN, to: `plan: (view) => (() => { ${code} })() ?? pibt.step(` };
}

/** Each is one replacement in a copy of an example planner. */
export const BUGS = {
  'a missed swap conflict': { kind: 'invalid', example: 'pibt.py', from: ' or cell == pusher_cell', to: '' },
  "a wrap at a row's end": { kind: 'invalid', example: 'pibt.py', from: '(x < width - 1)', to: '(x < width)' },
  'a crash on a shared goal': beforeStep(
    'crash',
    'const goals = view.goals.filter((goal) => goal >= 0); if (new Set(goals).size < goals.length) throw new Error("taken");',
  ),
  'use of the clock': {
    kind: 'nondeterministic',
    example: 'keep-lanes.ts',
    from: 'createPibt(context)',
    to: 'createPibt({ ...context, seed: Date.now() })',
  },
  'a fault that needs a crowded floor': {
    kind: 'crash',
    example: 'pibt.py',
    from: 'def decide(agent, pusher_cell):\n',
    to: 'def decide(agent, pusher_cell):\n        assert pusher_cell is None or len(occupants) < 0.8 * blocked.count(0)\n',
  },
  'a loop for an idle agent': beforeStep('hang', 'while (view.goals.includes(-1));'),
  'cells kept in eight bits': {
    kind: 'invalid',
    example: 'keep-lanes.ts',
    from: 'pibt.step(view,',
    to: 'pibt.step({ ...view, positions: view.positions.map((cell) => cell & 255) },',
  },
  'chance that sets in late': {
    kind: 'nondeterministic',
    example: 'keep-lanes.ts',
    from: 'return distance(cell, goal)',
    to: 'return distance(cell, goal) + (view.step > 100 ? Math.random() : 0)',
  },
  'a move while turning': {
    kind: 'invalid',
    example: 'turns.py',
    from: 'held = followers.get(positions[held])',
    to: 'held = None',
  },
};

/** Writes the example into a folder, with the bug or without, and gives the options that name it from there. */
export function plant(folder, { example, from, to }, isMended = false) {
  const source = readFileSync(join(ROOT, 'examples', example), 'utf8');
  if (!source.includes(from)) throw new Error(`${example} no longer holds ${from}`);
  writeFileSync(join(folder, example), isMended ? source : source.replace(from, () => to));
  return example.endsWith('.py') ? ['--planner-cmd', `python3 ${example}`] : ['--planner', example];
}
