import asc from 'assemblyscript/asc';

const flags =
  '-O3 --runtime stub --importMemory --sharedMemory --maximumMemory 65536 --initialMemory 1 --enable threads';
const { error, stderr } = await asc.main([
  'assembly/reverse-search.ts',
  ...flags.split(' '),
  ...['--outFile', 'dist/reverse-search.wasm'],
]);
if (error) throw new Error(stderr.toString() || error.message);
