import { byId, setText } from '../dom.js';
import { type Player, SPEEDS } from '../player.js';

/** The play buttons, the speed and the scrubber. */
export class Transport {
  private readonly scrubber = byId<HTMLInputElement>('scrubber');
  private readonly speed = byId<HTMLSelectElement>('speed');
  private readonly stepBox = byId<HTMLInputElement>('step');

  constructor(private readonly player: Player) {
    const { scrubber, speed, stepBox } = this;
    speed.replaceChildren(...SPEEDS.map((value) => new Option(`${value} steps/s`, String(value))));
    speed.onchange = () => {
      player.speed = Number(speed.value);
    };
    scrubber.oninput = () => player.pauseAt(scrubber.valueAsNumber);
    stepBox.onchange = () => {
      if (stepBox.value !== '') player.pauseAt(stepBox.valueAsNumber);
    };
    byId('play').onclick = () => player.toggle();
    byId('back').onclick = () => player.pauseAt(player.step - 1);
    byId('forward').onclick = () => player.pauseAt(player.step + 1);
    byId('live').onclick = () => player.toEnd();
    byId('live').hidden = player.live === null;
  }

  /** The scrubber starts at `firstStep`, which in a live run may be earlier than the steps still at hand. */
  show(firstStep: number): void {
    const { step, lastStep, playing, following, speed, time, live } = this.player;
    const range = { min: firstStep, max: lastStep };
    Object.assign(this.scrubber, range, { value: step });
    Object.assign(this.stepBox, range, document.activeElement === this.stepBox ? {} : { value: step });
    if (this.speed.value !== String(speed) && document.activeElement !== this.speed) this.speed.value = String(speed);
    setText(byId('last-step'), `of ${lastStep}`);
    byId('play').ariaLabel = playing ? 'Pause' : 'Play';
    byId('loading').hidden = time !== null && Math.abs(time - step) <= 1.5;
    if (live === null) return;
    const isRunning = live.status === 'live';
    setText(byId('live'), isRunning ? (following ? '● Live' : 'Back to live') : `Run ${live.status}`);
    byId('live').ariaPressed = String(isRunning && following);
  }
}
