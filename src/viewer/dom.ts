// Text only ever reaches the page as text nodes, so nothing in a scene can become markup.

export const byId = <E extends HTMLElement = HTMLElement>(id: string): E => document.getElementById(id) as E;
export const select = (id: string): HTMLSelectElement => byId(id);
export const input = (id: string): HTMLInputElement => byId(id);

export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  fields: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), fields);
  element.append(...children);
  return element;
}

/** Each choice is a value, or a value and its label. */
export function setChoices(id: string, choices: readonly (string | [string, string])[], chosen?: string): void {
  const pairs = choices.map((choice) => (typeof choice === 'string' ? [choice, choice] : choice));
  select(id).replaceChildren(...pairs.map(([value, label]) => new Option(label, value, false, value === chosen)));
}

export function setText(id: string, text: string): void {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}
