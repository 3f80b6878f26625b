import { expect, test } from 'vitest';
import { describeRevisionChange, settingsOf } from '../../src/runs/options.js';

test.for([
  ['python3 -u /home/me/mine.py --key secret', 'mine.py'],
  ['./build/planner --config x.py', 'planner'],
  ['TOKEN="a secret" KEY=secret env ./planner', 'planner'],
  ['cd "my folder" && java -Xmx4g -jar lib/mine.jar', 'mine.jar'],
  ['"C:\\Program Files\\nodejs\\node.exe" "my planner.mjs"', 'my planner.mjs'],
  ['python3 -c "key = 1"', 'python3'],
  ['$(which planner)', 'command'],
])('the command %j is named %j', ([plannerCmd, planner]) => {
  expect(settingsOf({ plannerCmd })).toMatchObject({ planner, plannerKind: 'command' });
});

test('a command with the name of a built-in planner is no revision of it', () => {
  expect(
    describeRevisionChange(settingsOf({ planner: 'ptfo-plus' }), settingsOf({ plannerCmd: './ptfo-plus' })),
  ).toBeNull();
});

test.for([
  ['mine.py', '--planner-cmd "python3 mine.py"'],
  ['./build/planner', '--planner-cmd "./build/planner"'],
  ['python3 mine.py', '--planner-cmd "python3 mine.py"'],
  ['pibbt', 'choose pibt,'],
])('the planner %j is refused with advice', ([planner, advice]) => {
  expect(() => settingsOf({ planner })).toThrow(advice);
});
