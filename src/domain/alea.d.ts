// The package's main entry loads every generator and Node's crypto; its types cover only that entry.
declare module 'seedrandom/lib/alea.js' {
  import type { PRNG } from 'seedrandom';

  export default function alea(seed: string): PRNG;
}
