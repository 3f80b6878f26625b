// The public library. Whatever is exported here stays compatible in every later release.
export { Action } from './domain/actions.js';
export { DamagedLogError, InputError } from './domain/errors.js';
export type { Grid } from './domain/grid.js';
export type { Instance } from './domain/instance.js';
export type { Violation } from './domain/violations.js';
export type { SimulationEvent } from './events/events.js';
export type { Stall } from './events/folds/stalls.js';
export type { Frame, State } from './events/state.js';
export { type LoadOptions, loadInstance } from './formats/load-instance.js';
export { auditLog } from './replay/audit/audit-log.js';
export type { AuditReport } from './replay/audit/auditor.js';
export type { LogReader } from './replay/log-reader.js';
export { openLog } from './replay/open-log.js';
export { checkGolden, type GoldenOptions, type GoldenResult } from './runs/golden/golden.js';
export type { RunOptions } from './runs/options.js';
export { createRun, type Run, type RunFrame, type RunSummary } from './runs/run.js';
