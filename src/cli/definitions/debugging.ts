import type { Command } from 'commander';

export function defineDebugging(_program: Command): void {}
