import type { Command } from 'commander';
import { decimalNumber } from '../arguments.js';

export function withMapFlags(command: Command): Command {
  return command
    .option('--map-name <name>', 'which map of a POGEMA file')
    .option(
      '--cell-size <metres>',
      "a cell's side on a ROS map; in pixels on a picture (default: one pixel)",
      decimalNumber,
    );
}
