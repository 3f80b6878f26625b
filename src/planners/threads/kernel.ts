import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const modules = new Map<string, WebAssembly.Module>();

/**
 * A new instance of a kernel from a `kernel` folder. Its variables are its own, so each thread needs one. Each constant
 * that the kernel declares is bound to the field of `layout` with the same name; an array in the arena, to its address.
 */
export function instantiate<Exports>(name: string, layout: object): Exports {
  const path = createRequire(import.meta.url).resolve(`#dist/${name}.wasm`);
  const module = modules.get(path) ?? new WebAssembly.Module(readFileSync(path));
  modules.set(path, module);
  const imports: WebAssembly.Imports = {};
  for (const { module: source, name: field } of WebAssembly.Module.imports(module)) {
    const value: unknown = Reflect.get(layout, field);
    imports[source] ??= {};
    imports[source][field] = ArrayBuffer.isView(value)
      ? value.byteOffset
      : typeof value === 'boolean'
        ? Number(value)
        : (value as WebAssembly.ImportValue);
  }
  return new WebAssembly.Instance(module, imports).exports as Exports;
}
