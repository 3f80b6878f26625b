/** Text that is already HTML. Anything else that goes into a page is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | number | readonly Content[];

export function html(literals: TemplateStringsArray, ...contents: readonly Content[]): Markup {
  return new Markup(String.raw({ raw: literals }, ...contents.map(render)));
}

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'object') return content.map(render).join('');
  return String(content).replace(/[&<>"']/g, (special) => `&#${special.charCodeAt(0)};`);
}

/** The first `labels` columns hold words, and the others figures. */
export function table(caption: string, labels: number, head: readonly Content[], rows: readonly Content[][]): Markup {
  const kind = (column: number): string => (column < labels ? 'label' : 'figure');
  const headings = head.map((cell, column) => html`<th scope="col" class="${kind(column)}">${cell}</th>`);
  const body = rows.map((row) => html`<tr>${row.map((cell, i) => html`<td class="${kind(i)}">${cell}</td>`)}</tr>\n`);
  return html`<div class="scroll"><table><caption>${caption}</caption>
<thead><tr>${headings}</tr></thead>
<tbody>${body}</tbody></table></div>\n`;
}

const STYLE = new Markup(`
body { font: 15px/1.45 system-ui, Helvetica, Arial, sans-serif; color: #1b1b1b; background: #fff;
  max-width: 1120px; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.7rem; margin-bottom: 0.2rem; }
h2 { font-size: 1.25rem; margin-top: 2.4rem; padding-top: 1rem; border-top: 1px solid #ddd; }
h2 small, p, summary { color: #555; font-weight: normal; }
h2 small { font-size: 0.95rem; margin-left: 0.5rem; }
a { color: #0060a0; }
summary { cursor: pointer; margin: 0.6rem 0; }
figure { margin: 0; }
figcaption { text-align: right; font-size: 0.8rem; }
svg { max-width: 100%; min-width: 640px; height: auto; }
.scroll { overflow-x: auto; }
.tables { display: flex; flex-wrap: wrap; gap: 0 3.5rem; }
table { border-collapse: collapse; margin: 0.6rem 0; font-size: 0.88rem; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: 600; padding: 0.3rem 0; white-space: nowrap; }
th, td { padding: 0.25rem 0.7rem; border-bottom: 1px solid #e8e8e8; vertical-align: top; }
th { border-bottom-color: #888; font-weight: 600; }
.label { text-align: left; }
.label:first-child { padding-left: 0; }
.figure { text-align: right; white-space: nowrap; }
.better { color: #0060a0; }
.worse, .warning { color: #b04600; }
@media print { section { break-inside: avoid; } figcaption { display: none; } }
`);

export function page(title: string, body: Content): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${title}</h1>
${body}
</body>
</html>
`.text;
}
