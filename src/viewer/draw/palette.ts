// Hues come from Okabe and Ito's set for colour-blind readers, and no meaning rests on hue alone: agents differ in
// shape too, and every ramp runs from light to dark.
export const COLOURS = {
  floor: '#ffffff',
  obstacle: '#8b94a3',
  /** Where a cell is a few pixels, obstacles are only texture, and must not compete with the agents. */
  distantObstacle: '#c4c9d2',
  station: '#d9c8f0',
  route: '#00573f',
  ink: '#1b2330',
  moving: '#0072b2',
  slowed: '#e69f00',
  held: '#b0123c',
  delayed: '#cc79a7',
  muted: '#5f6878',
  chain: '#7a1fc4',
  alert: '#d55e00',
} as const;

export type Ramp = readonly string[];

export const RAMPS = {
  blue: [COLOURS.floor, '#9dcdee', '#3b93cc', '#08467f'],
  orange: [COLOURS.floor, '#fbd38a', '#e69000', '#9c4a00'],
  heat: [COLOURS.floor, '#fbe08a', '#ef8a3c', '#b3305c', '#45125f'],
  green: ['#d9f2e6', '#7fd6b5', '#1fb384'],
} as const satisfies Record<string, Ramp>;

const SHADES = 256;

/** A colour as one pixel of an ImageData. */
export function pixelOf(colour: string): number {
  return packPixel(channelsOf(colour));
}

/** The pixel for a share from 0 to 1. */
export function shader(ramp: Ramp): (share: number) => number {
  const stops = ramp.map(channelsOf);
  const pixels = new Uint32Array(SHADES).map((_, shade) => {
    const place = (shade / (SHADES - 1)) * (stops.length - 1);
    const [from, to] = [stops[Math.floor(place)], stops[Math.ceil(place)]];
    return packPixel(from.map((channel, index) => channel + (to[index] - channel) * (place % 1)));
  });
  return (share) => pixels[Math.min(SHADES - 1, Math.max(0, share * SHADES)) | 0];
}

function channelsOf(colour: string): number[] {
  return [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
}

function packPixel(channels: readonly number[]): number {
  return new Uint32Array(Uint8Array.of(...channels, 255).buffer)[0];
}
