import { cellAt, coordinatesOf, DIRECTION_X, DIRECTION_Y, type Grid } from '../../domain/grid.js';
import { FLOW_UNIT, type Ocpg, OcpgFlow } from '../../domain/ocpg.js';
import type { Camera } from '../camera.js';
import type { Field } from './overlays.js';
import { COLOURS, pixelOf, RAMPS, shader } from './palette.js';
import { SHAPE_SCALE } from './scene.js';

/** With fewer of the screen's pixels to a cell, hard edges would make some rows thicker than others: a plaid. */
const SHARP_PIXELS = 5;
const ARROW_SCALE = 11;
/** Weaker flows get no arrow, as a share of the darkest shade. */
const ARROW_SHARE = 0.06;

const station = pixelOf(COLOURS.station);
const shadeForth = shader(RAMPS.blue);
const shadeBack = shader(RAMPS.orange);
const shadeHeat = shader(RAMPS.heat);
const shadeRoute = shader(RAMPS.green);

/** The map under the agents: an image of one pixel a cell, repainted only when what it shows changes. */
export class Ground {
  private readonly image: OffscreenCanvas;
  private readonly data: ImageData;
  private stations: Int32Array = new Int32Array(0);
  private routeFlow: OcpgFlow | null = null;
  private painted: { field: Field | null; ocpg: Ocpg | null; isDistant: boolean } | null = null;
  /** The OCPG's border, in cells. It tells faint cells from the ground without the help of hue. */
  private outline = new Path2D();

  constructor(private readonly grid: Grid) {
    this.image = new OffscreenCanvas(grid.width, grid.height);
    this.data = new ImageData(grid.width, grid.height);
  }

  showStations(stations: Int32Array): void {
    this.stations = stations;
    this.painted = null;
  }

  draw(context: CanvasRenderingContext2D, camera: Camera, field: Field | null, ocpg: Ocpg | null): void {
    const { left, top, scale } = camera;
    const { painted } = this;
    const isDistant = scale < SHAPE_SCALE;
    if (painted?.field !== field || painted.ocpg !== ocpg || painted.isDistant !== isDistant) {
      this.paint(field, ocpg, isDistant);
    }
    const box = [left, top, this.grid.width * scale, this.grid.height * scale] as const;
    const pixels = scale * devicePixelRatio;
    context.imageSmoothingEnabled = pixels < SHARP_PIXELS;
    context.imageSmoothingQuality = pixels < 1 ? 'high' : 'low';
    context.drawImage(this.image, ...box);
    context.lineWidth = 1;
    context.strokeStyle = COLOURS.obstacle;
    context.strokeRect(...box);
    if (field?.edges && scale >= ARROW_SCALE) this.drawArrows(context, camera, field, field.edges);
    if (ocpg === null || isDistant) return;
    const outline = new Path2D();
    outline.addPath(this.outline, { a: scale, d: scale, e: left, f: top });
    context.strokeStyle = COLOURS.route;
    context.stroke(outline);
  }

  private paint(field: Field | null, ocpg: Ocpg | null, isDistant: boolean): void {
    const pixels = new Uint32Array(this.data.data.buffer);
    const { blocked } = this.grid;
    const [floor, obstacle] = [COLOURS.floor, isDistant ? COLOURS.distantObstacle : COLOURS.obstacle].map(pixelOf);
    for (let cell = 0; cell < pixels.length; cell++) pixels[cell] = blocked[cell] ? obstacle : floor;
    if (field === null) for (const cell of this.stations) pixels[cell] = station;
    else {
      const { values, top } = field;
      const shade = field.overlay === 'flow' || field.overlay === 'traffic' ? shadeForth : shadeHeat;
      for (let cell = 0; cell < values.length; cell++) {
        if (values[cell] > 0) pixels[cell] = shade(values[cell] / top);
        else if (values[cell] < 0) pixels[cell] = shadeBack(-values[cell] / top);
      }
    }
    if (ocpg !== null) {
      this.routeFlow ??= new OcpgFlow(this.grid);
      this.routeFlow.propagate(ocpg);
      const { cells, weights, cellCount } = this.routeFlow;
      for (let i = 0; i < cellCount; i++) pixels[cells[i]] = shadeRoute(weights[i] / FLOW_UNIT);
      this.outline = outlineOf(this.grid, new Set(cells.subarray(0, cellCount)));
    }
    this.image.getContext('2d')?.putImageData(this.data, 0, 0);
    this.painted = { field, ocpg, isDistant };
  }

  /** One arrow a cell, along its strongest edge. */
  private drawArrows(context: CanvasRenderingContext2D, camera: Camera, field: Field, edges: Int32Array): void {
    const { left, top, scale } = camera;
    const { fromX, fromY, toX, toY } = camera.visibleCells();
    const [onLight, onDark] = [new Path2D(), new Path2D()];
    for (let y = fromY; y < toY; y++) {
      for (let x = fromX; x < toX; x++) {
        const cell = y * this.grid.width + x;
        const share = Math.abs(field.values[cell]) / field.top;
        if (share < ARROW_SHARE) continue;
        let best = 0;
        for (let other = 1; other < 4; other++) if (edges[cell * 4 + other] > edges[cell * 4 + best]) best = other;
        const [dx, dy] = [DIRECTION_X[best] * scale * 0.1, DIRECTION_Y[best] * scale * 0.1];
        const [centreX, centreY] = [left + (x + 0.5) * scale, top + (y + 0.5) * scale];
        const path = share > 0.55 ? onDark : onLight;
        path.moveTo(centreX - dx - 2 * dy, centreY - dy - 2 * dx);
        path.lineTo(centreX + dx, centreY + dy);
        path.lineTo(centreX - dx + 2 * dy, centreY - dy + 2 * dx);
      }
    }
    context.lineWidth = Math.max(1, scale / 16);
    context.strokeStyle = `${COLOURS.ink}c0`;
    context.stroke(onLight);
    context.strokeStyle = COLOURS.floor;
    context.stroke(onDark);
  }
}

function outlineOf(grid: Grid, cells: ReadonlySet<number>): Path2D {
  const outline = new Path2D();
  for (const cell of cells) {
    const [x, y] = coordinatesOf(grid, cell);
    for (let direction = 0; direction < 4; direction++) {
      const [dx, dy] = [DIRECTION_X[direction], DIRECTION_Y[direction]];
      if (cells.has(cellAt(grid, x + dx, y + dy))) continue;
      outline.moveTo(x + (1 + dx - dy) / 2, y + (1 + dy - dx) / 2);
      outline.lineTo(x + (1 + dx + dy) / 2, y + (1 + dy + dx) / 2);
    }
  }
  return outline;
}
