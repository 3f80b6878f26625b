import type { Steps } from '../analysis.js';
import { byId } from '../dom.js';

/** The boxes that choose which steps a heat map covers. */
export class RangePanel {
  private readonly boxes = ['range-from', 'range-to'].map((id) => byId<HTMLInputElement>(id));

  constructor(choose: (steps: Steps | null) => void) {
    const [from, to] = this.boxes;
    for (const box of this.boxes) box.onchange = () => choose([from.valueAsNumber, to.valueAsNumber]);
    byId('whole-run').onclick = () => choose(null);
  }

  show(isShown: boolean, steps: Steps): void {
    byId('range').hidden = !isShown;
    for (const [index, box] of this.boxes.entries())
      if (document.activeElement !== box) box.value = String(steps[index]);
  }
}
