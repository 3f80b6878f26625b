import { type Bookmark, writeBookmark } from './address.js';
import type { Steps } from './analysis.js';
import { Camera } from './camera.js';
import { byId, counted, setText } from './dom.js';
import { isHeatMap, OVERLAYS } from './draw/overlays.js';
import type { Scene } from './draw/scene.js';
import { listenToKeys, listenToPointer } from './input.js';
import { type Choices, Pane } from './pane.js';
import { AgentPanel } from './panels/agent-panel.js';
import { Chart } from './panels/chart.js';
import { FindingsPanel, type Place } from './panels/findings-panel.js';
import { JamsPanel } from './panels/jams-panel.js';
import { showLegend } from './panels/legend.js';
import { RangePanel } from './panels/range-panel.js';
import { Transport } from './panels/transport.js';
import { Player } from './player.js';
import type { Timeline } from './timelines/timeline.js';

/** After a pause or a stall, playback goes on from where it was. */
const MAX_FRAME_MS = 100;

/** The page's parts around one run, or two in step. Whatever changes calls `redraw`. */
export class Viewer {
  readonly player: Player;
  readonly camera: Camera;
  readonly findings: FindingsPanel;
  readonly jams: JamsPanel;
  readonly choices: Choices = { overlay: 'none', range: null, selected: null, showsAgents: true };
  private readonly panes: Pane[];
  private readonly agentPanel: AgentPanel;
  private readonly rangePanel = new RangePanel((steps) => this.chooseRange(steps));
  private readonly transport: Transport;
  private readonly chart: Chart;
  private readonly resizing = new ResizeObserver(() => this.layOut());
  private frameRequest: number | null = null;
  private lastFrameAt: number | null = null;

  constructor(readonly timelines: readonly Timeline[]) {
    const { name, grid, starts } = timelines[0].header.instance;
    document.title = `${timelines.map((timeline) => timeline.name).join(' vs ')} · lmapf`;
    setText(byId('about'), `${name} · ${grid.width} × ${grid.height} · ${counted(starts.length, 'agent')}`);
    for (const node of document.querySelectorAll<HTMLElement>('[data-key]')) delete node.dataset.key;

    this.player = new Player(timelines);
    this.camera = new Camera(grid);
    const changed = (): void => this.redraw();
    const letters = timelines.length > 1 ? ['A', 'B'] : [null];
    this.panes = timelines.map((timeline, index) => new Pane(timeline, this.camera, letters[index], changed));
    const seek = (step: number): void => this.goTo({ step, cell: null, agent: null });
    this.findings = new FindingsPanel(timelines, { goTo: (place) => this.goTo(place), changed });
    this.agentPanel = new AgentPanel(this.panes, { seek, changed, find: (agent) => this.find(agent) });
    this.jams = new JamsPanel(
      this.panes.map(({ analyses }) => analyses),
      (place) => this.goTo(place),
    );
    this.transport = new Transport(this.player);
    this.chart = new Chart(timelines.length, {
      seek,
      chooseRange: (steps) => this.chooseRange(steps),
      goToJam: (jam) => this.jams.goToJam(jam),
    });

    byId('panes').replaceChildren(...this.panes.map((pane) => pane.node));
    this.resizing.observe(byId('panes'));
    for (const pane of this.panes) listenToPointer(this, pane);
    listenToKeys(this);
    const numberBox = byId<HTMLInputElement>('agent-number');
    numberBox.max = String(starts.length - 1);
    numberBox.value = '';
    numberBox.onchange = () => this.find(numberBox.valueAsNumber);
    this.layOut();
  }

  restore({ step, agent, overlay, from, to }: Bookmark): void {
    if (step !== null && this.player.live === null) this.player.pauseAt(step);
    this.chooseRange(from === null && to === null ? null : [from ?? 0, to ?? this.player.lastStep]);
    this.choices.overlay = overlay;
    this.select(agent);
  }

  select(agent: number | null): void {
    const exists = agent !== null && this.timelines[0].header.instance.starts[agent] !== undefined;
    this.choices.selected = exists ? agent : null;
    this.redraw();
  }

  redraw(): void {
    this.frameRequest ??= requestAnimationFrame((now) => this.drawFrame(now));
  }

