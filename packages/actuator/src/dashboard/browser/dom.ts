// Text is only ever set as text, and what is unchanged is left alone.

/** An element, and how to bring it up to date. */
export interface View<Item> {
  readonly element: HTMLElement;
  update(item: Item): void;
}

/** An element of the page's markup. */
export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

/** A new element. */
export function make(tag: string, className?: string, ...children: (Node | string)[]): HTMLElement {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** Sets the text, and the class if one is given. */
export function set(element: HTMLElement, text: string, className?: string): void {
  if (element.textContent !== text) element.textContent = text;
  if (className !== undefined) element.className = className;
}

/** Unlike `disabled`, this leaves the focus on the button. */
export function enable(button: HTMLElement, enabled: boolean): void {
  button.setAttribute('aria-disabled', String(!enabled));
}

/** Calls `action` at each press while the button is enabled. */
export function onPress(button: HTMLElement, action: () => void): void {
  button.addEventListener('click', () => button.getAttribute('aria-disabled') === 'true' || action());
}

/** Gives a function that makes `parent` show a list, with one lasting element for each key. */
export function list<Item>(
  parent: HTMLElement,
  keyOf: (item: Item) => string,
  create: (item: Item) => View<Item>,
): (items: readonly Item[]) => void {
  let views = new Map<string, View<Item>>();
  return (items) => {
    const old = views;
    views = new Map();
    for (const item of items) {
      let key = keyOf(item);
      while (views.has(key)) key += '\0';
      const view = old.get(key) ?? create(item);
      view.update(item);
      views.set(key, view);
      old.delete(key);
    }
    for (const { element } of old.values()) {
      if (element.contains(document.activeElement)) {
        parent.closest<HTMLElement>('[tabindex]')?.focus({ preventScroll: true });
      }
      element.remove();
    }
    // Moving an element costs it the focus and the selection, so the others move around the one that has either.
    const elements = [...views.values()].map(({ element }) => element);
    const holding = (node?: Node | null): HTMLElement | undefined => elements.find((one) => one.contains(node ?? null));
    const selection = getSelection();
    const selected = selection?.isCollapsed ? undefined : holding(selection?.anchorNode);
    const fixed = selected ?? holding(document.activeElement) ?? elements.find((one) => one.parentNode);
    const at = fixed ? elements.indexOf(fixed) : 0;
    if (!fixed) parent.append(...elements);
    for (let index = at - 1; index >= 0; index--) {
      if (elements[index]!.nextSibling !== elements[index + 1]) elements[index + 1]!.before(elements[index]!);
    }
    for (let index = at + 1; index < elements.length; index++) {
      if (elements[index]!.previousSibling !== elements[index - 1]) elements[index - 1]!.after(elements[index]!);
    }
  };
}
