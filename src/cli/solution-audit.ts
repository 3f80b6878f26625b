import { plural } from '../formats/numbers.js';
import { type Import, type ImportOptions, importSolutions } from '../formats/solutions/import-solution.js';
import type { SolutionReplay } from '../formats/solutions/solution-replay.js';
import { withoutRepeats } from '../formats/text-file.js';
import type { AuditReport } from '../replay/audit/auditor.js';
import { type AuditedSolution, type AuditOptions, auditSolution } from '../runs/solvers/audit-solution.js';
import { startProgress } from './progress.js';
import { printWarning } from './terminal.js';

export type SolutionFlags = Omit<ImportOptions, 'warn'>;

interface SolutionReport extends AuditReport {
  readonly rows?: readonly RowReport[];
}

interface RowReport extends AuditReport {
  readonly line: number;
  readonly scenario: string | null;
  readonly agents: number;
}

interface Verdict {
  readonly report: SolutionReport;
  /** What was read, for people. */
  readonly facts: [string, string][];
}

const SHOWN_ROWS = 10;

export async function auditSolutionFile(path: string, flags: SolutionFlags): Promise<Verdict> {
  // The rows of a table share their scenario, and so its warnings.
  const warn = withoutRepeats(printWarning);
  const imports = importSolutions(path, { ...flags, warn });
  return imports[0].row === undefined ? auditWithProgress(imports[0].load()) : auditTable(imports);
}

export async function auditWithProgress(
  replay: SolutionReplay,
  options: AuditOptions = {},
): Promise<Verdict & { digest: string }> {
  const progress = await startProgress(replay.solution.steps, 'steps');
  try {
    const audited = await auditSolution(replay, { ...options, onFrame: ({ state }) => progress.update(state.step) });
    return { ...verdictOf(replay, audited), digest: audited.digest };
  } finally {
    progress.stop();
  }
}

/** The figures at the top are those of the first invalid row, or else of the last. */
async function auditTable(imports: readonly Import[]): Promise<Verdict> {
  const audited: { row: RowReport; verdict: Verdict }[] = [];
  const progress = await startProgress(imports.length, 'rows');
  try {
    for (const { row = { line: 1, scenario: null }, load } of imports) {
      const replay = load();
      const verdict = verdictOf(replay, await auditSolution(replay));
      progress.update(audited.push({ row: { ...row, agents: replay.initial.x.length, ...verdict.report }, verdict }));
    }
  } finally {
    progress.stop();
  }
  const invalid = audited.filter(({ row }) => !row.valid);
  const shown = invalid[0] ?? audited[audited.length - 1];
  const lines = invalid.slice(0, SHOWN_ROWS).map(({ row }) => row.line);
  const where = `; invalid on line ${lines.join(', ')}${invalid.length > lines.length ? ' and more' : ''}`;
  const tally = `${audited.length - invalid.length} of ${plural(audited.length, 'row')} valid`;
  return {
    report: { ...shown.verdict.report, rows: audited.map(({ row }) => row) },
    facts: [
      ...shown.verdict.facts,
      ['row shown', `line ${shown.row.line}`],
      ['table', tally + (invalid.length > 0 ? where : '')],
    ],
  };
}

function verdictOf({ solution }: SolutionReplay, { header: { source }, report }: AuditedSolution): Verdict {
  const { title, start, ticks } = solution;
  const oneShot = source.kind === 'import' ? source.oneShot : undefined;
  const traits = [
    title,
    `team of ${start.x.length}`,
    start.headings === null ? 'four-way' : 'with turns',
    ticks && `${plural(ticks.perAction, 'tick')} an action`,
    report.reading && `read as ${report.reading}`,
    oneShot?.lastTimes && 'agents vanish',
  ];
  return { report, facts: [['solution', traits.filter(Boolean).join(', ')]] };
}
