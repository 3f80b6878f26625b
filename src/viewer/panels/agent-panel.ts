import { coordinatesOf, DIRECTION_NAMES, NO_CELL } from '../../domain/grid.js';
import { describeHoldOf } from '../../domain/holds.js';
import type { SimulationEvent } from '../../events/events.js';
import { describeChainEnd } from '../../events/folds/blocking.js';
import { eventsAbout } from '../../events/held.js';
import { describeEvent } from '../../replay/divergence.js';
import { byId, counted, element, fill, setText, stepButton } from '../dom.js';
import type { Scene } from '../draw/scene.js';
import type { Pane } from '../pane.js';
import { isSmall, scan } from '../scan/scan.js';
import { LogTimeline } from '../timelines/log-timeline.js';
import type { Timeline } from '../timelines/timeline.js';

const LISTED_EVENTS = 60;

/** The selected agent: where it stands in each run, and its history in the first. */
export class AgentPanel {
  private agent: number | null = null;
  private scanning = new AbortController();
  /** From a scan of the whole log; null if there has been none. */
  private history: readonly SimulationEvent[] | null = null;
  private readonly timeline: Timeline;

  constructor(
    private readonly panes: readonly Pane[],
    private readonly actions: { seek(step: number): void; find(agent: number): void; changed(): void },
  ) {
    this.timeline = panes[0].timeline;
    byId('whole-history').onclick = () => this.scanHistory();
    setText(byId('history-title'), panes.length > 1 ? 'History in A' : 'History');
  }

  show(scenes: readonly Scene[]): void {
    const { selected, state } = scenes[0];
    if (selected !== this.agent) this.select(selected);
    byId('agent-details').hidden = selected === null;
    byId('agent-hint').hidden = selected !== null;
    if (selected === null) return;

    const columns = scenes.map((scene) => this.factsOf(scene, selected));
    const labels = [...new Set(columns.flatMap(Object.keys))];
    const rows = labels.map((label) => [label, ...columns.map((facts) => facts[label] ?? '')]);
    if (scenes.length > 1) rows.unshift(['', 'A', 'B']);
    fill(byId('agent-facts'), JSON.stringify(rows), () =>
      rows.map(([label, ...values]) =>
        element('tr', '', element('th', '', label), ...values.map((value) => element('td', '', value))),
      ),
    );
    this.showChains(scenes);
    this.showHistory(selected, state.step);
  }

  close(): void {
    this.scanning.abort();
  }

  private select(agent: number | null): void {
    this.scanning.abort();
    this.agent = agent;
    this.history = null;
    byId<HTMLInputElement>('agent-number').value = String(agent ?? '');
    if (this.timeline instanceof LogTimeline && isSmall(this.timeline.location)) this.scanHistory();
  }

  private scanHistory(): void {
    if (this.agent === null || !(this.timeline instanceof LogTimeline)) return;
    this.history = [];
    this.scanning = new AbortController();
    scan({ kind: 'history', log: this.timeline.location, agent: this.agent }, this.scanning.signal, ({ result }) => {
      this.history = result ?? [];
      this.actions.changed();
    });
  }

  private factsOf({ state, recent, losses }: Scene, agent: number): Record<string, string> {
    const { grid } = this.panes[0].timeline.header.instance;
    const task = state.tasks.get(agent);
    const ocpg = state.ocpgs.get(agent);
    const goal = state.goals[agent];
    return {
      At: `(${state.x[agent]},${state.y[agent]})`,
      ...(state.headings && { Facing: DIRECTION_NAMES[state.headings[agent]] }),
      ...(state.holds && { Hold: describeHoldOf(state.holds, agent, state.step)?.replace('is ', '') ?? 'none' }),
      Goal: goal === NO_CELL ? 'none' : `(${coordinatesOf(grid, goal)})`,
      Task: task === null ? 'none' : String(task.id),
      ...(task && { Since: `step ${task.assignedStep}` }),
      ...(task && task.errands.length > 1 && { Errands: `${task.errandsDone} of ${task.errands.length} done` }),
      OCPG: ocpg === null ? 'none' : counted(ocpg.exits.length, 'cell'),
      Lost: losses === null ? '…' : `${counted(losses[agent], 'step')} in the last ${recent.length - 1}`,
      Finished: counted(state.finishedBy[agent], 'task'),
    };
  }

  private showChains(scenes: readonly Scene[]): void {
    const link = (agent: number): HTMLElement => {
      const button = element('button', 'link', String(agent));
      button.onclick = () => this.actions.find(agent);
      return button;
    };
    fill(byId('chain'), JSON.stringify(scenes.map(({ chain }) => chain)), () =>
      scenes.flatMap(({ chain }, run) => {
        if (chain === null) return [];
        const links = [...chain.agents, ...chain.cycle.slice(0, 1)].flatMap((agent) => [' → ', link(agent)]).slice(1);
        const prefix = scenes.length > 1 ? `${'AB'[run]}: ` : '';
        return [element('p', '', prefix, ...links), element('p', 'note', describeChainEnd(chain))];
      }),
    );
  }

  /** Newest first, up to the step on show. */
  private showHistory(agent: number, step: number): void {
    const known = this.history ?? this.historyAtHand(agent, step);
    const listed = known
      .filter((event) => event.step <= step)
      .slice(-LISTED_EVENTS)
      .reverse();
    const { grid } = this.timeline.header.instance;
    byId('whole-history').hidden = this.history !== null || !(this.timeline instanceof LogTimeline);
    fill(byId('history'), `${agent} ${listed.length} ${listed[0]?.step} ${listed.at(-1)?.step}`, () =>
      listed.map((event) =>
        stepButton(event.step, describeEvent(grid, event).replace(/^agent \d+ /, ''), () =>
          this.actions.seek(event.step),
        ),
      ),
    );
  }

  private historyAtHand(agent: number, step: number): SimulationEvent[] {
    const history: SimulationEvent[] = [];
    for (let at = step; this.timeline.at(at)?.events; at--) {
      const events = this.timeline.at(at)?.events ?? [];
      history.unshift(...eventsAbout(events, agent));
    }
    return history;
  }
}
