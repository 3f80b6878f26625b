// The page's entry: decides what to show, and replaces it when logs are dropped or opened.
import { messageOf } from '../domain/errors.js';
import { readBookmark } from './address.js';
import { byId, showNotice } from './dom.js';
import type { LogLocation } from './open-source.js';
import { CONTENTS_PATH, type PageContents, whyIncomparable } from './protocol.js';
import { LiveTimeline } from './timelines/live-timeline.js';
import { LogTimeline } from './timelines/log-timeline.js';
import type { Timeline, TimelineListener } from './timelines/timeline.js';
import { Viewer } from './viewer.js';

let viewer: Viewer | null = null;

const listener: TimelineListener = { changed: () => viewer?.redraw(), failed: showNotice };

function show(timelines: readonly Timeline[]): Viewer {
  const refusal = timelines.length > 1 ? whyIncomparable(timelines[0], timelines[1]) : null;
  if (refusal !== null) throw new Error(refusal);
  viewer?.close();
  for (const old of viewer?.timelines ?? []) if (!timelines.includes(old)) old.close();
  const unclosed = timelines.find((timeline) => timeline instanceof LogTimeline && timeline.log.outcome === null);
  showNotice(unclosed ? `${unclosed.name} was not closed; it is readable up to step ${unclosed.lastStep}.` : null);
  byId('compare').hidden = timelines[0] instanceof LiveTimeline;
  viewer = new Viewer(timelines);
  return viewer;
}

function openLogs(locations: readonly LogLocation[]): Promise<Timeline[]> {
  return Promise.all(locations.map((location) => LogTimeline.open(location, listener)));
}

async function showServed(): Promise<void> {
  const { live, logs }: PageContents = await (await fetch(CONTENTS_PATH)).json();
  const locations = logs.map((log) => ({ ...log, path: new URL(log.path, location.href).href }));
  show(live ? [await LiveTimeline.connect(listener)] : await openLogs(locations)).restore(readBookmark());
}

async function showFiles(files: readonly File[], besideCurrent: boolean): Promise<void> {
  if (files.length === 0) return;
  if (files.length > 2) throw new Error('Open one log, or two to compare.');
  const current = viewer?.timelines[0];
  const kept = besideCurrent && files.length === 1 && current instanceof LogTimeline ? [current] : [];
  show([...kept, ...(await openLogs(files))]);
}

function report(error: unknown): void {
  showNotice(messageOf(error));
}

function chooseFiles(besideCurrent: boolean): void {
  const chooser = byId<HTMLInputElement>('chooser');
  chooser.value = '';
  chooser.onchange = () => showFiles([...(chooser.files ?? [])], besideCurrent).catch(report);
  chooser.click();
}

byId('open').onclick = () => chooseFiles(false);
byId('compare').onclick = () => chooseFiles(true);
byId('dismiss').onclick = () => showNotice(null);
for (const name of ['click', 'input', 'change']) addEventListener(name, listener.changed);
// Once a value is entered, the keys go back to playback.
addEventListener('change', ({ target }) => (target as HTMLElement).blur());
addEventListener('hashchange', () => viewer?.restore(readBookmark()));
addEventListener('dragover', (event) => {
  event.preventDefault();
  byId('drop').hidden = false;
});
addEventListener('dragleave', ({ relatedTarget }) => {
  byId('drop').hidden ||= relatedTarget === null;
});
addEventListener('drop', (event) => {
  event.preventDefault();
  byId('drop').hidden = true;
  showFiles([...(event.dataTransfer?.files ?? [])], event.shiftKey).catch(report);
});

showServed().catch(report);
