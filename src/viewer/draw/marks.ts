import { coordinatesOf, type Grid, type Point } from '../../domain/grid.js';
import type { Chain } from '../../events/folds/blocking.js';
import type { Camera } from '../camera.js';
import { COLOURS } from './palette.js';
import { pinnedJams, placeOf, type Scene } from './scene.js';

const PIN_RADIUS = 9;

/** The selection, the jams and the conflicts. Marks keep a least size, to show on any map. */
export class Marks {
  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly camera: Camera,
    private readonly grid: Grid,
  ) {}

  /** The trail and the goals, which must not hide an agent. */
  drawUnderAgents(scene: Scene, agent: number): void {
    const trail = new Path2D();
    for (const { x, y } of scene.recent.slice(0, -1)) trail.lineTo(...this.pixelAt([x[agent] + 0.5, y[agent] + 0.5]));
    trail.lineTo(...this.pixelAt(placeOf(scene, agent)));
    this.stroke(trail, COLOURS.ink);
    for (const [index, centre] of this.goalsOf(scene, agent).entries()) {
      const star = this.star(centre);
      this.stroke(star, COLOURS.ink, 0.6);
      this.context.fillStyle = index === 0 ? COLOURS.ink : COLOURS.floor;
      this.context.fill(star);
    }
  }

  draw(scene: Scene): void {
    for (const [number, { cell }] of pinnedJams(scene).reverse()) this.drawPin(number, [cell[0] + 0.5, cell[1] + 0.5]);
    if (scene.selected !== null) this.drawSelection(scene, scene.selected);
    if (scene.chain !== null) this.drawChain(scene, scene.chain);
    for (const { cell, agents } of scene.conflicts) {
      for (const agent of agents) {
        if (agent < scene.state.x.length) this.stroke(this.ring(placeOf(scene, agent), 0.5), COLOURS.alert);
      }
      if (cell !== null) this.stroke(this.cross([cell[0] + 0.5, cell[1] + 0.5]), COLOURS.alert, 1.5);
    }
  }

  private drawSelection(scene: Scene, agent: number): void {
    // An agent may stand on the star, and the frame still shows the goal.
    const [goal] = this.goalsOf(scene, agent);
    if (goal !== undefined) this.stroke(this.frame(goal), COLOURS.ink, 0.6);
    this.stroke(this.ring(placeOf(scene, agent), 0.62), COLOURS.ink);
  }

  /** An arrow from each agent to the one in its way, and rings where the chain ends. */
  private drawChain(scene: Scene, { agents, cycle }: Chain): void {
    if (agents.length < 2) return;
    for (const agent of cycle.length > 0 ? cycle : agents.slice(-1)) {
      this.stroke(this.ring(placeOf(scene, agent), 0.55), COLOURS.chain);
    }
    const places = [...agents, ...cycle.slice(0, 1)].map((agent) => this.pixelAt(placeOf(scene, agent)));
    const arrows = new Path2D();
    for (let i = 1; i < places.length; i++) {
      const [[fromX, fromY], [toX, toY]] = [places[i - 1], places[i]];
      const [dx, dy] = [toX - fromX, toY - fromY];
      // To the right of the line between them, so that the two arrows of a stand-off stay apart.
      const point = (along: number, aside: number): [number, number] => [
        fromX + dx * along - dy * aside,
        fromY + dy * along + dx * aside,
      ];
      arrows.moveTo(...point(0.2, 0.25));
      arrows.lineTo(...point(0.8, 0.25));
      arrows.moveTo(...point(0.62, 0.11));
      arrows.lineTo(...point(0.8, 0.25));
      arrows.lineTo(...point(0.62, 0.39));
    }
    this.stroke(arrows, COLOURS.chain, 0.7);
  }

  /** A numbered flag, set off from the jam's heart so that the agents there stay in view. */
  private drawPin(number: number, heart: Point): void {
    const { context } = this;
    const [x, y] = this.pixelAt(heart);
    const reach = this.unit() * 0.5 + PIN_RADIUS;
    const [pinX, pinY] = [
      x + (x + reach + PIN_RADIUS > this.camera.width ? -reach : reach),
      y + (y < reach + PIN_RADIUS ? reach : -reach),
    ];
    this.stroke(new Path2D(`M${x} ${y}L${pinX} ${pinY}`), COLOURS.ink, 0.6);
    const flag = new Path2D();
    flag.arc(pinX, pinY, PIN_RADIUS, 0, 2 * Math.PI);
    this.stroke(flag, COLOURS.ink, 0.3);
    context.fillStyle = COLOURS.ink;
    context.fill(flag);
    context.fillStyle = COLOURS.floor;
    context.font = '700 12px system-ui, sans-serif';
    context.textAlign = 'center';
    context.textBaseline = 'middle';
    context.fillText(String(number), pinX, pinY + 1);
  }

  private goalsOf({ state }: Scene, agent: number): Point[] {
    const task = state.tasks.get(agent);
    const cells = task?.errands.slice(task.errandsDone) ?? [];
    return cells.map((cell) => coordinatesOf(this.grid, cell)).map(([x, y]) => [x + 0.5, y + 0.5]);
  }

  private frame(centre: Point): Path2D {
    const [x, y] = this.pixelAt(centre);
    const side = this.unit();
    const path = new Path2D();
    path.rect(x - side / 2, y - side / 2, side, side);
    return path;
  }

  private ring(centre: Point, radius: number): Path2D {
    const path = new Path2D();
    path.arc(...this.pixelAt(centre), radius * this.unit(), 0, 2 * Math.PI);
    return path;
  }

  private cross(centre: Point): Path2D {
    const [x, y] = this.pixelAt(centre);
    const arm = this.unit() * 0.3;
    return new Path2D(`M${x - arm} ${y - arm}l${2 * arm} ${2 * arm}m0 ${-2 * arm}l${-2 * arm} ${2 * arm}`);
  }

  private star(centre: Point): Path2D {
    const [x, y] = this.pixelAt(centre);
    const path = new Path2D();
    for (let corner = 0; corner < 10; corner++) {
      const reach = this.unit() * (corner % 2 === 0 ? 0.52 : 0.22);
      path.lineTo(x + reach * Math.sin((corner * Math.PI) / 5), y - reach * Math.cos((corner * Math.PI) / 5));
    }
    path.closePath();
    return path;
  }

  /** With a white edge, so that it shows on any ground. */
  private stroke(path: Path2D, colour: string, weight = 1): void {
    const { context } = this;
    const width = Math.max(2, this.unit() / 9) * weight;
    context.lineCap = 'round';
    context.lineJoin = 'round';
    context.strokeStyle = COLOURS.floor;
    context.lineWidth = width + 2.5;
    context.stroke(path);
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.stroke(path);
  }

  private unit(): number {
    return Math.max(16, this.camera.scale);
  }

  private pixelAt([x, y]: Point): [number, number] {
    const { left, top, scale } = this.camera;
    return [left + x * scale, top + y * scale];
  }
}
