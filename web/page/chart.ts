import uPlot from "uplot";
import { long, short } from "./numbers.js";

/** The design that is being edited has the first. People who confuse red and green can tell them apart. */
export const COLOURS = ["#1f5fd6", "#c75b00", "#00866b", "#a8438c", "#5a5a5a"];
const HEIGHT = 250;

export interface Line {
  label: string;
  colour?: string;
  /** A gap is NaN. */
  values: ArrayLike<number>;
}

interface Style {
  x: string;
  y?: string;
  isFilled?: boolean;
  /** Whether values are so near each other that the axis needs all their digits. */
  isFineX?: boolean;
  isFineY?: boolean;
  /** Called with the plot after each drawing. */
  onDraw?: (plot: uPlot) => void;
}

function axis(label: string | undefined, isFine = false): uPlot.Axis {
  return {
    ...(label === undefined ? {} : { label, labelSize: 18, labelFont: "12px system-ui" }),
    stroke: "#586474",
    grid: { stroke: "#eceff4", width: 1 },
    values: (_, ticks) => ticks.map((tick) => (tick === null ? "" : isFine ? long(tick) : short(tick))),
  };
}

/** Round ticks for a logarithmic axis. The library's own count from the axis's end, which is not round. */
const LOGARITHMIC: uPlot.Axis = {
  filter: (_, ticks) => ticks,
  splits(_plot, _axis, low, high) {
    const [first, decades] = [Math.floor(Math.log10(low)), Math.log10(high / low)];
    const powers = Array.from({ length: Math.ceil(decades) + 2 }, (_, index) => first + index);
    const ticks = powers
      .filter((power) => power % Math.ceil(decades / 5) === 0)
      .flatMap((power) => (decades < 2.5 ? [1, 2, 5] : [1]).map((digit) => Number(`${digit}e${power}`)));
    return ticks.filter((tick) => tick >= low && tick <= high);
  },
};

function legend(_: uPlot, value: number | null): string {
  return value === null ? "" : long(value);
}

/** Lines over one axis, as wide as their element. */
export class Chart {
  readonly #element: HTMLElement;
  readonly #style: Style;
  #plot: uPlot | undefined;
  #layout = "";

  constructor(element: HTMLElement, style: Style) {
    [this.#element, this.#style] = [element, style];
    new ResizeObserver(() => this.#plot?.setSize({ width: element.clientWidth, height: HEIGHT })).observe(element);
  }

  draw(xs: number[], lines: Line[], isLogarithmic = false): void {
    const gapped = (line: Line): (number | null)[] => Array.from(line.values, (y) => (Number.isFinite(y) ? y : null));
    const data: uPlot.AlignedData = [xs, ...lines.map(gapped)];
    const layout = JSON.stringify([isLogarithmic, lines.map((line) => line.label)]);
    if (layout === this.#layout) return this.#plot?.setData(data);
    this.#layout = layout;
    this.#plot?.destroy();
    this.#plot = new uPlot(this.#options(lines, isLogarithmic), data, this.#element);
  }

  #options(lines: Line[], isLogarithmic: boolean): uPlot.Options {
    const { x, y, isFilled, isFineX, isFineY, onDraw } = this.#style;
    const series = ({ label, colour }: Line, index: number): uPlot.Series => ({
      label,
      stroke: colour ?? COLOURS[index],
      fill: isFilled ? `${COLOURS[index]}22` : undefined,
      width: 2,
      points: { show: false },
      value: legend,
    });
    return {
      width: this.#element.clientWidth,
      height: HEIGHT,
      cursor: { drag: { x: false }, y: false },
      scales: { x: { time: false, distr: isLogarithmic ? 3 : 1, range: (_, low, high) => [low, high] } },
      axes: [
        { ...axis(x, isFineX), ...(isLogarithmic ? LOGARITHMIC : {}), size: 30, space: 70 },
        { ...axis(y, isFineY), size: 58 },
      ],
      series: [{ label: x, value: legend }, ...lines.map(series)],
      hooks: { draw: onDraw ? [onDraw] : [] },
    };
  }
}
