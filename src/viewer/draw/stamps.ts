/** A small square picture, in the screen's own pixels. */
export interface Stamp {
  readonly side: number;
  readonly pixels: Uint32Array;
}

const pen = document.createElement('canvas').getContext('2d', { willReadFrequently: true }) as CanvasRenderingContext2D;

/** `size` and what `draw` is given are in CSS pixels. */
export function stampOf(size: number, draw: (pen: CanvasRenderingContext2D, centre: number) => void): Stamp {
  const side = Math.max(1, Math.round(size * devicePixelRatio));
  Object.assign(pen.canvas, { width: side, height: side });
  pen.scale(devicePixelRatio, devicePixelRatio);
  draw(pen, side / devicePixelRatio / 2);
  return { side, pixels: new Uint32Array(pen.getImageData(0, 0, side, side).data.buffer) };
}

/** Copies stamps into one image. For thousands of small shapes that is far quicker than a canvas call each. */
export class StampSheet {
  private readonly canvas = new OffscreenCanvas(1, 1);
  private image = new ImageData(1, 1);
  private pixels = new Uint32Array(1);
  private width = 1;
  private height = 1;
  private ratio = 1;

  begin({ width, height }: HTMLCanvasElement): void {
    if (width !== this.width || height !== this.height) {
      Object.assign(this.canvas, { width, height });
      Object.assign(this, { width, height });
      this.image = new ImageData(Math.max(1, width), Math.max(1, height));
      this.pixels = new Uint32Array(this.image.data.buffer);
    }
    this.ratio = devicePixelRatio;
    this.pixels.fill(0);
  }

  put({ side, pixels: stamp }: Stamp, centreX: number, centreY: number): void {
    const { pixels, width, height, ratio } = this;
    const left = Math.round(centreX * ratio - side / 2);
    const top = Math.round(centreY * ratio - side / 2);
    for (let row = Math.max(0, -top); row < side && top + row < height; row++) {
      for (let column = Math.max(0, -left); column < side && left + column < width; column++) {
        const pixel = stamp[row * side + column];
        if (pixel !== 0) pixels[(top + row) * width + left + column] = pixel;
      }
    }
  }

  end(context: CanvasRenderingContext2D): void {
    if (this.width === 0 || this.height === 0) return;
    this.canvas.getContext('2d')?.putImageData(this.image, 0, 0);
    context.drawImage(this.canvas, 0, 0, this.width / this.ratio, this.height / this.ratio);
  }
}
