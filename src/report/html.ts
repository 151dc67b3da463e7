/** HTML in which text stays text unless it is marked as markup. */

export interface Markup {
  readonly markup: string;
}

type Part = string | Markup | readonly Markup[];

/** A template whose strings are escaped, both between tags and in quoted attributes. */
export function html(literals: TemplateStringsArray, ...parts: Part[]): Markup {
  return { markup: String.raw({ raw: literals }, ...parts.map(render)) };
}

function render(part: Part): string {
  if (typeof part === 'string') return part.replaceAll(/[&<>"']/g, (mark) => `&#${mark.codePointAt(0)};`);
  return 'markup' in part ? part.markup : part.map(render).join('');
}

/** Data for a script to read. With no `<` in it, nothing can close its element. */
export function dataElement(id: string, value: object): Markup {
  const json = JSON.stringify(value).replaceAll('<', String.raw`\u003c`);
  return { markup: `<script type="application/json" id="${render(id)}">${json}</script>` };
}
