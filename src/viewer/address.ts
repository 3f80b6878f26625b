import { OVERLAYS, type OverlayName } from './draw/overlays.js';

/** What the URL keeps. */
export interface Bookmark {
  readonly step: number | null;
  readonly agent: number | null;
  readonly overlay: OverlayName;
  /** The steps that a heat map covers. */
  readonly from: number | null;
  readonly to: number | null;
}

/** Browsers refuse a page that rewrites its address too often. */
const WRITE_EVERY_MS = 350;

let pending: Bookmark | null = null;

export function readBookmark(): Bookmark {
  pending = null;
  const fields = new URLSearchParams(location.hash.slice(1));
  const count = (name: string): number | null =>
    /^\d+$/.test(fields.get(name) ?? '') ? Number(fields.get(name)) : null;
  // Addresses from release 0.1 name the lost time `waiting`.
  const overlay = OVERLAYS.find((name) => name === fields.get('overlay')?.replace('waiting', 'lost')) ?? 'none';
  return { step: count('step'), agent: count('agent'), overlay, from: count('from'), to: count('to') };
}

export function writeBookmark(bookmark: Bookmark): void {
  if (pending === null) setTimeout(flush, WRITE_EVERY_MS);
  pending = bookmark;
}

function flush(): void {
  if (pending === null) return;
  const fields = Object.entries(pending).filter(([, value]) => value !== null && value !== 'none');
  history.replaceState(null, '', `#${fields.map((field) => field.join('=')).join('&')}`);
  pending = null;
}
