import { byId } from './dom.js';
import { OVERLAYS } from './draw/overlays.js';
import type { Pane } from './pane.js';
import type { Viewer } from './viewer.js';

const DRAG_PIXELS = 4;
const PAN_PIXELS = 80;
const ZOOM_NOTCH = 1.5;

/** Drag to pan, wheel or pinch to zoom, click to select. */
export function listenToPointer(viewer: Viewer, pane: Pane): void {
  const { camera } = viewer;
  const { canvas } = pane;
  const pointers = new Map<number, PointerEvent>();
  let travelled = 0;
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    if (pointers.size === 0) travelled = 0;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  };
  canvas.onpointermove = (event) => {
    pane.hovered = [event.offsetX, event.offsetY];
    viewer.redraw();
    const last = pointers.get(event.pointerId);
    if (last === undefined) return;
    const partner = [...pointers.values()].find((other) => other !== last);
    pointers.set(event.pointerId, event);
    travelled += gap(event, last);
    if (travelled < DRAG_PIXELS) return;
    if (partner) camera.zoom(gap(event, partner) / Math.max(1, gap(last, partner)), partner.offsetX, partner.offsetY);
    else camera.pan(event.clientX - last.clientX, event.clientY - last.clientY);
  };
  canvas.onpointerleave = () => {
    pane.hovered = null;
    viewer.redraw();
  };
  canvas.onpointerup = ({ pointerId, offsetX, offsetY }) => {
    if (pointers.delete(pointerId) && travelled < DRAG_PIXELS) viewer.select(pane.agentAt(offsetX, offsetY));
  };
  canvas.onpointercancel = ({ pointerId }) => pointers.delete(pointerId);
  canvas.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    camera.zoom(Math.exp(-pixels / 400), event.offsetX, event.offsetY);
    viewer.redraw();
  };
}

export function listenToKeys(viewer: Viewer): void {
  const keys = keysOf(viewer);
  for (const button of document.querySelectorAll<HTMLElement>('[data-press]')) {
    button.onclick = () => keys.get(button.dataset.press as string)?.(1);
  }
  document.onkeydown = (event) => {
    const target = event.target as HTMLElement;
    // A button that was clicked leaves the space bar to playback; one reached by keyboard keeps it.
    const isTaken = event.key === ' ' && target.matches('button, a') && !clicked.has(target);
    if (event.ctrlKey || event.metaKey || event.altKey || isTaken) return;
    if (target.matches('input[type=number], select') || byId<HTMLDialogElement>('help').open) return;
    const act = keys.get(event.key) ?? keys.get(event.key.toLowerCase());
    if (act === undefined) return;
    event.preventDefault();
    act(event.shiftKey ? 10 : 1);
    viewer.redraw();
  };
  const clicked = new WeakSet<Element>();
  document.onpointerdown = ({ target }) => clicked.add((target as Element).closest('button') ?? document.body);
}

function keysOf(viewer: Viewer): Map<string, (stride: number) => void> {
  const { player, camera, choices, findings, jams } = viewer;
  const keys: Record<string, (stride: number) => unknown> = {
    ' ': () => player.toggle(),
    ArrowLeft: (stride) => player.pauseAt(player.step - stride),
    ArrowRight: (stride) => player.pauseAt(player.step + stride),
    PageUp: () => player.pauseAt(player.step - 100),
    PageDown: () => player.pauseAt(player.step + 100),
    Home: () => player.pauseAt(player.firstStep),
    End: () => player.toEnd(),
    ArrowUp: () => player.changeSpeed(1),
    ArrowDown: () => player.changeSpeed(-1),
    '+': () => camera.zoom(ZOOM_NOTCH),
    '=': () => camera.zoom(ZOOM_NOTCH),
    '-': () => camera.zoom(1 / ZOOM_NOTCH),
    f: () => camera.fit(),
    w: () => camera.pan(0, PAN_PIXELS),
    a: () => camera.pan(PAN_PIXELS, 0),
    s: () => camera.pan(0, -PAN_PIXELS),
    d: () => camera.pan(-PAN_PIXELS, 0),
    h: () => Object.assign(choices, { showsAgents: !choices.showsAgents }),
    n: () => findings.nextConflict(player.step, 1),
    p: () => findings.nextConflict(player.step, -1),
    j: () => jams.nextJam(player.step),
    x: () => findings.goToDivergence(),
    '/': () => byId<HTMLInputElement>('agent-number').select(),
    Escape: () => viewer.select(null),
    '?': () => byId<HTMLDialogElement>('help').showModal(),
  };
  for (const [index, overlay] of OVERLAYS.entries()) keys[index] = () => Object.assign(choices, { overlay });
  return new Map(Object.entries(keys));
}

function gap(a: PointerEvent, b: PointerEvent): number {
  return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
}
