// Ways to move a value without typing it: sliders, and handles on the liquidity chart.

import type { Summary } from "stylus-clp/design";
import type uPlot from "uplot";
import { find, make } from "./dom.js";
import { input, numberIn as value } from "./fields.js";
import { type Span, along, shown, typed, typedWithin } from "./numbers.js";

const STEPS = 1000;
const PRICES = ["min_price", "max_price", "peak_price"];

interface Slider {
  span: Span;
  text(value: number, span: Span): string;
}

const sliders = new Map<string, Slider>([
  ...PRICES.map((name): [string, Slider] => [name, { span: [0.5, 2], text: typedWithin }]),
  ["stretch", { span: [1, 1e6], text: (stretch) => typed(stretch, 3) }],
  ["fee", { span: [1e-6, 0.1], text: (fee) => `${typed(100 * fee, 2)}%` }],
]);

function knob(name: string): HTMLInputElement {
  return find(`[data-field="${name}"] [type="range"]`);
}

/** The nearest to `wanted` that keeps the lowest price, the peak and the highest price in their order. */
function apart(name: string, wanted: number, [low, high]: Span): number {
  const curve = input("curve").value;
  const order = curve === "3clp" ? [] : ["min_price", ...(curve === "eclp" ? ["peak_price"] : []), "max_price"];
  const [place, gap] = [order.indexOf(name), (high / low) ** 0.01];
  if (place < 0) return wanted;
  const others = (names: string[]): number[] => names.map(value).filter((price) => price > 0);
  const least = Math.max(...others(order.slice(0, place))) * gap;
  return Math.min(Math.max(wanted, least), Math.min(...others(order.slice(place + 1))) / gap);
}

/** Lets each slider type into its field. The form then hears of the slider's own event. */
export function connectSliders(): void {
  for (const [name, slider] of sliders) {
    knob(name).addEventListener("input", () => {
      const wanted = along(slider.span, knob(name).valueAsNumber / STEPS);
      input(name).value = slider.text(apart(name, wanted, slider.span), slider.span);
    });
  }
}

/** Moves the knobs to their fields' values. With `rescale`, the price sliders get room on both sides of the range. */
export function placeKnobs(rescale: boolean): void {
  const isThree = input("curve").value === "3clp";
  const [low, high] = [value("min_price"), isThree ? 1 : value("max_price")];
  const room = Math.min(high / low, 10);
  for (const [name, slider] of sliders) {
    if (rescale && PRICES.includes(name) && low > 0 && low < high) {
      slider.span =
        name === "peak_price" ? [low, high] : [low / room ** (isThree ? 4 : 1), isThree ? 0.9999 : high * room];
    }
    const share = Math.log(value(name) / slider.span[0]) / Math.log(slider.span[1] / slider.span[0]);
    if (Number.isFinite(share) && (rescale || knob(name) !== document.activeElement))
      knob(name).valueAsNumber = STEPS * share;
  }
}

/** A shape's prices and stretch, by their fields' names. */
export type Shape = Record<string, number>;

export function readShape(): Shape {
  return Object.fromEntries([...PRICES, "stretch"].map((name) => [name, value(name)]));
}

/** Writes a shape, moved so that its range's middle is the price now. */
export function centre({
  min_price: low = NaN,
  max_price: high = NaN,
  peak_price: peak = NaN,
  stretch = NaN,
}: Shape): void {
  const factor = value("price") / Math.sqrt(low * high);
  if (!(factor > 0 && low < high) || input("curve").value === "3clp") return;
  for (const [name, price] of Object.entries({ min_price: low, max_price: high, peak_price: peak })) {
    if (price > 0) input(name).value = typedWithin(factor * price, [low, high]);
  }
  // The stretch acts on the price's angle, so the same shape needs more of it away from one.
  const wider = (factor * peak + 1 / (factor * peak)) / (peak + 1 / peak);
  if (stretch * wider > 0) input("stretch").value = typed(Math.min(Math.max(stretch * wider, 1), 1e8), 3);
}

/** Handles that drag the range's ends and the peak, and the mark of the price now. */
export class Handles {
  readonly #elements: HTMLElement[];
  readonly #now = make("div", { id: "now" });
  #plot: uPlot | undefined;

  /** `onMove` is told whether the handle is still held. */
  constructor(onMove: (isHeld: boolean) => void) {
    this.#elements = PRICES.map((name) => {
      const handle = make("div", { className: "handle", title: find(`label[for="${name}"]`).textContent });
      handle.dataset.moves = name;
      handle.addEventListener("pointerdown", (event) => handle.setPointerCapture(event.pointerId));
      handle.addEventListener("lostpointercapture", () => onMove(false));
      handle.addEventListener("pointermove", (event) => {
        if (!this.#plot || !handle.hasPointerCapture(event.pointerId)) return;
        const [plot, { left, width }] = [this.#plot, this.#plot.over.getBoundingClientRect()];
        const price = plot.posToVal(Math.min(Math.max(event.clientX - left, 0), width), "x");
        const span: Span = [plot.posToVal(0, "x"), plot.posToVal(width, "x")];
        input(name).value = typedWithin(apart(name, price, span), span);
        onMove(true);
      });
      return handle;
    });
  }

  place(plot: uPlot, { range, peak, deposits, price: now }: Summary): void {
    if (plot !== this.#plot) (this.#plot = plot).over.append(this.#now, ...this.#elements);
    this.#now.replaceChildren(make("span", {}, `now ${shown(now)}`));
    this.#now.style.left = `${plot.valToPos(now, "x")}px`;
    this.#now.classList.toggle("right", plot.valToPos(now, "x") > plot.over.clientWidth / 2);
    const prices = deposits.length === 3 ? [] : [...range, input("curve").value === "eclp" ? peak : null];
    this.#elements.forEach((handle, index) => {
      const price = prices[index] ?? NaN;
      handle.hidden = !(price >= (plot.scales.x?.min ?? NaN) && price <= (plot.scales.x?.max ?? NaN));
      if (!handle.hidden) handle.style.left = `${plot.valToPos(price, "x")}px`;
    });
  }
}
