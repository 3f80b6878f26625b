import asc from 'assemblyscript/asc';

const KERNELS = {
  'reverse-search': 'src/planners/search/kernel/reverse-search.ts',
  'heading-search': 'src/planners/search/kernel/heading-search.ts',
  'bit-flood': 'src/planners/search/kernel/bit-flood.ts',
  layers: 'src/planners/window/kernel/layers.ts',
  repair: 'src/planners/window/kernel/repair.ts',
};
const FLAGS = [
  '-O3 --runtime stub --enable threads --enable simd',
  '--importMemory --sharedMemory --initialMemory 1 --maximumMemory 65536',
].flatMap((flags) => flags.split(' '));

for (const [name, source] of Object.entries(KERNELS)) {
  const { error, stderr } = await asc.main([source, ...FLAGS, '--outFile', `dist/${name}.wasm`]);
  if (error) throw new Error(stderr.toString() || error.message);
}
