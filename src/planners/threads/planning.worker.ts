import { workerData } from 'node:worker_threads';
import { JobBoard } from './job-board.js';
import { JobRunner } from './jobs.js';

new JobBoard(workerData.board).serve(new JobRunner(workerData.memory, workerData.thread));
