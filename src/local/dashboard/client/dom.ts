// Elements are built from text nodes and attributes only, so no event text is ever parsed as markup.

export type Child = Node | string | number | false | null | undefined | readonly Child[];

const HANDLERS = ['onclick', 'onsubmit', 'oninput', 'onkeydown'] as const;

type Props = Partial<Pick<GlobalEventHandlers, (typeof HANDLERS)[number]>> & Record<string, unknown>;

function fill<E extends Element>(element: E, props: Props, children: readonly Child[]): E {
  for (const [name, value] of Object.entries(props)) {
    if (typeof value === 'function') Object.assign(element, { [name]: value });
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? '' : String(value));
  }
  const add = (child: Child): void => {
    if (Array.isArray(child)) child.forEach(add);
    else if (child instanceof Node) element.append(child);
    else if (child || child === 0) element.append(String(child));
  };
  add(children);
  return element;
}

/** An HTML element. `tag` may carry classes, as in `div.card.wide`. */
export function h(tag: string, props: Props = {}, ...children: Child[]): HTMLElement {
  const [name = '', ...classes] = tag.split('.');
  return fill(document.createElement(name), { class: classes.join(' ') || undefined, ...props }, children);
}

export const svg = (tag: string, props: Props = {}, ...children: Child[]): SVGElement =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), props, children);

const keyOf = (node: Node): string => `${node.nodeName} ${node instanceof Element && node.getAttribute('data-key')}`;

/** Makes `live` look like `next` in place, so that focus, scroll, selection and typed text outlast an update. */
export function patch(live: Node, next: Node): void {
  if (!(live instanceof Element && next instanceof Element)) {
    if (live.nodeValue !== next.nodeValue) live.nodeValue = next.nodeValue;
    return;
  }
  for (const name of live.getAttributeNames()) {
    if (name !== 'open' && !next.hasAttribute(name)) live.removeAttribute(name);
  }
  for (const { name, value } of next.attributes) if (live.getAttribute(name) !== value) live.setAttribute(name, value);
  for (const handler of HANDLERS) Reflect.set(live, handler, Reflect.get(next, handler));

  const unused = new Map<string, ChildNode[]>();
  for (const child of live.childNodes) {
    const key = keyOf(child);
    if (!unused.get(key)?.push(child)) unused.set(key, [child]);
  }
  const wanted = Array.from(next.childNodes, (child) => {
    const kept = unused.get(keyOf(child))?.shift();
    if (kept) patch(kept, child);
    return kept ?? child;
  });
  for (const child of [...unused.values()].flat()) child.remove();
  let at = live.firstChild;
  for (const child of wanted) {
    if (child === at) at = at.nextSibling;
    else live.insertBefore(child, at);
  }
}