  /** Leaves the timelines open, since the next viewer may keep one. */
  close(): void {
    if (this.frameRequest !== null) cancelAnimationFrame(this.frameRequest);
    this.resizing.disconnect();
    for (const part of [this.findings, this.agentPanel, this.chart, ...this.panes]) part.close();
  }

  private goTo({ step, cell, agent }: Place): void {
    this.player.pauseAt(step);
    if (cell !== null) this.camera.reveal(cell);
    this.select(agent ?? this.choices.selected);
  }

  /** A live run's server keeps only the sums of the whole run. */
  private chooseRange(steps: Steps | null): void {
    const { choices, player } = this;
    if (player.live !== null || steps?.some(Number.isNaN)) return;
    const clamped = (step: number): number =>
      Math.min(player.lastStep, Math.max(player.firstStep + 1, Math.round(step)));
    choices.range = steps && [clamped(Math.min(...steps)), clamped(Math.max(...steps))];
    if (steps !== null && !isHeatMap(choices.overlay)) choices.overlay = 'lost';
    this.redraw();
  }

  private find(agent: number): void {
    this.select(agent);
    const state = this.panes[0].scene?.state;
    if (state && this.choices.selected !== null) this.camera.reveal([state.x[agent], state.y[agent]]);
  }

  /** Two panes go side by side or one above the other, whichever shows the map larger. */
  private layOut(): void {
    const host = byId('panes');
    const { grid } = this.timelines[0].header.instance;
    const { canvas } = this.panes[0];
    const scaleWhen = (stacked: boolean): number => {
      host.classList.toggle('stacked', stacked);
      return Math.min(canvas.clientWidth / grid.width, canvas.clientHeight / grid.height);
    };
    host.classList.toggle('stacked', scaleWhen(true) > scaleWhen(false));
    this.camera.resize(canvas.clientWidth, canvas.clientHeight);
    this.redraw();
  }

  private drawFrame(now: number): void {
    const { player, choices } = this;
    this.frameRequest = null;
    player.advance(Math.min(MAX_FRAME_MS, now - (this.lastFrameAt ?? now)));
    this.lastFrameAt = player.isMoving ? now : null;
    if (player.isMoving) this.redraw();

    const trends = this.timelines.map(({ findings }) => findings.trend.points);
    const firstStep = player.live ? trends[0][0][0] : player.firstStep;
    this.chart.show(trends, firstStep, player.lastStep, player.step);
    const showsRange = isHeatMap(choices.overlay) && player.live === null;
    const range = showsRange ? choices.range : null;
    this.chart.mark(
      this.panes.map(({ analyses }) => analyses.whole?.jams ?? []),
      range,
    );
    this.rangePanel.show(showsRange, range ?? [player.firstStep + 1, player.lastStep]);
    this.transport.show(firstStep);
    for (const [index, overlay] of OVERLAYS.entries()) {
      byId('overlays').children[index].ariaPressed = String(overlay === choices.overlay);
    }
    byId('agents').ariaPressed = String(choices.showsAgents);
    const [from, to] = range ?? [null, null];
    writeBookmark({
      step: player.live ? null : player.step,
      agent: choices.selected,
      overlay: choices.overlay,
      from,
      to,
    });
    if (player.time !== null) this.drawScenes(player.time);
  }

  private drawScenes(time: number): void {
    const { panes, timelines, player } = this;
    const hurried = player.playing || time !== player.step;
    const scenes = onOneScale(
      panes.map((pane, index) => {
        const other = timelines[1 - index]?.at(Math.ceil(time))?.state ?? null;
        return pane.compose(time, this.choices, other, hurried);
      }),
    );
    for (const [index, pane] of panes.entries()) pane.draw(scenes[index]);
    showLegend(scenes, this.choices.overlay, panes[0].hasStations);
    this.agentPanel.show(scenes);
    this.findings.show(scenes);
    this.jams.show();
  }
}

/** Two overlays under one legend must share its scale. */
function onOneScale(scenes: Scene[]): Scene[] {
  const top = Math.max(...scenes.map(({ field }) => field?.top ?? 0));
  return scenes.map((scene) =>
    scene.field === null || scene.field.top === top ? scene : { ...scene, field: { ...scene.field, top } },
  );
}
