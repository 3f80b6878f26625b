export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Strings become text nodes: nothing from a log is ever parsed as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

/** A row of a list that jumps to a step. */
export function stepButton(step: number, text: string, onClick: () => void): HTMLButtonElement {
  const button = element('button', 'row', element('b', '', String(step)), element('span', '', text));
  button.onclick = onClick;
  return button;
}

export function setText(node: HTMLElement, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** Rebuilds a node's children only when `key` changes, so that a button is not replaced in the middle of a click. */
export function fill(node: HTMLElement, key: string, children: () => (Node | string)[]): void {
  if (node.dataset.key === key) return;
  node.dataset.key = key;
  node.replaceChildren(...children());
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function showNotice(message: string | null): void {
  byId('notice').hidden = message === null;
  setText(byId('notice-text'), message ?? '');
}
