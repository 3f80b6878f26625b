// Built with its libraries into dist/charts/vega.js, so that an install needs neither of them.
import { parse, View } from 'vega';
import { compile, type TopLevelSpec } from 'vega-lite';

export function renderSvg(chart: object): Promise<string> {
  return new View(parse(compile(chart as TopLevelSpec).spec), { renderer: 'none' }).toSVG();
}
