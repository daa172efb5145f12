import { loader } from "./design-module.js";
import type * as handles from "./generated/design.js";
import type { ModuleSource } from "./loader.js";

/** Loads the WASM module. Node has done so already; anywhere else, await this before any other call. */
export function init(source?: ModuleSource): Promise<void> {
  return loader.load(source);
}

/** A token, as it is typed. */
export type TokenForm = Partial<Record<"symbol" | "address" | "decimals" | "rate" | "rate_provider", string>>;

type FileKey = "name" | "symbol" | "venue" | "curve" | "fee" | "min_price" | "max_price" | "peak_price" | "stretch";

/** A design, as it is typed. Its fields are the pool file's, and those that its curve does not use are ignored. */
export interface Form extends Partial<Record<FileKey, string>> {
  tokens: TokenForm[];
  /** The price now of the first token in the last, after rates. */
  price?: string;
  /** That of a 3-CLP's second token. */
  second_price?: string;
  /** What the first deposit is worth, in the last token. */
  budget?: string;
  /** The text of the file that was opened. Its other settings are kept, and its deposits while they still fit. */
  source?: string;
}

/** What is wrong, by field, such as `fee` or `tokens.0.address`. */
export class FormError extends Error {
  readonly problems: Record<string, string>;

  constructor(problems: Record<string, string>) {
    super(
      Object.entries(problems)
        .map(([field, problem]) => `${field}: ${problem}`)
        .join("; "),
    );
    this.problems = problems;
  }
}

function checked<T>(make: () => T): T {
  try {
    return make();
  } catch (error) {
    throw typeof error === "string" ? new FormError(JSON.parse(error)) : error;
  }
}

/** The tokens that `clp design` knows by name, at their addresses of Arbitrum One. */
export function knownTokens(): Required<TokenForm>[] {
  return JSON.parse(loader.wasm.knownTokens());
}

/** The form of a pool file, and the names of its settings that no field shows. */
export function openPoolFile(bytes: Uint8Array): { form: Form; kept: string[] } {
  return JSON.parse(loader.wasm.openPoolFile(bytes));
}

/** A design's pool file and figures. Amounts are in whole tokens, and prices are as in {@link Form}. */
export interface Summary {
  file: string;
  name: string;
  warnings: string[];
  /** For each warning, the fields of a {@link Form} that would mend it, with their values. It may have none. */
  better: Record<string, string>[];
  /** What turns a price after rates into the market's, if either token has a rate. */
  rate: number | null;
  deposits: { symbol: string; amount: string }[];
  price: number;
  /** Where the first and the last token trade. For a 3-CLP, that is while the second's balance stays. */
  range: [number, number];
  peak: number | null;
  /** The largest swaps of the first token for the last, and of the last for the first. */
  largest_sale: { paid: string; received: string };
  largest_purchase: { paid: string; received: string };
}

/** A pool just after its first deposit. */
export class Design {
  readonly #handle: handles.Design;
  readonly summary: Summary;

  /** It throws a {@link FormError}. */
  constructor(form: Form) {
    this.#handle = checked(() => new loader.wasm.Design(JSON.stringify(form)));
    this.summary = JSON.parse(this.#handle.summary());
  }

  /** At each price, the last tokens that would move it by 1% at the curve's slope there. */
  depths(prices: ArrayLike<number>): Float64Array {
    return this.#handle.depths(Float64Array.from(prices));
  }

  /**
   * What swaps lose against the price now, as a share and with the fee. A size is in last tokens, and a negative one
   * sells the first token. A swap that the pool refuses gives NaN.
   */
  slippages(sizes: ArrayLike<number>): Float64Array {
    return this.#handle.slippages(Float64Array.from(sizes));
  }

  /** Gives the design's memory back now, as the garbage collector would later. */
  free(): void {
    this.#handle.free();
  }
}

type Column = "column" | "time_column" | "third_column" | "rate_column" | "volume_column";

/** The options of `clp backtest`, as they are typed. */
export type MarketOptions = Partial<
  Record<Column | "scale" | "volume_scale" | "swap_cost" | "market_depth" | "decimal" | "zone", string> &
    Record<"invert" | "day_first" | "month_first", boolean>
>;

/** How a pool did: the figures of `clp backtest --json`, and the labels and texts of its table. */
export interface Result {
  outcome: Record<string, number>;
  figures: [string, string][];
}

/** A backtest. Its amounts are in `unit`. */
export interface Backtest {
  pool: Result;
  constant_product: Result;
  rows: number;
  /** About a thousand rows at most, each with its day, its price, and the pool's gain on holding as a share. */
  points: [number, number, number][];
  /** For each of those rows, the pool's range in the market's prices. */
  band: [number, number][];
  /** The first row's time, in seconds since 1970. */
  first_time: number;
  /** How the pool started, for a person. */
  start: string;
  unit: string;
  reading: string;
  assumption: string;
  warnings: string[];
}

/** The largest price file, which must fit the module's memory. */
const MAX_PRICE_FILE_BYTES = 256 * 2 ** 20;

/** A price file, and what is assumed of its market. */
export class Market {
  readonly #handle: handles.Market;

  /** It throws a {@link FormError}, in which the file is the field `prices`. */
  constructor(bytes: Uint8Array, options: MarketOptions = {}) {
    Market.checkSize(bytes.length);
    this.#handle = checked(() => new loader.wasm.Market(bytes, JSON.stringify(options)));
  }

  /** Refuses a file by its size, before it is read. */
  static checkSize(bytes: number): void {
    if (bytes <= MAX_PRICE_FILE_BYTES) return;
    throw new FormError({ prices: "it is larger than the limit of 256 MiB; `clp backtest` takes 1 GiB" });
  }

  /** The names by which the options can call a file's columns. */
  static columns(bytes: Uint8Array): string[] {
    Market.checkSize(bytes.length);
    return JSON.parse(loader.wasm.columnNames(bytes));
  }

  /**
   * Replays the prices on a pool file's text. With `worthAsMuchAs`, the pool starts at the first row's price, with the
   * value that the deposits of that pool file have there. Only pools that start so can be compared.
   */
  backtest(poolFile: string, worthAsMuchAs?: string): Backtest {
    return JSON.parse(this.#handle.backtest(poolFile, worthAsMuchAs));
  }

  /** Gives the market's memory back now, as the garbage collector would later. */
  free(): void {
    this.#handle.free();
  }
}
