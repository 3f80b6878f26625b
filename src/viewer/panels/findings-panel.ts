import type { Divergences } from '../../replay/compare.js';
import type { Divergence } from '../../replay/divergence.js';
import { byId, counted, element, fill, setText, showNotice, stepButton } from '../dom.js';
import { type Scene, standsApart } from '../draw/scene.js';
import type { Conflict } from '../findings.js';
import { type ScanReport, scan } from '../scan/scan.js';
import { LogTimeline } from '../timelines/log-timeline.js';
import type { Timeline } from '../timelines/timeline.js';
import { Trend } from '../trend.js';

/** Somewhere worth looking. */
export interface Place {
  readonly step: number;
  readonly cell: readonly [number, number] | null;
  readonly agent: number | null;
}

/** Scans the logs in the background, and lists their conflicts and where two of them part. */
export class FindingsPanel {
  private readonly scanning = new AbortController();
  private surveysLeft = 0;
  private comparison: ScanReport<Divergences> = { result: null, done: false, error: null };
  private started = false;

  constructor(
    private readonly timelines: readonly Timeline[],
    private readonly actions: { goTo(place: Place): void; changed(): void },
  ) {
    byId('comparison').hidden = timelines.length < 2;
  }

  show([scene]: readonly Scene[]): void {
    // Not before the first picture is up, which matters more.
    if (!this.started) this.startScans();
    const conflicts = this.conflicts();
    const total = this.timelines.reduce((sum, { findings }) => sum + findings.conflictCount, 0);
    const summary = total > conflicts.length ? `first ${conflicts.length} of ${total}` : String(total || 'none');
    setText(byId('conflict-count'), this.surveysLeft > 0 ? `${total || ''} checking…` : summary);
    fill(byId('conflicts'), String(conflicts.length), () =>
      conflicts.map(({ conflict, label }) => stepButton(conflict.step, label, () => this.goToConflict(conflict))),
    );
    if (scene.other !== null) this.showComparison(scene);
  }

  /** Jumps to the nearest step with a conflict, later or earlier. */
  nextConflict(step: number, direction: 1 | -1): void {
    const conflicts = this.conflicts().map(({ conflict }) => conflict);
    const next = direction > 0 ? conflicts.find((c) => c.step > step) : conflicts.findLast((c) => c.step < step);
    if (next) this.goToConflict(next);
  }

  goToDivergence(): void {
    const first = this.comparison.result?.firstDivergence;
    if (first) this.actions.goTo(first);
  }

  close(): void {
    this.scanning.abort();
  }

  private startScans(): void {
    this.started = true;
    const { signal } = this.scanning;
    const logs = this.timelines.filter((timeline) => timeline instanceof LogTimeline);
    for (const { location, findings } of logs) {
      this.surveysLeft++;
      scan({ kind: 'survey', log: location }, signal, ({ result, done, error }) => {
        if (result !== null) {
          const { points, conflicts, conflictCount } = result;
          Object.assign(findings, { trend: new Trend(points), conflicts, conflictCount });
        }
        if (done) this.surveysLeft--;
        if (error !== null) showNotice(error);
        this.actions.changed();
      });
    }
    if (logs.length < 2) return;
    scan({ kind: 'compare', log: logs[0].location, other: logs[1].location }, signal, (report) => {
      this.comparison = report;
      this.actions.changed();
    });
  }

  private conflicts(): { conflict: Conflict; label: string }[] {
    const listed = this.timelines.flatMap(({ findings }, index) => {
      const run = this.timelines.length > 1 ? `${'AB'[index]}: ` : '';
      return findings.conflicts.map((conflict) => ({
        conflict,
        label: `${run}${conflict.rejected ? 'rejected: ' : ''}${conflict.message}`,
      }));
    });
    return listed.sort((a, b) => a.conflict.step - b.conflict.step);
  }

  private goToConflict({ step, cell, agents }: Conflict): void {
    this.actions.goTo({ step, cell, agent: agents[0] ?? null });
  }

  private showComparison({ state, other }: Scene): void {
    let apart = 0;
    for (let agent = 0; other !== null && agent < state.x.length; agent++) apart += +standsApart(state, other, agent);
    setText(byId('apart'), `${counted(apart, 'agent')} apart`);
    const { result, done, error } = this.comparison;
    fill(byId('divergences'), JSON.stringify(this.comparison), () => {
      if (result?.firstDivergence) {
        const { firstDivergence: first, firstMoveDivergence: inMoves } = result;
        const later = inMoves && inMoves.type !== first.type ? this.divergenceNodes('First in moves', inMoves) : [];
        return [...this.divergenceNodes('First divergence', first), ...later];
      }
      return [element('p', 'note', done ? (error ?? 'The steps that both logs hold are the same.') : 'Comparing…')];
    });
  }

  private divergenceNodes(title: string, divergence: Divergence): HTMLElement[] {
    return [
      stepButton(divergence.step, title, () => this.actions.goTo(divergence)),
      element('p', 'note sides', `A: ${divergence.a}\nB: ${divergence.b}`),
    ];
  }
}
