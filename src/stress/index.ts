// `lmapf/stress`: an entry of its own, so that only its users load fast-check. It stays compatible in every later release.
export type { Finding } from './findings.js';
export { anyInstance, type InstanceLimits } from './generate/instances.js';
export type { ShrinkOptions } from './session.js';
export { type ShrinkResult, shrinkLog } from './shrink-log.js';
export { type StressOptions, type StressResult, stress } from './stress.js';
