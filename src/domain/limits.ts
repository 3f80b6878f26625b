/** Sizes past which input is refused. `docs/formats.md` states them for users. */
export const LIMITS = {
  cells: 1 << 24,
  /** With `FLOW_UNIT`, this keeps any edge's flow within 31 bits. */
  agents: 250_000,
  tasks: 5_000_000,
  errands: 20_000_000,
  steps: 1_000_000_000,
} as const;
