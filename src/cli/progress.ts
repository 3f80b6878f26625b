export interface Progress {
  update(done: number, note?: string): void;
  stop(): void;
}

/** A progress bar on stderr if that is a terminal, and silence otherwise. */
export async function startProgress(total: number, unit: string): Promise<Progress> {
  if (!process.stderr.isTTY || total === 0) return { update() {}, stop() {} };
  const { default: cliProgress } = await import('cli-progress');
  const bar = new cliProgress.SingleBar(
    {
      format: `{bar} {value}/{total} ${unit}, {eta_formatted} left  {note}`,
      barsize: 30,
      etaBuffer: 200,
      clearOnComplete: true,
      linewrap: true,
    },
    cliProgress.Presets.shades_classic,
  );
  bar.start(total, 0, { note: '' });
  return { update: (done, note = '') => bar.update(done, { note }), stop: () => bar.stop() };
}
