let state: u32 = 1;

export function seedRandom(seed: u32): void {
  state = seed;
}

/** A Weyl sequence through a 32-bit avalanche. */
export function randomBits(): u32 {
  state += 0x9e3779b9;
  let bits = (state ^ (state >> 16)) * 0x21f0aaad;
  bits = (bits ^ (bits >> 15)) * 0x735a2d97;
  return bits ^ (bits >> 15);
}

export function randomBelow(bound: i32): i32 {
  return i32((u64(randomBits()) * u64(bound)) >> 32);
}

export function shuffle(items: usize, count: i32): void {
  for (let last = count - 1; last > 0; last--) {
    const other = items + randomBelow(last + 1) * 4;
    const item = load<i32>(other);
    store<i32>(other, load<i32>(items + last * 4));
    store<i32>(items + last * 4, item);
  }
}
