import { coordinatesOf, type Grid } from '../../domain/grid.js';
import type { Camera } from '../camera.js';
import { COLOURS } from './palette.js';
import { placeOf, type Scene } from './scene.js';

type Point = readonly [x: number, y: number];

/** The selection and the conflicts. Marks keep a least size, to show on any map. */
export class Marks {
  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly camera: Camera,
    private readonly grid: Grid,
  ) {}

  /** It goes under the agents. */
  drawTrail(scene: Scene, agent: number): void {
    const trail = new Path2D();
    for (const { x, y } of scene.recent.slice(0, -1)) trail.lineTo(...this.pixelAt([x[agent] + 0.5, y[agent] + 0.5]));
    trail.lineTo(...this.pixelAt(placeOf(scene, agent)));
    this.stroke(trail, COLOURS.ink);
  }

  draw(scene: Scene): void {
    if (scene.selected !== null) this.drawSelection(scene, scene.selected);
    for (const { cell, agents } of scene.conflicts) {
      for (const agent of agents) {
        if (agent < scene.state.x.length) this.stroke(this.ring(placeOf(scene, agent), 0.5), COLOURS.alert);
      }
      if (cell !== null) this.stroke(this.cross([cell[0] + 0.5, cell[1] + 0.5]), COLOURS.alert, 1.5);
    }
  }

  private drawSelection(scene: Scene, agent: number): void {
    const task = scene.state.tasks.get(agent);
    for (const [index, cell] of task?.errands.slice(task.errandsDone).entries() ?? []) {
      const [x, y] = coordinatesOf(this.grid, cell);
      const star = this.star([x + 0.5, y + 0.5]);
      this.stroke(star, COLOURS.ink, 0.6);
      this.context.fillStyle = index === 0 ? COLOURS.ink : COLOURS.floor;
      this.context.fill(star);
    }
    this.stroke(this.ring(placeOf(scene, agent), 0.62), COLOURS.ink);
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
