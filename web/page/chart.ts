import uPlot from "uplot";
import { type Span, date, shown } from "./numbers.js";

/** The style sheet has a colour for so many lines. The design that is being edited has the first. */
export const MOST_LINES = 5;
const HEIGHT = 250;
const DAY = 86_400;
const DARK = matchMedia("(prefers-color-scheme: dark)");

export interface Line {
  label: string;
  /** The name of a colour in the style sheet. By default it follows from the line's place. */
  colour?: string;
  /** A gap is NaN. */
  values: ArrayLike<number>;
}

interface Style {
  x: string;
  y?: string;
  isFilled?: boolean;
  /** Whether the horizontal axis has seconds since 1970. */
  isTime?: boolean;
  /** Whether the first two lines are the upper and the lower edge of a band. */
  hasBand?: boolean;
  /** Called with the plot after each drawing. */
  onDraw?: (plot: uPlot) => void;
}

/** A colour of the style sheet. It is looked up at each drawing, since it follows the system's dark mode. */
function colour(name: string, opacity = ""): () => string {
  return () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim() + opacity;
}

function axis(label: string | undefined): uPlot.Axis {
  return {
    ...(label === undefined ? {} : { label, labelSize: 18, labelFont: "12px system-ui" }),
    stroke: colour("faint"),
    grid: { stroke: colour("grid"), width: 1 },
    ticks: { stroke: colour("grid"), width: 1 },
    values: (_, ticks) => ticks.map((tick) => (tick === null ? "" : shown(tick))),
  };
}

const DATES: uPlot.Axis = {
  space: 110,
  values: (_plot, ticks, _axis, _space, step) => ticks.map((tick) => date(tick, step < DAY)),
};

/** Room for the longest number of a vertical axis. */
function width(_: uPlot, values: string[] | null): number {
  return 18 + 7 * Math.max(4, ...(values ?? []).map((value) => value.length));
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
  return value === null ? "" : shown(value);
}

/** Lines over one axis, as wide as their element. */
export class Chart {
  readonly #element: HTMLElement;
  readonly #style: Style;
  #plot: uPlot | undefined;
  #layout = "";
  #ySpan: Span | undefined;

  constructor(element: HTMLElement, style: Style) {
    [this.#element, this.#style] = [element, style];
    new ResizeObserver(() => this.#plot?.setSize({ width: element.clientWidth, height: HEIGHT })).observe(element);
    DARK.addEventListener("change", () => this.#plot?.redraw(false));
  }

  /** `ySpan` is for a chart with a band, which may reach far past it. */
  draw(xs: number[], lines: Line[], isLogarithmic = false, ySpan?: Span): void {
    this.#ySpan = ySpan;
    const gapped = (line: Line): (number | null)[] => Array.from(line.values, (y) => (Number.isFinite(y) ? y : null));
    const data: uPlot.AlignedData = [xs, ...lines.map(gapped)];
    const layout = JSON.stringify([isLogarithmic, lines.map((line) => line.label)]);
    if (layout === this.#layout) return this.#plot?.setData(data);
    this.#layout = layout;
    this.#plot?.destroy();
    this.#plot = new uPlot(this.#options(lines, isLogarithmic), data, this.#element);
  }

  #options(lines: Line[], isLogarithmic: boolean): uPlot.Options {
    const { x, y, isFilled, isTime, hasBand, onDraw } = this.#style;
    const series = (line: Line, index: number): uPlot.Series => ({
      label: line.label,
      stroke: colour(line.colour ?? `series-${index}`),
      fill: isFilled ? colour(`series-${index}`, "22") : undefined,
      width: hasBand && index < 2 ? 1 : 2,
      points: { show: false },
      value: legend,
    });
    const time = (_: uPlot, value: number | null): string => (value === null ? "" : date(value, true));
    return {
      width: this.#element.clientWidth,
      height: HEIGHT,
      padding: [12, isTime ? 40 : 24, 0, 0],
      cursor: { drag: { x: false }, y: false },
      tzDate: (seconds) => uPlot.tzDate(new Date(1000 * seconds), "Etc/UTC"),
      scales: {
        x: { time: Boolean(isTime), distr: isLogarithmic ? 3 : 1, range: (_, low, high) => [low, high] },
        ...(hasBand ? { y: { range: (_, low, high) => this.#ySpan ?? [low, high] } } : {}),
      },
      axes: [
        { ...axis(x), size: 30, space: 70, ...(isLogarithmic ? LOGARITHMIC : {}), ...(isTime ? DATES : {}) },
        { ...axis(y), size: width },
      ],
      series: [{ label: x, value: isTime ? time : legend }, ...lines.map(series)],
      bands: hasBand ? [{ series: [1, 2], fill: colour("series-0", "22") }] : [],
      hooks: { draw: onDraw ? [onDraw] : [] },
    };
  }
}
