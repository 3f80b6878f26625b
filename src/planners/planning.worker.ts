import { workerData } from 'node:worker_threads';
import { BIT_FLOOD } from './search/bit-flood.js';
import { HEADING_SEARCH } from './search/heading-search.js';
import { REVERSE_SEARCH } from './search/reverse-search.js';
import { JobBoard } from './threads/job-board.js';
import type { JobKind, WorkerSetup } from './threads/job-pool.js';
import { PLACE_AGENTS } from './window/districts.js';
import { SCORE_LAYER } from './window/layer-scores.js';
import { REPAIR } from './window/repairer.js';

const KINDS: readonly JobKind<never>[] = [REVERSE_SEARCH, HEADING_SEARCH, BIT_FLOOD, SCORE_LAYER, PLACE_AGENTS, REPAIR];

const { board, kinds, thread } = workerData as WorkerSetup;
const runners = kinds.flatMap(({ name, memory }) =>
  KINDS.filter((kind) => kind.name === name).map((kind) => kind.runner(memory as never, thread)),
);
new JobBoard(runners, board).serve();
