import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { CONTENTS_PATH, type PageContents } from '../viewer/protocol.js';
import type { Route } from './http-server.js';

const ASSETS = {
  'index.html': 'text/html',
  'viewer.css': 'text/css',
  'viewer.js': 'text/javascript',
  'scanner.js': 'text/javascript',
  'licences.txt': 'text/plain',
};

/** The bundled page, and the note that tells it what to show. */
export function pageRoutes(contents: PageContents): Map<string, Route> {
  const { resolve } = createRequire(import.meta.url);
  const routes = new Map([[`/${CONTENTS_PATH}`, fixedRoute('application/json', JSON.stringify(contents))]]);
  for (const [name, type] of Object.entries(ASSETS)) {
    const body = readFileSync(resolve(`#dist/viewer/${name}`));
    routes.set(name === 'index.html' ? '/' : `/page/${name}`, fixedRoute(type, body));
  }
  return routes;
}

function fixedRoute(type: string, body: string | Buffer): Route {
  return (response) => response.setHeader('Content-Type', `${type}; charset=utf-8`).end(body);
}
