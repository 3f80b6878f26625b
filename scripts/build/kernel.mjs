import asc from 'assemblyscript/asc';

const KERNELS = { 'reverse-search': 'assembly/reverse-search.ts', repair: 'assembly/repair/index.ts' };
const FLAGS = [
  '-O3 --runtime stub --enable threads --enable simd',
  '--importMemory --sharedMemory --initialMemory 1 --maximumMemory 65536',
].flatMap((flags) => flags.split(' '));

for (const [name, source] of Object.entries(KERNELS)) {
  const { error, stderr } = await asc.main([source, ...FLAGS, '--outFile', `dist/${name}.wasm`]);
  if (error) throw new Error(stderr.toString() || error.message);
}
