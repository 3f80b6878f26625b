import type { Capacity } from '../capacity/capacity.js';
import type { Grid, Point } from '../domain/grid.js';
import type { Instance } from '../domain/instance.js';
import { html, type Markup } from '../sweep/report/html.js';
import { COLOURS } from '../viewer/draw/palette.js';

const WIDTH = 960;
const MAX_MAP_HEIGHT = 720;
const MAX_SCALE = 40;
const MARGIN = 24;
const HEADER = 96;
const NUMBERED = 5;
const DEAD_END = '#f6cf7d';
const BRIDGE = '#8cc4ea';

/** The floor as SVG, with its bottlenecks, dead ends and bridges. */
export function drawCapacity({ name, grid, starts }: Instance, report: Capacity): string {
  const { capacity, noTraffic, usefulAgents, bottlenecks, deadEnds, bridges } = report;
  const scale = Math.min(MAX_SCALE, (WIDTH - 2 * MARGIN) / grid.width, MAX_MAP_HEIGHT / grid.height);
  const height = Math.ceil(HEADER + grid.height * scale + MARGIN);
  const left = (WIDTH - grid.width * scale) / 2;
  const centreOf = ([x, y]: Point): number[] =>
    [left + (x + 0.5) * scale, HEADER + (y + 0.5) * scale].map((at) => +at.toFixed(1));
  const radius = Math.max(4, scale * 0.36).toFixed(1);
  const dots = bottlenecks.map(centreOf).map(([x, y]) => html`<circle cx="${x}" cy="${y}" r="${radius}"/>`);
  // One number for each place: the cells of a passage would bury each other's.
  const places: Point[] = [];
  for (const [x, y] of bottlenecks) {
    if (places.every(([otherX, otherY]) => Math.hypot(x - otherX, y - otherY) * scale > 90)) places.push([x, y]);
  }
  const labels = places.slice(0, NUMBERED).map((place) => {
    const [x, y] = centreOf(place);
    return html`<text x="${x}" y="${y - Number(radius) - 6}">(${place.join(',')})</text>`;
  });
  const keys = [
    [COLOURS.held, bottlenecks.length > 0 ? 'bottleneck' : 'bottleneck: none'],
    [DEAD_END, `dead ends: ${deadEnds.length}`],
    [BRIDGE, `bridges: ${bridges.length}`],
  ].map(
    ([colour, label], index) =>
      html`<rect x="${MARGIN + index * 170}" y="66" width="14" height="14" fill="${colour}"/><text x="${MARGIN + index * 170 + 20}" y="78">${label}</text>`,
  );
  // XML has no way to write most control characters.
  const title = `${name.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd')}, ${starts.length} agents`;
  return html`<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="system-ui, sans-serif" font-size="14" fill="${COLOURS.ink}">
<title>${title}</title>
<rect width="100%" height="100%" fill="${COLOURS.floor}"/>
<text x="${MARGIN}" y="30" font-size="18" font-weight="700">${title}</text>
<text x="${MARGIN}" y="53">At most ${capacity.toFixed(2)} tasks a step in the long run, and ${noTraffic.toFixed(2)} without traffic. About ${usefulAgents} agents fill the floor.</text>
${keys}
<g transform="translate(${left} ${HEADER}) scale(${scale})">
${cellsPath(deadEnds.flat(), DEAD_END)}
${cellsPath(bridges.flat(), BRIDGE)}
<path fill="${COLOURS.obstacle}" d="${wallsOf(grid)}"/>
<rect width="${grid.width}" height="${grid.height}" fill="none" stroke="${COLOURS.obstacle}" stroke-width="${1 / scale}"/>
</g>
<g fill="${COLOURS.held}" stroke="${COLOURS.floor}">${dots.reverse()}</g>
<g text-anchor="middle" font-weight="700" stroke="${COLOURS.floor}" stroke-width="4" paint-order="stroke">${labels}</g>
</svg>
`.text;
}

function cellsPath(cells: readonly Point[], colour: string): Markup {
  return html`<path fill="${colour}" d="${cells.map(([x, y]) => `M${x} ${y}h1v1h-1z`)}"/>`;
}

/** One rectangle for each run of obstacles in a row. */
function wallsOf({ width, height, blocked }: Grid): string {
  const runs: string[] = [];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const first = x;
      while (x < width && blocked[y * width + x] !== 0) x++;
      if (x > first) runs.push(`M${first} ${y}h${x - first}v1h${first - x}z`);
    }
  }
  return runs.join('');
}
