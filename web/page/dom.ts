// All text reaches the page as text nodes, and none as HTML.

export function find<T extends Element = HTMLElement>(selector: string, within: ParentNode = document): T {
  const found = within.querySelector<T>(selector);
  if (!found) throw new Error(`the page has no ${selector}`);
  return found;
}

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function fillList(list: HTMLElement, items: string[]): void {
  list.replaceChildren(...items.map((item) => make("li", {}, item)));
}

/** Fills a table. Each row starts with its label. */
export function fillTable(table: HTMLElement, header: (Node | string)[], rows: string[][]): void {
  const row = ([label = "", ...cells]: string[]): Node =>
    make("tr", {}, make("th", { scope: "row" }, label), ...cells.map((cell) => make("td", {}, cell)));
  table.replaceChildren(
    make("thead", {}, make("tr", {}, ...["", ...header].map((cell) => make("th", { scope: "col" }, cell)))),
    make("tbody", {}, ...rows.map(row)),
  );
}

/** Shows each problem beside its field, and clears those of the other fields `within`. */
export function showProblems(within: Element, problems: Record<string, string>): void {
  for (const field of within.querySelectorAll<HTMLElement>("[data-field]")) {
    const name = field.dataset.field ?? "";
    const [problem, id, input] = [problems[name], `${name}-problem`, field.querySelector("input, select")];
    if ((document.getElementById(id)?.textContent ?? undefined) === problem) continue;
    document.getElementById(id)?.remove();
    input?.setAttribute("aria-invalid", String(problem !== undefined));
    input?.setAttribute("aria-describedby", id);
    if (problem === undefined) continue;
    field.append(make("p", { id, className: "problem", role: "alert" }, problem));
    field.closest("details")?.setAttribute("open", "");
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Calls `take` with each file that is chosen, even the same one twice. */
export function onFile(input: HTMLInputElement, take: (file: File) => unknown): void {
  input.addEventListener("change", () => {
    if (input.files?.[0]) take(input.files[0]);
    input.value = "";
  });
}
