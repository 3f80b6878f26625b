import { posix } from 'node:path';
import type { MapFile } from '../map-file.js';
import { readNamedFile, withForwardSlashes } from '../named-file.js';
import type { SourceFile } from '../source-file.js';
import { quote } from '../text-file.js';
import { hasYamlKey, parseYaml, type YamlValue } from '../yaml-file.js';
import { mapOfImage } from './image.js';
import { openImage } from './image-file.js';
import type { MapFormat, MapOptions } from './map-format.js';

/** The grey in which map_saver draws what the robot has not seen. */
const UNKNOWN_SHADE = 205;

/** The YAML file of a ROS occupancy map, which names the image. */
export const rosMap: MapFormat = {
  recognises: ({ file }) => hasYamlKey(file, '(image|free_thresh)'),
  takes: 'cellSize',
  read: readRosMap,
};

function readRosMap({ file }: SourceFile, { cellSize, warn }: MapOptions): MapFile {
  const root = parseYaml(file);
  const resolution = root.get('resolution').number('resolution');
  if (resolution <= 0) throw root.get('resolution').error('resolution must be above 0: it is the metres in a pixel');
  const threshold = root.get('free_thresh').number('free_thresh');
  if (!(threshold >= 0 && threshold <= 1)) throw root.get('free_thresh').error('free_thresh must be from 0 to 1');
  const negated = /^(1|true)$/.test(wordOf(root, 'negate', ['0', '1', 'false', 'true']));
  const mode = wordOf(root, 'mode', ['trinary', 'scale', 'raw']);
  if (mode === 'raw') throw root.get('mode').error('mode raw holds costs, not a floor; save the map as trinary');

  const name = root.get('image').text('image');
  // The path is often that of the machine that made the map.
  const names = [name, posix.basename(withForwardSlashes(name))];
  const image = readNamedFile(file, file.at(root.get('image').line, ''), names, warn);
  let freesUnknown = false;
  const map = mapOfImage(image.path, openImage(image), (cellSize ?? resolution) / resolution, (shade, opacity) => {
    if (opacity < 255 || (negated ? shade : 255 - shade) / 255 >= threshold) return false;
    freesUnknown ||= shade === UNKNOWN_SHADE && mode === 'trinary' && !negated;
    return true;
  });
  // The thresholds decide, as in map_server. But older releases of Nav2 save 0.25, which frees what they drew as unknown.
  if (freesUnknown) {
    const message = `the grey of unknown space (${UNKNOWN_SHADE}) is under free_thresh, so it is free, as in ROS; set free_thresh to 0.196 to keep robots out`;
    warn(file.at(root.get('free_thresh').line, message));
  }
  if (cellSize === undefined) {
    const message = `a cell is one pixel, of ${resolution} m; give the room that a robot needs with --cell-size`;
    warn(file.at(root.get('resolution').line, message));
  }
  return map;
}

/** The first word is the default. */
function wordOf(root: YamlValue, key: string, words: readonly string[]): string {
  const word = root.find(key)?.text(key).toLowerCase() ?? words[0];
  if (!words.includes(word)) throw root.get(key).error(`${key} must be one of ${words.join(', ')}, not ${quote(word)}`);
  return word;
}
