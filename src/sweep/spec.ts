import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import type { InputError } from '../domain/errors.js';
import { ACTION_MODELS } from '../domain/settings.js';
import { parseFields } from '../formats/json-fields.js';
import { JsonFile } from '../formats/json-file.js';
import type { MapChoices } from '../formats/maps/map-format.js';
import { TextFile, type Warn } from '../formats/text-file.js';

/** The options of one run besides its planner, seed and steps. `settingsOf` checks their ranges. */
export const tuningSchema = z.object({
  model: z.enum(ACTION_MODELS).optional(),
  allowStarvation: z.boolean().optional(),
  delay: z.string().optional(),
  breakdowns: z.array(z.string()).optional(),
  refine: z.number().optional(),
  effort: z.number().optional(),
  timeLimitMs: z.number().optional(),
  onConflict: z.enum(['stop', 'wait']).optional(),
  plannerTimeoutMs: z.number().optional(),
  threads: z.number().optional(),
  audit: z.boolean().optional(),
});

const text = z.string().min(1);

const plannerFields = z.strictObject({
  planner: text.optional(),
  plannerCmd: text.optional(),
  solverCmd: text.optional(),
  atGoal: z.enum(['stay', 'vanish']).optional(),
  label: text.optional(),
  ...tuningSchema.shape,
});

const plannerSchema = z.preprocess((entry) => (typeof entry === 'string' ? { planner: entry } : entry), plannerFields);

const groupSchema = z.strictObject({
  instances: z.array(text).min(1).optional(),
  mapName: z.string().optional(),
  cellSize: z.number().positive().optional(),
  agents: z.array(z.int().min(1)).min(1).optional(),
  planners: z.array(plannerSchema).min(1).optional(),
  seeds: z.array(z.int().min(0)).min(1).optional(),
  steps: z.int().min(1).optional(),
  ...tuningSchema.shape,
});

const specSchema = groupSchema.extend({ title: text.optional(), groups: z.array(groupSchema).min(1).optional() });

export type Tuning = z.infer<typeof tuningSchema>;
export type PlannerEntry = z.infer<typeof plannerSchema>;

/** A full grid: every instance at every team size, under every planner and seed. */
export interface Group {
  readonly instances: readonly string[];
  /** `undefined` stands for the instance's own team size. */
  readonly agents: readonly (number | undefined)[];
  readonly mapChoices: MapChoices;
  readonly planners: readonly PlannerEntry[];
  readonly seeds: readonly number[];
  readonly steps: number;
  readonly tuning: Tuning;
  /** An error at the line of an item in one of its lists. */
  error(field: 'instances' | 'agents' | 'planners', item: number, problem: string): InputError;
}

export interface Spec {
  readonly path: string;
  /** Where relative paths start. */
  readonly folder: string;
  readonly title: string | undefined;
  readonly groups: readonly Group[];
}

export function readSpec(path: string, warn: Warn): Spec {
  const json = new JsonFile(TextFile.read(path));
  const parsed = parseFields(json, specSchema);
  if (!parsed.success) throw errorOf(json, parsed.error.issues[0]);
  const { title, groups: overrides, ...shared } = parsed.data;
  const names = [
    title,
    ...[shared, ...(overrides ?? [])].flatMap(({ planners = [] }) => planners.map(({ label }) => label)),
  ];
  for (const name of new Set(names)) json.file.checkCodePage(name ?? '', warn);
  const groups = (overrides ?? [{}]).map((override, index): Group => {
    const {
      instances,
      agents,
      planners,
      seeds = [0],
      steps = 500,
      mapName,
      cellSize,
      ...tuning
    } = { ...shared, ...override };
    const error: Group['error'] = (field, item, problem) =>
      field in override ? json.error('groups', problem, index) : json.error(field, problem, item);
    if (instances === undefined || planners === undefined) {
      const owner = overrides === undefined ? 'the spec' : `groups[${index}]`;
      throw json.error('groups', `${owner} has no "${instances === undefined ? 'instances' : 'planners'}"`, index);
    }
    return {
      instances,
      agents: agents ?? [undefined],
      mapChoices: { mapName, cellSize },
      planners,
      seeds,
      steps,
      tuning,
      error,
    };
  });
  return { path, folder: dirname(resolve(path)), title, groups };
}

function errorOf(json: JsonFile, issue: z.core.$ZodIssue): InputError {
  const isUnknown = issue.code === 'unrecognized_keys';
  const place = isUnknown ? [...issue.path, issue.keys[0]] : issue.path;
  const [field, item] = place;
  const { shape } =
    issue.path.length === 0 ? specSchema : issue.path.includes('planners') ? plannerFields : groupSchema;
  const problem = isUnknown ? `no such field; there are ${Object.keys(shape).join(', ')}` : issue.message;
  return json.error(
    String(field),
    `${z.core.toDotPath(place)}: ${problem}`,
    typeof item === 'number' ? item : undefined,
  );
}
