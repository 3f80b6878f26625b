import { type Capacity, CapacityStudy } from '../../capacity/capacity.js';
import { InputError } from '../../domain/errors.js';
import type { Instance } from '../../domain/instance.js';
import { type LoadOptions, readInstance } from '../../formats/load-instance.js';
import { writeFileWhole } from '../../formats/output-file.js';
import type { JsonFlag } from '../arguments.js';
import { drawCapacity } from '../capacity-picture.js';
import { formatCells } from '../inspect-report.js';
import { Exit, formatFacts, print, printJson, printWarning } from '../terminal.js';

interface CapacityFlags extends JsonFlag, Omit<LoadOptions, 'warn'> {
  readonly output?: string;
}

const CAVEAT = `This is a ceiling for the long run, and a short run can exceed it. It is loose where traffic goes both ways in
narrow aisles, and it leaves out turns.`;
const LOCKS = `In a dead end or on a bridge two agents cannot pass, and the paper's planners can lock there for good.`;
const POOL = 'An agent may take a task of the pool that begins where it stands, so the way there counts as one step.';

export async function execute(path: string, flags: CapacityFlags): Promise<number> {
  const { output, agents, seed, mapName, cellSize } = flags;
  // The ending also keeps a slip from replacing a map or a log.
  if (output !== undefined && !/\.svg$/i.test(output))
    throw new InputError(`${output}: the picture's name must end in .svg`);
  const { instance } = readInstance(path, { agents, seed, mapName, cellSize, warn: printWarning });
  const report = CapacityStudy.of(instance)?.report();
  if (report === undefined) throw new InputError(`${path}: it has no task that an agent can reach`);
  if (output !== undefined) await writeFileWhole(output, [drawCapacity(instance, report)]);
  if (flags.json) printJson({ instance: instance.name, agents: instance.starts.length, ...report });
  else print(formatCapacity(instance, report));
  return Exit.fine;
}

function formatCapacity({ name, starts, rule }: Instance, report: Capacity): string {
  const { noTraffic, capacity, twoWayCapacity, floorCapacity, usefulAgents, bottlenecks, deadEnds, bridges } = report;
  const rate = (tasks: number): string => `${tasks.toFixed(2)} tasks a step`;
  const narrows = (groups: Capacity['bridges']): string =>
    groups.length === 0
      ? 'none'
      : `${groups.length}, of up to ${groups[0].length} cell${groups[0].length > 1 ? 's' : ''}, at ${formatCells(groups.map(([first]) => first))}`;
  const facts: [string, string][] = [
    ['instance', `${name} (${starts.length} agents)`],
    ['no traffic', rate(noTraffic)],
    ['capacity', `${rate(capacity)}; the ${bottlenecks.length > 0 ? 'floor' : 'team'} is the limit`],
    ['two-way', `${rate(twoWayCapacity)}, since a bridge must clear before its traffic turns round`],
    ['useful agents', `about ${usefulAgents}; no team gets past ${rate(floorCapacity)}`],
    ['bottlenecks', formatCells(bottlenecks)],
    ['dead ends', narrows(deadEnds)],
    ['bridges', narrows(bridges)],
  ];
  const notes = [CAVEAT, deadEnds.length + bridges.length > 0 && LOCKS, rule.kind === 'pool' && POOL].filter(Boolean);
  const shown = facts.filter(([label]) => label !== 'two-way' || twoWayCapacity < capacity);
  return `${formatFacts(shown)}\n\n${notes.join('\n')}`;
}
