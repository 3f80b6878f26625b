/** The indices of the `count` highest values from `least` up: highest first, then lowest index. */
export function highest(values: ArrayLike<number>, count: number, least: number): number[] {
  const found: number[] = [];
  for (let index = 0; index < values.length; index++) {
    if (values[index] < least || (found.length === count && values[index] <= values[found[count - 1]])) continue;
    found.push(index);
    found.sort((a, b) => values[b] - values[a]).splice(count);
  }
  return found;
}
