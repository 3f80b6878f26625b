import { byId, counted, element, fill } from '../dom.js';
import { looksOf } from '../draw/agents.js';
import type { Field } from '../draw/overlays.js';
import { COLOURS, RAMPS, type Ramp } from '../draw/palette.js';
import type { Scene } from '../draw/scene.js';

const GLYPHS = { circle: '●', square: '■', diamond: '◆' };

type Key = readonly [glyph: string, colour: string, label: string];
type Scale = readonly [ramp: Ramp, label: string, top: string];

/** Explains what the scenes show, and nothing else. */
export function showLegend(scenes: readonly Scene[]): void {
  const [scene] = scenes;
  const { field, selected } = scene;
  const keys: Key[] = [];
  const scales = field === null ? [] : scalesOf(field);
  if (scene.showsAgents) keys.push(...looksOf(scene).map((look): Key => [GLYPHS[look.shape], look.colour, look.label]));
  if (scenes.some(({ conflicts }) => conflicts.length > 0)) keys.push(['✕', COLOURS.alert, 'conflict']);
  if (selected !== null) {
    keys.push(['◯', COLOURS.ink, 'selected'], ['★', COLOURS.ink, 'goal'], ['━', COLOURS.ink, 'trail']);
    if (scenes.some(({ state }) => state.ocpgs.get(selected)))
      scales.push([RAMPS.green, 'OCPG: probability of passing', '1']);
  }
  const notes = [...new Set(scenes.map((each) => (each.field === null ? '' : noteOf(each.field))))];
  const note = notes.length > 1 ? `A: ${notes[0]} B: ${notes[1]}` : notes[0];
  fill(byId('legend'), JSON.stringify([keys, scales, note]), () => [
    element('p', 'note', note),
    ...scales.map(scaleNode),
    element('div', 'keys', ...keys.map(keyNode)),
  ]);
}

function scalesOf({ overlay, top }: Field): Scale[] {
  if (overlay === 'waiting') return [[RAMPS.heat, 'Waiting', String(top)]];
  if (overlay === 'contraflow') return [[RAMPS.heat, 'Contraflow', `${top}+`]];
  return [
    [RAMPS.blue, 'Flow, mostly → or ↓', `${top}+`],
    [RAMPS.orange, 'Flow, mostly ← or ↑', `${top}+`],
  ];
}

function noteOf({ overlay, measuredSteps }: Field): string {
  const lately = `the last ${counted(measuredSteps ?? 0, 'step')}`;
  if (overlay === 'waiting') return `Steps that an agent stood still in each cell, out of ${lately}.`;
  const what = overlay === 'flow' ? 'Agents leaving each cell' : 'Agents meeting oncoming ones';
  return `${what}, ${measuredSteps === null ? 'as planned' : `counted over ${lately} (no planned flow is logged)`}.`;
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
