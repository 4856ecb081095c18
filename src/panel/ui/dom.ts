// The only way that the page makes elements. A string always becomes a text node.
export type Child = Node | string | false | null | undefined | Child[];

type Attributes = Record<
  string,
  string | number | boolean | undefined | ((event: never) => unknown)
>;

export function h<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function')
      element.addEventListener(name.slice('on'.length), value as EventListener);
    else if (value !== undefined && value !== false)
      element.setAttribute(name, value === true ? '' : String(value));
  }
  return fill(element, children);
}

export function fill<E extends Element>(element: E, ...children: Child[]): E {
  const flat = (child: Child): (Node | string)[] =>
    Array.isArray(child) ? child.flatMap(flat) : child ? [child] : [];
  element.replaceChildren(...flat(children));
  return element;
}

export function button(
  label: Child,
  onclick: () => unknown,
  attributes: Attributes = {},
): HTMLButtonElement {
  const click = (event: Event): void => {
    event.stopPropagation();
    onclick();
  };
  return h('button', { type: 'button', onclick: click, ...attributes }, label);
}

export function textOf(value: unknown, indent?: number): string {
  return value === undefined
    ? ''
    : typeof value === 'string'
      ? value
      : JSON.stringify(value, undefined, indent);
}

export function setStatus(state: '' | 'Live' | 'Paused' | 'Disconnected', more = ''): void {
  const status = document.getElementById('status')!;
  status.dataset.state = state;
  status.textContent = state + more;
}

/** Local time, with the date unless that is today. */
export function timeText(iso: unknown): string {
  const date = new Date(iso as string);
  if (Number.isNaN(date.getTime())) return '';
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString();
  return date.toDateString() === new Date().toDateString()
    ? local.slice(11, 23)
    : local.slice(0, 23).replace('T', ' ');
}
