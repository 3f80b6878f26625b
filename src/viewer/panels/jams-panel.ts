import { describeOrigin } from '../../events/folds/jams.js';
import type { Jam } from '../../events/folds/knot.js';
import { describeStall } from '../../events/folds/stalls.js';
import type { Analyses } from '../analyses.js';
import { byId, counted, element, fill, setText, stepButton } from '../dom.js';
import type { Place } from './findings-panel.js';

/** Each run's verdict on stalls, and its jams. */
export class JamsPanel {
  constructor(
    private readonly runs: readonly Analyses[],
    private readonly goTo: (place: Place) => void,
  ) {
    byId('find-jams').onclick = () => {
      for (const run of runs) run.readWhole();
    };
  }

  show(): void {
    const { runs } = this;
    for (const run of runs) if (run.isCheap) run.readWhole();
    const isUnread = runs.some(({ status }) => status === 'unread');
    const isReading = runs.some(({ status, whole }) => status === 'reading' || (status === 'read' && whole === null));
    const total = runs.reduce((sum, { whole }) => sum + (whole?.jamCount ?? 0), 0);
    byId('find-jams').hidden = !isUnread;
    setText(byId('jam-count'), isReading ? `${total || ''} looking…` : String(total || (isUnread ? '' : 'none')));
    const key = JSON.stringify(
      runs.map(({ whole, status }) => [status, whole?.stall?.step, whole?.jams.map(summaryOf)]),
    );
    fill(byId('stalls'), key, () => runs.flatMap((run, index) => this.stallNodes(run, this.prefixOf(index))));
    fill(byId('jams'), key, () =>
      runs.flatMap(
        ({ whole }, run) => whole?.jams.map((jam, rank) => this.jamNode(jam, rank, this.prefixOf(run))) ?? [],
      ),
    );
  }

  goToJam({ from, origin }: Jam): void {
    this.goTo({ step: from, cell: origin.cell, agent: origin.agents[0] });
  }

  /** Jumps to the start of the first jam that begins after this step, or of the earliest. */
  nextJam(step: number): void {
    const jams = this.runs.flatMap(({ whole }) => whole?.jams ?? []).sort((a, b) => a.from - b.from);
    if (jams.length > 0) this.goToJam(jams.find(({ from }) => from > step) ?? jams[0]);
  }

  private prefixOf(run: number): string {
    return this.runs.length > 1 ? `${'AB'[run]}: ` : '';
  }

  private stallNodes({ whole, status }: Analyses, prefix: string): HTMLElement[] {
    const stall = whole?.stall;
    if (!stall) return whole !== null && status === 'read' ? [element('p', 'note', `${prefix}No stall.`)] : [];
    const text = `${prefix}Stalled ${describeStall(stall)}.`;
    const node = stepButton(stall.step, text, () => this.goTo({ ...stall, agent: null }));
    node.classList.add('stall');
    return [node];
  }

  private jamNode(jam: Jam, rank: number, prefix: string): HTMLElement {
    const heading = element('strong', '', `${prefix}(${jam.cell})`);
    const details = element('span', 'note', `${summaryOf(jam)}\nFirst: ${describeOrigin(jam)}`);
    const node = element(
      'button',
      'row jam',
      element('i', 'pin', String(rank + 1)),
      element('span', '', heading, details),
    );
    node.onclick = () => this.goToJam(jam);
    return node;
  }
}

function summaryOf({ from, to, cleared, agents, lostSteps }: Jam): string {
  const when = cleared ? `steps ${from} to ${to}` : `step ${from} onwards`;
  return ` ${when}\n${counted(agents.length, 'agent')} lost ${counted(lostSteps, 'step')}`;
}
