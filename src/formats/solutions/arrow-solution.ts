import { quote, type TextFile, withoutComment } from '../text-file.js';
import { AgentPath, checkSolutionSize, solutionOfPaths } from './agent-paths.js';
import type { Draft, SolutionFormat } from './solution-format.js';

const LABEL = /^"?agent\s*(\d{1,9})\s*:/i;
const POSITION = /\s*\(\s*([+-]?\d{1,9})\s*,\s*([+-]?\d{1,9})\s*\)\s*(?:->|"?$)(?:\s*"?$)?/y;

/** `Agent 0: (row,column)->…`, as EECBS, CBSH2-RTC, PBS and MAPF-LNS2 write it. */
export const arrowSolution: SolutionFormat = {
  recognises: (source) => /^"?agent\s*\d+\s*:\s*[(\d]/i.test(source.head(1)[0]),
  read: readArrows,
};

function readArrows(file: TextFile): Draft[] {
  const paths: AgentPath[] = [];
  for (const [whole, line] of file.lines()) {
    const text = withoutComment(whole);
    const label = LABEL.exec(text);
    if (label === null || Number(label[1]) !== paths.length) {
      throw file.error(line, `this line should begin "Agent ${paths.length}:", not ${quote(text)}`);
    }
    const path = new AgentPath();
    for (let at = label[0].length; at < text.length || path.end < 0; at = POSITION.lastIndex) {
      POSITION.lastIndex = at;
      const match = POSITION.exec(text);
      if (match === null) {
        const found = `${quote(text.slice(at))} at time ${path.end + 1}`;
        throw file.error(line, `agent ${paths.length} has ${found}, not "(row,column)->"`);
      }
      checkSolutionSize(file, line, paths.length + 1, path.end + 1);
      path.add(Number(match[2]), Number(match[1]));
    }
    paths.push(path);
  }
  const about = { format: 'arrows', title: 'arrow paths', reading: 'one-shot' } as const;
  return [{ team: paths.length, complete: () => solutionOfPaths(file, paths, about) }];
}
