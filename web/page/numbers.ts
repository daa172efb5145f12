// Rough numbers, for axes and sliders. The design itself is read from the text, by the package.

const FORMAT = new Intl.NumberFormat("en", { maximumSignificantDigits: 8 });

/** A number as the page shows every one: as `clp backtest` prints its figures. Only fields have no separators. */
export function shown(value: number): string {
  return FORMAT.format(value + 0);
}

/** A time in seconds since 1970, in UTC. */
export function date(seconds: number, withClock: boolean): string {
  return new Date(1000 * seconds)
    .toISOString()
    .slice(0, withClock ? 16 : 10)
    .replace("T", " ");
}

/** A number without thousands separators, as a field takes it. */
export function typed(value: number, digits: number): string {
  return String(Number(value.toPrecision(Math.min(Math.max(Math.ceil(digits), 1), 15))));
}

/** About what a field says, or NaN. */
export function roughly(text: string): number {
  const [numerator = NaN, denominator = 1] = text
    .replaceAll("_", "")
    .split("/")
    .map((part) => Number(part.replace(/%|bps?/i, "").trim() || NaN));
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
