import { statSync } from 'node:fs';
import { basename, extname, relative, resolve, sep } from 'node:path';
import { globSync } from 'tinyglobby';
import { InputError } from '../domain/errors.js';
import { freeCells } from '../domain/grid.js';
import type { Instance } from '../domain/instance.js';
import { instanceFileAt } from '../formats/instance-folder.js';
import { readInstance, warnOfWhatRunsLeaveOut } from '../formats/load-instance.js';
import type { MapChoices } from '../formats/maps/map-format.js';
import { type Warn, withoutRepeats } from '../formats/text-file.js';
import { asBytes } from '../replay/codec/event-codec.js';
import { encodeInstance } from '../replay/codec/header-codec.js';
import { pack } from '../replay/codec/msgpack.js';
import { fingerprint } from './fingerprint.js';
import type { Spec } from './spec.js';

export interface InstanceChoices extends MapChoices {
  readonly agents?: number;
  readonly seed: number;
}

/** An instance as it was when the sweep began. Runs get these bytes, so a later edit of its files cannot reach them. */
export interface SweptInstance {
  readonly path: string;
  /** How it was read, for a solver, which needs the files themselves. */
  readonly choices: InstanceChoices;
  /** Labels. `InstanceShelf.separateLabels` keeps different instances and grids from sharing one. */
  name: string;
  map: string;
  /** Fingerprints of the content, without the name. */
  readonly hash: string;
  readonly gridHash: string;
  readonly agents: number;
  readonly freeCells: number;
  readonly packed: Uint8Array;
  /** Why it could not be loaded. Its runs fail, and the others go on. */
  readonly error: string | null;
}

/** Finds a spec's instances, and loads each once. */
export class InstanceShelf {
  private readonly loaded = new Map<string, SweptInstance>();
  private readonly warn: Warn;

  constructor(
    private readonly spec: Spec,
    private readonly isOutput: (path: string) => boolean,
    warn: Warn,
  ) {
    this.warn = withoutRepeats(warn);
  }

  /** The files that a path or glob names, with numbers in their names in numeric order. */
  find(pattern: string): string[] {
    const { folder, path: specPath } = this.spec;
    const literal = resolve(folder, pattern);
    const file = instanceFileAt(literal);
    if (isFile(file)) return [file];
    const paths = globSync(pattern, { cwd: folder, absolute: true, expandDirectories: false })
      .map((path) => resolve(path))
      .filter((path) => path !== resolve(specPath) && !this.isOutput(path));
    if (paths.length === 0) throw new InputError(`no instance file matches ${JSON.stringify(pattern)} in ${folder}`);
    return paths.sort(new Intl.Collator('en', { numeric: true }).compare);
  }

  load(path: string, choices: InstanceChoices): SweptInstance {
    // A bare map draws its starts and goals from the seed.
    const key = JSON.stringify([path, { ...choices, seed: /\.(json|scen)$/i.test(path) ? 0 : choices.seed }]);
    const instance = this.loaded.get(key) ?? this.read(path, choices);
    this.loaded.set(key, instance);
    return instance;
  }

  /** Whether the instance is sound but for the size of the team. */
  hasTooManyAgents({ path, choices, error }: SweptInstance): boolean {
    if (error === null || choices.agents === undefined) return false;
    return [undefined, 1].some((agents) => this.read(path, { ...choices, agents }).error === null);
  }

  separateLabels(): void {
    const all = [...this.loaded.values()];
    const sound = all.filter(({ error }) => error === null);
    for (const instance of clashing(all, 'name', 'path'))
      instance.name = relative(this.spec.folder, instance.path).replaceAll(sep, '/');
    for (const instance of clashing(sound, 'map', 'gridHash')) instance.map += `#${instance.gridHash.slice(0, 6)}`;
  }

  private read(path: string, choices: InstanceChoices): SweptInstance {
    const { warn } = this;
    try {
      const file = readInstance(path, { ...choices, warn });
      warnOfWhatRunsLeaveOut(path, file, warn);
      const { instance } = file;
      const { grid, name } = instance;
      return {
        path,
        choices,
        name,
        map: file.files.mapFile === path ? name : stem(file.files.mapFile),
        hash: hashOf(instance),
        gridHash: fingerprint(String(grid.width), asBytes(grid.blocked)),
        agents: instance.starts.length,
        freeCells: freeCells(grid).length,
        // Copied, since the packer's result is a view that would keep its whole buffer alive.
        packed: Uint8Array.from(pack(encodeInstance(instance))),
        error: null,
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const nothing = { map: '', hash: '', gridHash: '', freeCells: 0, packed: new Uint8Array() };
      return { path, choices, name: stem(path), agents: choices.agents ?? 0, ...nothing, error: error.message };
    }
  }
}

export function hashOf(instance: Instance): string {
  return fingerprint(pack(encodeInstance({ ...instance, name: '' })));
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The instances that share a label with one whose identity differs. */
function clashing(instances: SweptInstance[], label: 'name' | 'map', identity: 'path' | 'gridHash'): SweptInstance[] {
  const identities = new Map<string, Set<string>>();
  for (const instance of instances) {
    identities.set(instance[label], (identities.get(instance[label]) ?? new Set<string>()).add(instance[identity]));
  }
  return instances.filter((instance) => identities.get(instance[label])?.size !== 1);
}

function stem(path: string): string {
  return basename(path.replaceAll('\\', '/'), extname(path));
}
