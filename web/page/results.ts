// The charts and the table of the designs.

import type { Design, Form, Summary } from "stylus-clp/design";
import { Chart } from "./chart.js";
import { fillTable, find, make } from "./dom.js";
import { type Span, along, roughly, shown as figure } from "./numbers.js";
import type { Handles } from "./sliders.js";

const POINTS = 240;

/** A design on the page. The first is the one that is being edited. */
export interface Shown {
  label: string;
  form: Form;
  design: Design;
  /** What a kept design offers. */
  actions?: Record<string, () => void>;
}

function steps(count: number): number[] {
  return Array.from({ length: count + 1 }, (_, step) => step / count);
}

function spanOf(summaries: Summary[]): Span {
  const low = Math.min(...summaries.map(({ range }) => range[0]));
  const high = Math.max(...summaries.map(({ range }) => range[1]));
  const room = Math.min((high / low) ** 0.25, 2);
  return [low / room, high * room];
}

/** Even steps, and more where a range ends or a peak may be narrower than a step. */
function pricesOf(span: Span, summaries: Summary[]): number[] {
  const nearPeak = steps(40).flatMap((share) =>
    [1, -1].map((side) => (span[1] / span[0]) ** (side * along([1e-5, 0.05], share))),
  );
  const special = summaries.flatMap(({ range, peak }) => [
    ...range.flatMap((end) => [end * (1 - 1e-12), end * (1 + 1e-12)]),
    ...(peak === null ? [] : nearPeak.map((factor) => peak * factor)),
  ]);
  const within = special.filter((price) => price > span[0] && price < span[1]);
  return [...new Set([...steps(POINTS).map((share) => along(span, share)), ...within])].toSorted((a, b) => a - b);
}

function pairOf({ deposits }: Summary): [string, string] {
  return [deposits[0]?.symbol ?? "", deposits.at(-1)?.symbol ?? ""];
}

function column({ form, design }: Shown): Record<string, string> {
  const { summary } = design;
  const [first, last] = pairOf(summary);
  const amount = (text: string | number, symbol: string): string => `${figure(Number(text))} ${symbol}`;
  const prices = (values: number[]): string => {
    const times = (rate: number): string => values.map((price) => figure(price * rate)).join(" to ");
    return summary.rate === null ? times(1) : `${times(summary.rate)} (${times(1)} after rates)`;
  };
  return {
    name: summary.name,
    range: prices(summary.range),
    "peak and stretch":
      form.curve === "eclp" ? `${prices([summary.peak ?? NaN])} and ${figure(roughly(form.stretch ?? ""))}` : "none",
    "swap fee": `${figure(100 * roughly(form.fee ?? ""))}%`,
    "first deposit": summary.deposits.map((deposit) => amount(deposit.amount, deposit.symbol)).join(", "),
    price: prices([summary.price]),
    "depth there, for 1%": amount(
      Math.max(...design.depths([1 - 1e-12, 1 + 1e-12].map((side) => side * summary.price))),
      last,
    ),
    "largest sale": amount(summary.largest_sale.paid, first),
    "largest purchase": amount(summary.largest_purchase.received, first),
  };
}

function heading({ label, actions = {} }: Shown, index: number): Node {
  const buttons = Object.entries(actions).map(([text, onclick]) => make("button", { type: "button", onclick }, text));
  const element = make("span", {}, label, ...buttons);
  element.style.color = `var(--series-${index})`;
  return element;
}

export class Results {
  readonly #liquidity: Chart;
  readonly #slippage = new Chart(find("#slippage"), { x: "size", y: "percent" });
  readonly #apply: (values: Record<string, string>) => void;
  #span: Span | undefined;
  #summary: Summary | undefined;

  /** `apply` is given the values that mend a warning. */
  constructor(handles: Handles, apply: (values: Record<string, string>) => void) {
    this.#apply = apply;
    this.#liquidity = new Chart(find("#liquidity"), {
      x: "price",
      isFilled: true,
      onDraw: (plot) => this.#summary && handles.place(plot, this.#summary),
    });
  }

  /** With `keepsAxis`, the price axis stays, so that a handle does not run from the pointer. */
  draw(shown: [Shown, ...Shown[]], keepsAxis: boolean): void {
    const summary = (this.#summary = shown[0].design.summary);
    const [summaries, [first, last]] = [shown.map(({ design }) => design.summary), pairOf(summary)];
    const span = (this.#span = (keepsAxis && this.#span) || spanOf(summaries));
    const prices = pricesOf(span, summaries);
    this.#liquidity.draw(
      prices,
      shown.map(({ label, design }) => ({ label, values: design.depths(prices) })),
      span[1] > 30 * span[0],
    );

    // The end of a wide range costs many times its worth now, and would flatten the rest.
    const [sold, bought] = [summary.largest_sale.received, summary.largest_purchase.paid].map(Number) as Span;
    const most = Math.min(bought, Math.max(sold, Number(summary.largest_purchase.received) * summary.price));
    const sizes = steps(POINTS / 2).map((share) => share * (sold + most) - sold || 1e-6 * most);
    this.#slippage.draw(
      sizes,
      shown.map(({ label, design }) => ({ label, values: design.slippages(sizes).map((share) => 100 * share) })),
    );

    const rated =
      summary.rate === null ? "" : ` Prices are after rates: times ${figure(summary.rate)} gives the market’s.`;
    find("#liquidity-unit").textContent =
      `The ${last} that would move the price by 1%, at the curve’s slope there.${rated}`;
    find("#slippage-unit").textContent = `With the fee, by a swap’s worth in ${last}. Below zero, it sells ${first}.`;
    find("#file").textContent = summary.file;
    find("#warnings").replaceChildren(
      ...summary.warnings.map((text, index) => this.#warning(text, summary.better[index] ?? {})),
    );
    const columns = shown.map(column);
    const rows = Object.keys(columns[0] ?? {}).map((label) => [label, ...columns.map((cells) => cells[label] ?? "")]);
    fillTable(find("#designs"), shown.map(heading), rows);
  }

  #warning(text: string, better: Record<string, string>): Node {
    const label = (name: string): string => find(`label[for="${name}"]`).textContent.toLowerCase();
    const changes = Object.entries(better).map(([name, value]) => `${label(name)} ${value}`);
    const button = make("button", { type: "button", onclick: () => this.#apply(better) }, `Use ${changes.join(", ")}`);
    return make("li", {}, text, ...(changes.length > 0 ? [" ", button] : []));
  }
}
