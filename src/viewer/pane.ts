import { cellAt, type Grid, NO_CELL } from '../domain/grid.js';
import type { Violation } from '../domain/violations.js';
import { isJointMove } from '../events/events.js';
import { Blocking, type Chain } from '../events/folds/blocking.js';
import { floorOf } from '../events/folds/floor.js';
import type { State } from '../events/state.js';
import { type MoveRules, moveRulesOf } from '../replay/audit/move-rules.js';
import { Analyses } from './analyses.js';
import type { Analysis, Steps } from './analysis.js';
import type { Camera } from './camera.js';
import { counted, element, setText } from './dom.js';
import { drawAgents } from './draw/agents.js';
import { Ground } from './draw/ground.js';
import { Marks } from './draw/marks.js';
import { type Field, fieldOf, heatMapOf, isHeatMap, type OverlayName } from './draw/overlays.js';
import { placeOf, type Scene, SHAPE_SCALE } from './draw/scene.js';
import { stationsOf } from './draw/stations.js';
import { ProgressMeter } from './progress-meter.js';
import type { Moment, Timeline } from './timelines/timeline.js';

/** What the user has chosen to see. */
export interface Choices {
  overlay: OverlayName;
  /** What a heat map covers; null for the whole run. */
  range: Steps | null;
  selected: number | null;
  showsAgents: boolean;
}

const MAX_MARKED_CONFLICTS = 500;
const CLICK_REACH_PIXELS = 8;

/** One run's map on the page. */
export class Pane {
  readonly canvas = element('canvas', '');
  readonly node: HTMLElement;
  readonly analyses: Analyses;
  hasStations = false;
  scene: Scene | null = null;
  /** The pixel under the pointer. */
  hovered: readonly [x: number, y: number] | null = null;
  private readonly readout = element('span', 'readout');
  private readonly meter: ProgressMeter;
  private blocking: Blocking | null = null;
  private chain: { moment: Moment; value: Chain } | null = null;
  private heatMap: { analysis: Analysis; value: Field } | null = null;
  private readonly caption = element('span', '');
  private readonly context = this.canvas.getContext('2d') as CanvasRenderingContext2D;
  private readonly grid: Grid;
  private readonly ground: Ground;
  private readonly checker: MoveRules;
  private field: { key: string; value: Field | null; freshUntil: number } = { key: '', value: null, freshUntil: 0 };
  private readonly conflicts = new WeakMap<Moment, readonly Violation[]>();

  constructor(
    readonly timeline: Timeline,
    private readonly camera: Camera,
    letter: string | null,
    private readonly changed: () => void,
  ) {
    const { instance, source } = timeline.header;
    this.grid = instance.grid;
    this.ground = new Ground(instance.grid);
    this.analyses = new Analyses(timeline, changed);
    this.meter = new ProgressMeter(timeline, changed);
    this.checker = moveRulesOf(timeline.header);
    const origin = source.kind === 'run' ? `${source.settings.planner}, seed ${source.settings.seed}` : source.format;
    const tag = letter === null ? [] : [element('i', `tag ${letter}`, letter)];
    const title = [...tag, element('b', '', timeline.name), element('span', '', origin), this.readout, this.caption];
    this.canvas.setAttribute('role', 'img');
    this.canvas.ariaLabel = `Map of ${timeline.name}`;
    this.node = element('figure', 'pane', element('figcaption', '', ...title), element('div', '', this.canvas));
  }

  /** Decides what to draw at `time`. `hurried` lets a costly overlay lag a little behind the agents. */
  compose(time: number, choices: Choices, other: State | null, hurried: boolean): Scene {
    const step = Math.ceil(time);
    const moment = this.timeline.at(step) as Moment;
    const recent = this.timeline.recent(step);
    const before = recent.at(-2) ?? null;
    const field = this.fieldFor(choices, recent, hurried);
    this.meter.update(step, hurried);
    const conflicts = this.conflictsIn(moment, before);
    // From afar, agents would only muddy an overlay.
    const showsAgents = choices.showsAgents && (field === null || this.camera.scale >= SHAPE_SCALE);
    const { state } = moment;
    const { selected } = choices;
    const progress = 1 - (step - time);
    const losses = this.meter.latest?.losses ?? null;
    const jams = this.analyses.whole?.jams ?? [];
    const chain = selected === null ? null : (this.chainIn(step + 1, selected) ?? this.chainIn(step, selected));
    return { state, before, progress, recent, other, field, conflicts, losses, jams, selected, chain, showsAgents };
  }

