import { statSync } from 'node:fs';
import { basename, extname, relative, resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { InputError } from '../domain/errors.js';
import { freeCells } from '../domain/grid.js';
import { JsonFile } from '../formats/json-file.js';
import { loadInstance } from '../formats/load-instance.js';
import { TextFile, type Warn } from '../formats/text-file.js';
import { asBytes } from '../replay/codec/event-codec.js';
import { encodeInstance } from '../replay/codec/header-codec.js';
import { pack } from '../replay/codec/msgpack.js';
import { fingerprint } from './fingerprint.js';
import type { Spec } from './spec.js';

/** An instance as it was when the sweep began. Runs get these bytes, so a later edit of its files cannot reach them. */
export interface SweptInstance {
  readonly path: string;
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
  private readonly warned = new Set<string>();

  constructor(
    private readonly spec: Spec,
    private readonly isOutput: (path: string) => boolean,
    private readonly warn: Warn,
  ) {}

  /** The files that a path or glob names, with numbers in their names in numeric order. */
  find(pattern: string): string[] {
    const { folder, path: specPath } = this.spec;
    const literal = resolve(folder, pattern);
    if (isFile(literal)) return [literal];
    const paths = globSync(pattern, { cwd: folder, absolute: true, expandDirectories: false })
      .map((path) => resolve(path))
      .filter((path) => path !== resolve(specPath) && !this.isOutput(path));
    if (paths.length === 0) throw new InputError(`no instance file matches ${JSON.stringify(pattern)} in ${folder}`);
    return paths.sort(new Intl.Collator('en', { numeric: true }).compare);
  }

  load(path: string, agents: number | undefined, seed: number): SweptInstance {
    // A bare map draws its starts and goals from the seed.
    const key = JSON.stringify([path, agents, /\.(json|scen)$/i.test(path) ? 0 : seed]);
    const instance = this.loaded.get(key) ?? this.read(path, agents, seed);
    this.loaded.set(key, instance);
    return instance;
  }

  separateLabels(): void {
    const all = [...this.loaded.values()];
    const sound = all.filter(({ error }) => error === null);
    for (const instance of clashing(all, 'name', 'path')) instance.name = relative(this.spec.folder, instance.path);
    for (const instance of clashing(sound, 'map', 'gridHash')) instance.map += `#${instance.gridHash.slice(0, 6)}`;
  }

  private read(path: string, agents: number | undefined, seed: number): SweptInstance {
    const warn = (message: string): void => {
      if (!this.warned.has(message)) this.warn(message);
      this.warned.add(message);
    };
    try {
      const instance = loadInstance(path, { agents, seed, warn });
      const { grid, name } = instance;
      return {
        path,
        name,
        map: stem(mapFileOf(path)),
        hash: fingerprint(pack(encodeInstance({ ...instance, name: '' }))),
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
      return { path, name: stem(path), agents: agents ?? 0, ...nothing, error: error.message };
    }
  }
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

/** The map that a LoRR instance or a scenario's first row names, or else the file itself. The file has loaded. */
function mapFileOf(path: string): string {
  const file = TextFile.read(path);
  const [[first], [second] = ['']] = file.lines();
  if (/^[{/]/.test(first)) return new JsonFile(file).text('mapFile') ?? path;
  return /[^\s,;"]+\.map\b/i.exec(second)?.[0] ?? path;
}

function stem(path: string): string {
  return basename(path.replaceAll('\\', '/'), extname(path));
}
