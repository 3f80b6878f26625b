import { expect, test } from 'vitest';
import { buildGraph } from '../../src/planners/core/graph.js';
import { LANDMARKS } from '../../src/planners/search/landmarks.js';
import { SectorRoutes } from '../../src/planners/search/sector-routes.js';
import { findSectors } from '../../src/planners/search/sectors.js';
import { gridOf } from '../support/instances.js';

test('searches narrow again once they have learnt that traffic is dear everywhere', () => {
  const graph = buildGraph(gridOf(...Array(320).fill('.'.repeat(320))));
  const sectors = findSectors(graph, new Set());
  const noLandmarks = new Uint16Array(graph.size * LANDMARKS);
  const routes = new SectorRoutes(graph, sectors, noLandmarks, 1, () => 0.4);
  const count = sectors.centres.length;
  // A link takes its price once a route has used it.
  for (let from = 0; from < count; from++) {
    const links = Int32Array.from({ length: sectors.firstLinks[from + 1] - sectors.firstLinks[from] });
    routes.plan(
      0,
      from,
      from,
      links.map((_, index) => sectors.firstLinks[from] + index),
    );
  }
  const searched = () => {
    routes.plan(0, 0, count - 1);
    return routes.searched;
  };
  const atFirst = searched();
  const later = Array.from({ length: 2000 }, searched).at(-1);
  expect(later).toBeLessThan(atFirst / 2);
});