  draw(scene: Scene): void {
    const { canvas, context, camera } = this;
    // Finding them reads every task, which the first picture should not wait for.
    if (this.scene === null) setTimeout(() => this.findStations());
    this.scene = scene;
    const [width, height] = [camera.width, camera.height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, camera.width, camera.height);
    const { state, selected } = scene;
    this.ground.draw(context, camera, scene.field, selected === null ? null : state.ocpgs.get(selected));
    const marks = new Marks(context, camera, this.grid);
    if (selected !== null) marks.drawUnderAgents(scene, selected);
    if (scene.showsAgents) drawAgents(context, camera, scene);
    marks.draw(scene);

    setText(this.caption, `${counted(state.tasksFinished, 'task')} finished`);
    setText(this.readout, this.describeHovered(scene));
    // For tests and benchmarks: what the pixels show.
    canvas.dataset.time = String(state.step - 1 + scene.progress);
    canvas.dataset.camera = `${camera.left} ${camera.top} ${camera.scale}`;
  }

  close(): void {
    this.analyses.close();
    this.meter.close();
  }

  /** The nearest agent within reach of a click. */
  agentAt(pixelX: number, pixelY: number): number | null {
    const { scene, camera } = this;
    if (scene === null) return null;
    const [x, y] = camera.pointAt(pixelX, pixelY);
    let nearest: number | null = null;
    let reach = Math.max(0.6, CLICK_REACH_PIXELS / camera.scale);
    for (let agent = 0; agent < scene.state.x.length; agent++) {
      const [agentX, agentY] = placeOf(scene, agent);
      const distance = Math.hypot(agentX - x, agentY - y);
      if (distance < reach) [nearest, reach] = [agent, distance];
    }
    return nearest;
  }

  private findStations(): void {
    const stations = stationsOf(this.timeline.header.instance);
    this.hasStations = stations.length > 0;
    this.ground.showStations(stations);
    this.changed();
  }

  private describeHovered({ field }: Scene): string {
    if (this.hovered === null) return '';
    const [x, y] = this.camera.pointAt(...this.hovered).map(Math.floor);
    const cell = cellAt(this.grid, x, y);
    if (cell === NO_CELL) return '';
    const agent = this.agentAt(...this.hovered);
    const value = field === null || this.grid.blocked[cell] !== 0 ? [] : [Math.abs(field.values[cell]).toFixed(2)];
    return [`(${x},${y})`, ...value, ...(agent === null ? [] : [`agent ${agent}`])].join(' · ');
  }

  /** Null unless that step is at hand. */
  private chainIn(step: number, agent: number): Chain | null {
    const [before, moment] = [this.timeline.at(step - 1)?.state, this.timeline.at(step)];
    if (before === undefined || !moment?.events) return null;
    const { state, events } = moment;
    if (this.chain?.moment !== moment || this.chain.value.agents[0] !== agent) {
      // Without an index, whose building would freeze the page.
      this.blocking ??= new Blocking(floorOf(this.grid, 1, false), state.x.length);
      this.chain = { moment, value: this.blocking.lookAt(before, { events, state }).chainFrom(agent) };
    }
    return this.chain.value;
  }

  private heatMapFor(overlay: 'lost' | 'traffic', range: Steps | null): Field | null {
    const analysis = this.analyses.heatOf(range);
    if (analysis === null) return null;
    if (this.heatMap?.analysis !== analysis || this.heatMap.value.overlay !== overlay) {
      this.heatMap = { analysis, value: heatMapOf(overlay, analysis) };
    }
    return this.heatMap.value;
  }

  private fieldFor({ overlay, range }: Choices, recent: readonly State[], hurried: boolean): Field | null {
    if (overlay === 'none') return null;
    if (isHeatMap(overlay)) return this.heatMapFor(overlay, range);
    const key = `${overlay} ${recent[0].step} ${recent.length}`;
    const startedAt = performance.now();
    const mayLag = hurried && this.field.value?.overlay === overlay && startedAt < this.field.freshUntil;
    if (key !== this.field.key && !mayLag) {
      const value = fieldOf(overlay, this.grid, recent);
      this.field = { key, value, freshUntil: startedAt + (performance.now() - startedAt) * 20 };
    }
    return this.field.value;
  }

  private conflictsIn(moment: Moment, before: State | null): readonly Violation[] {
    const { state, events } = moment;
    let found = this.conflicts.get(moment);
    if (found === undefined) {
      const move = events?.find(isJointMove);
      if (move?.type === 'moves-rejected') found = move.conflicts;
      else if (move && before) found = this.checker.check(state.step, before, move);
      else return this.checker.checkStanding(state.step, state).slice(0, MAX_MARKED_CONFLICTS);
      this.conflicts.set(moment, found);
    }
    return found.slice(0, MAX_MARKED_CONFLICTS);
  }
}
