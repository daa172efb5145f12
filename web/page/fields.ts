// The form's inputs.

import { type Form, type TokenForm, knownTokens } from "stylus-clp/design";
import { find, make } from "./dom.js";
import { roughly } from "./numbers.js";

const KEYS = [
  "name",
  "symbol",
  "venue",
  "curve",
  "fee",
  "min_price",
  "max_price",
  "peak_price",
  "stretch",
  "price",
  "second_price",
  "budget",
] as const;
const TOKEN_FIELDS = {
  symbol: "Symbol",
  decimals: "Decimals",
  address: "Address",
  rate: "Rate",
  rate_provider: "Rate provider",
};
const TOKEN_KEYS = Object.keys(TOKEN_FIELDS) as (keyof TokenForm)[];
const PLACES = ["First token", "Second token", "Third token"];

/** The name of every field of a design. */
export const NAMES = [...KEYS, ...PLACES.flatMap((_, index) => TOKEN_KEYS.map((key) => `tokens.${index}.${key}`))];

export function input(name: string): HTMLInputElement {
  return find(`#design [name="${name}"]`);
}

/** About what a field says, or NaN. */
export function numberIn(name: string): number {
  return roughly(input(name).value);
}

export function writeToken(index: number, token: TokenForm): void {
  for (const key of TOKEN_KEYS) input(`tokens.${index}.${key}`).value = token[key] ?? "";
  // A rate provider sets the price, so it must not stay folded away.
  if (token.rate || token.rate_provider) input(`tokens.${index}.rate`).closest("details")?.setAttribute("open", "");
}

/** Adds the tokens' inputs. */
export function buildTokens(): void {
  const known = knownTokens();
  PLACES.forEach((place, index) => {
    const token = find(".token", find<HTMLTemplateElement>("#token").content).cloneNode(true) as HTMLElement;
    const [choice, details] = [find<HTMLSelectElement>("select", token), find<HTMLDetailsElement>("details", token)];
    Object.assign(find("label", token), { htmlFor: (choice.id = `token-${index}`), textContent: place });
    choice.append(...known.map(({ symbol }) => new Option(symbol)), new Option("Another token", ""));
    for (const [key, label] of Object.entries(TOKEN_FIELDS)) {
      const id = `tokens.${index}.${key}`;
      const field = make(
        "div",
        { className: "field" },
        make("label", { htmlFor: id }, label),
        make("input", { id, name: id }),
      );
      field.dataset.field = id;
      details.append(field);
    }
    // This runs before the form hears of the change.
    choice.addEventListener("input", () => writeToken(index, known[choice.selectedIndex] ?? { decimals: "18" }));
    find("#tokens").append(token);
  });
}

export function readForm(): Form {
  const token = (_: string, index: number): TokenForm =>
    Object.fromEntries(TOKEN_KEYS.map((key) => [key, input(`tokens.${index}.${key}`).value]));
  return { ...Object.fromEntries(KEYS.map((key) => [key, input(key).value])), tokens: PLACES.map(token) };
}

export function writeForm(form: Form): void {
  for (const key of KEYS) input(key).value = form[key] ?? "";
  PLACES.forEach((_, index) => writeToken(index, form.tokens[index] ?? {}));
}

/** Shows only the fields that the curve uses, and names a token only while all its details are that token's. */
export function arrange({ curve, tokens }: Form): void {
  const isUsed = {
    max_price: curve !== "3clp",
    second_price: curve === "3clp",
    peak_price: curve === "eclp",
    stretch: curve === "eclp",
  };
  for (const [name, used] of Object.entries(isUsed)) find(`[data-field="${name}"]`).hidden = !used;
  find(".token:last-child").hidden = curve !== "3clp";
  find("#centre").hidden = curve === "3clp";
  const known = knownTokens();
  tokens.forEach((token, index) => {
    const isIt = (other: TokenForm): boolean => other.symbol === token.symbol && other.address === token.address;
    find<HTMLSelectElement>(`#token-${index}`).value = known.find(isIt)?.symbol ?? "";
  });
}
