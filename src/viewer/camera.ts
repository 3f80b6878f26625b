import type { Grid } from '../domain/grid.js';

const MAX_SCALE = 96;
const MARGIN = 12;
const READABLE_SCALE = 16;

/** Which part of the map a pane shows. Cell (x, y) covers x to x + 1; pixels are CSS pixels. */
export class Camera {
  /** Pixels a cell. */
  scale = 1;
  width = 0;
  height = 0;
  private centreX = 0;
  private centreY = 0;
  private fitted = true;

  constructor(private readonly grid: Grid) {}

  /** The pixel of the map's top left corner. */
  get left(): number {
    return this.width / 2 - this.centreX * this.scale;
  }

  get top(): number {
    return this.height / 2 - this.centreY * this.scale;
  }

  resize(width: number, height: number): void {
    this.width = width;
    this.height = height;
    if (this.fitted) this.fit();
  }

  fit(): void {
    this.scale = this.fittingScale();
    this.centreOn(this.grid.width / 2, this.grid.height / 2);
    this.fitted = true;
  }

  pan(pixelsX: number, pixelsY: number): void {
    this.centreOn(this.centreX - pixelsX / this.scale, this.centreY - pixelsY / this.scale);
  }

  /** Keeps the point under a pixel where it is. */
  zoom(factor: number, pixelX = this.width / 2, pixelY = this.height / 2): void {
    const [x, y] = this.pointAt(pixelX, pixelY);
    this.scale = Math.min(MAX_SCALE, Math.max(this.fittingScale() / 2, this.scale * factor));
    this.centreOn(x - (pixelX - this.width / 2) / this.scale, y - (pixelY - this.height / 2) / this.scale);
  }

  /** Brings a cell into view, large enough to read. */
  reveal([x, y]: readonly [number, number]): void {
    if (this.fitted && this.scale >= READABLE_SCALE) return;
    this.scale = Math.max(this.scale, READABLE_SCALE);
    this.centreOn(x + 0.5, y + 0.5);
  }

  pointAt(pixelX: number, pixelY: number): [x: number, y: number] {
    return [(pixelX - this.left) / this.scale, (pixelY - this.top) / this.scale];
  }

  /** The cells of the map that are in view; the ends are exclusive. */
  visibleCells(): { fromX: number; fromY: number; toX: number; toY: number } {
    const [fromX, fromY] = this.pointAt(0, 0).map((value) => Math.max(0, Math.floor(value)));
    const [toX, toY] = this.pointAt(this.width, this.height).map(Math.ceil);
    return { fromX, fromY, toX: Math.min(this.grid.width, toX), toY: Math.min(this.grid.height, toY) };
  }

  private centreOn(x: number, y: number): void {
    this.centreX = Math.max(0, Math.min(this.grid.width, x));
    this.centreY = Math.max(0, Math.min(this.grid.height, y));
    this.fitted = false;
  }

  private fittingScale(): number {
    const room = (pixels: number): number => Math.max(1, pixels - 2 * MARGIN);
    return Math.min(MAX_SCALE, room(this.width) / this.grid.width, room(this.height) / this.grid.height);
  }
}
