// Rough numbers, for axes and sliders. The design itself is read from the text, by the package.

const SHORT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const LONG = new Intl.NumberFormat("en", { maximumSignificantDigits: 8 });

export function short(value: number): string {
  return SHORT.format(value);
}

export function long(value: number): string {
  return LONG.format(value);
}

/** A number without thousands separators, as a field takes it. */
export function typed(value: number, digits: number): string {
  return String(Number(value.toPrecision(Math.min(Math.max(Math.ceil(digits), 1), 15))));
}

/** About what a field says, or NaN. */
export function roughly(text: string): number {
  const [numerator = NaN, denominator = 1] = text.replaceAll("_", "").split("/").map(parseFloat);
  return (numerator / denominator) * (text.includes("%") ? 1e-2 : /bp/i.test(text) ? 1e-4 : 1);
}

/** The point at `share` of the way from `low` to `high`, on a scale of ratios. */
export function along([low, high]: Span, share: number): number {
  return low * (high / low) ** share;
}

/** A price, with enough digits to tell apart a few hundred within `span`. */
export function typedWithin(price: number, [low, high]: Span): string {
  return typed(price, 3 - Math.log10(Math.min(Math.log(high / low), 1)));
}

export type Span = [number, number];
