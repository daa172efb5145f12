// Ways to move a value without typing it: sliders, and handles on the liquidity chart.

import type { Summary } from "stylus-clp/design";
import type uPlot from "uplot";
import { find, make } from "./dom.js";
import { input } from "./fields.js";
import { type Span, along, roughly, typed, typedWithin } from "./numbers.js";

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

function value(name: string): number {
  return roughly(input(name).value);
}

function knob(name: string): HTMLInputElement {
  return find(`[data-field="${name}"] [type="range"]`);
}

/** Lets each slider type into its field. The form then hears of the slider's own event. */
export function connectSliders(): void {
  for (const [name, slider] of sliders) {
    knob(name).addEventListener("input", () => {
      input(name).value = slider.text(along(slider.span, knob(name).valueAsNumber / STEPS), slider.span);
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

/** Moves the range and the peak, so that the range's middle is the price now. */
export function centreRange(): void {
  const factor = value("price") / Math.sqrt(value("min_price") * value("max_price"));
  const span: Span = [value("min_price"), value("max_price")];
  if (!(factor > 0 && span[0] < span[1])) return;
  for (const name of PRICES.filter((price) => value(price) > 0))
    input(name).value = typedWithin(factor * value(name), span);
}

/** Handles that drag the range's ends and the peak. */
export class Handles {
  readonly #elements: HTMLElement[];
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
        input(name).value = typedWithin(price, [plot.posToVal(0, "x"), plot.posToVal(width, "x")]);
        onMove(true);
      });
      return handle;
    });
  }

  place(plot: uPlot, { range, peak, deposits }: Summary): void {
    if (plot !== this.#plot) (this.#plot = plot).over.append(...this.#elements);
    const prices = deposits.length === 3 ? [] : [...range, input("curve").value === "eclp" ? peak : null];
    this.#elements.forEach((handle, index) => {
      const price = prices[index] ?? NaN;
      handle.hidden = !(price >= (plot.scales.x?.min ?? NaN) && price <= (plot.scales.x?.max ?? NaN));
      if (!handle.hidden) handle.style.left = `${plot.valToPos(price, "x")}px`;
    });
  }
}
