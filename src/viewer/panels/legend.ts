import { byId, counted, element, fill } from '../dom.js';
import { BROKEN, DELAYED, LOSSES, OUTLINE, PROGRESS } from '../draw/agents.js';
import { type Field, isHeatMap, type OverlayName } from '../draw/overlays.js';
import { COLOURS, RAMPS, type Ramp } from '../draw/palette.js';
import { pinnedJams, type Scene } from '../draw/scene.js';
import { RECENT_STEPS } from '../timelines/timeline.js';

const GLYPHS = { circle: '●', square: '■', diamond: '◆', ring: '○', hexagon: '⬢', cross: '✖' };
const PROGRESS_NOTE = `Of the last ${RECENT_STEPS} steps, a slowed agent lost ${LOSSES.slowed} or more, and one held up ${LOSSES.held} or more.`;

type Key = readonly [glyph: string, colour: string, label: string];
type Scale = readonly [ramp: Ramp, label: string, top: string];

/** Explains what the scenes show, and nothing else. */
export function showLegend(scenes: readonly Scene[], overlay: OverlayName, hasStations: boolean): void {
  const [scene] = scenes;
  const { field, selected } = scene;
  const looks = scene.showsAgents ? (field === null ? PROGRESS : [OUTLINE]) : [];
  const hasHolds = scene.showsAgents && scenes.some(({ state }) => state.holds !== null);
  const holdLooks = field === null ? [DELAYED, BROKEN] : [BROKEN];
  const keys = [...looks, ...(hasHolds ? holdLooks : [])].map(
    (look): Key => [GLYPHS[look.shape], look.colour, look.label],
  );
  const scales = field === null ? [] : scalesOf(field);
  if (looks === PROGRESS && scene.other !== null)
    keys.push([GLYPHS.diamond, COLOURS.ink, 'elsewhere in the other log']);
  if (field === null && hasStations) keys.push(['■', COLOURS.station, 'station']);
  if (scenes.some((each) => pinnedJams(each).length > 0)) keys.push(['❶', COLOURS.ink, "a jam's heart"]);
  if (scenes.some(({ conflicts }) => conflicts.length > 0)) keys.push(['✕', COLOURS.alert, 'conflict']);
  if (selected !== null) {
    keys.push(['◯', COLOURS.ink, 'selected'], ['★', COLOURS.ink, 'goal'], ['━', COLOURS.ink, 'trail']);
    keys.push(['→', COLOURS.chain, 'held up by']);
    if (scenes.some(({ state }) => state.ocpgs.get(selected)))
      scales.push([RAMPS.green, 'OCPG: probability of passing', '1']);
  }
  const plainNote = isHeatMap(overlay) ? 'Reading the steps…' : PROGRESS_NOTE;
  const notes = [...new Set(scenes.map((each) => (each.field === null ? plainNote : noteOf(each.field))))];
  const note = notes.length > 1 ? `A: ${notes[0]} B: ${notes[1]}` : notes[0];
  fill(byId('legend'), JSON.stringify([keys, scales, note]), () => [
    ...scales.map(scaleNode),
    element('div', 'keys', ...keys.map(keyNode)),
    element('p', 'note', note),
  ]);
}

function scalesOf({ overlay, top }: Field): Scale[] {
  if (overlay === 'lost') return [[RAMPS.heat, 'Lost time', `${top}+`]];
  if (overlay === 'traffic') return [[RAMPS.blue, 'Traffic', String(top)]];
  if (overlay === 'contraflow') return [[RAMPS.heat, 'Contraflow', `${top}+`]];
  return [
    [RAMPS.blue, 'Flow, mostly → or ↓', `${top}+`],
    [RAMPS.orange, 'Flow, mostly ← or ↑', `${top}+`],
  ];
}

function noteOf({ overlay, measured }: Field): string {
  const [first, last] = measured ?? [1, 0];
  if (overlay === 'lost') return `Steps lost on each cell, a step, in steps ${first} to ${last}.`;
  if (overlay === 'traffic') return `Agents entering each cell, a step, in steps ${first} to ${last}.`;
  const what = overlay === 'flow' ? 'Agents leaving each cell' : 'Agents meeting oncoming ones';
  const lately = `the last ${counted(last - first + 1, 'step')}`;
  return `${what}, ${measured === null ? 'as planned' : `counted over ${lately} (no planned flow is logged)`}.`;
}

function scaleNode([ramp, label, top]: Scale): HTMLElement {
  const bar = element('i', '');
  bar.style.background = `linear-gradient(to right, ${ramp})`;
  return element('div', 'scale', element('span', '', label), element('div', '', '0', bar, top));
}

function keyNode([glyph, colour, label]: Key): HTMLElement {
  const mark = element('i', '', glyph);
  mark.style.color = colour;
  return element('span', '', mark, label);
}
