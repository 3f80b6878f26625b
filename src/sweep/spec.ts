import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { InputError, messageOf } from '../domain/errors.js';
import { TextFile } from '../formats/text-file.js';

/** The options of one run besides its planner, seed and steps. `settingsOf` checks their ranges. */
export const tuningSchema = z.object({
  refine: z.number().optional(),
  effort: z.number().optional(),
  timeLimitMs: z.number().optional(),
  onConflict: z.enum(['stop', 'wait']).optional(),
  plannerTimeoutMs: z.number().optional(),
  threads: z.number().optional(),
  audit: z.boolean().optional(),
});

const text = z.string().min(1);

const plannerSchema = z.preprocess(
  (entry) => (typeof entry === 'string' ? { planner: entry } : entry),
  z.strictObject({
    planner: text.optional(),
    plannerCmd: text.optional(),
    label: text.optional(),
    ...tuningSchema.shape,
  }),
);

const groupSchema = z.strictObject({
  instances: z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(text).min(1)).optional(),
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
  readonly planners: readonly PlannerEntry[];
  readonly seeds: readonly number[];
  readonly steps: number;
  readonly tuning: Tuning;
}

export interface Spec {
  readonly path: string;
  /** Where relative paths start. */
  readonly folder: string;
  readonly title: string | undefined;
  readonly groups: readonly Group[];
}

export function readSpec(path: string): Spec {
  const parsed = specSchema.safeParse(parseJson(TextFile.read(path)));
  if (!parsed.success) {
    const [{ path: place, message }] = parsed.error.issues;
    throw new InputError(`${path}: ${place.length > 0 ? `${z.core.toDotPath(place)}: ` : ''}${message}`);
  }
  const { title, groups: overrides, ...shared } = parsed.data;
  const groups = (overrides ?? [{}]).map((override, index): Group => {
    const { instances, agents, planners, seeds = [0], steps = 500, ...tuning } = { ...shared, ...override };
    if (instances === undefined || planners === undefined) {
      const place = overrides === undefined ? 'the spec' : `groups[${index}]`;
      throw new InputError(`${path}: ${place} has no "${instances === undefined ? 'instances' : 'planners'}"`);
    }
    return { instances, agents: agents ?? [undefined], planners, seeds, steps, tuning };
  });
  return { path, folder: dirname(resolve(path)), title, groups };
}

function parseJson(file: TextFile): unknown {
  try {
    return JSON.parse(file.text);
  } catch (error) {
    throw new InputError(`${file.path}: ${messageOf(error)}`);
  }
}
