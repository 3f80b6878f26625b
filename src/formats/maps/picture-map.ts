import { mapOfImage } from './image.js';
import { isImage, openImage } from './image-file.js';
import type { MapFormat } from './map-format.js';

/** A drawing of a floor: light is free and dark an obstacle. What is transparent shows white paper. */
export const pictureMap: MapFormat = {
  recognises: isImage,
  endings: ['.png', '.pgm'],
  takes: 'cellSize',
  read(source, { cellSize = 1, warn }) {
    if (source.hasSignature(/^P/)) {
      warn(`${source.path}: every light pixel is read as free; for a ROS map, whose grey is unknown, name its YAML`);
    }
    const isLight = (shade: number, opacity: number): boolean => ((255 - shade) * opacity) / 255 < 127.5;
    return mapOfImage(source.path, openImage(source), cellSize, isLight);
  },
};
