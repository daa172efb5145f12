// Backtests, which may take seconds, and so run beside the page.

import { type Backtest, FormError, Market, type MarketOptions, init } from "stylus-clp/design";
import { messageOf } from "./dom.js";

export interface Job {
  prices: File;
  /** Changes with each file that is chosen. */
  serial: number;
  options: MarketOptions;
  poolFiles: string[];
  /** Whether each pool starts at the first price, with the first pool's value. */
  startsAtMarket: boolean;
}

/** For each pool its backtest or why it has none; or else what is wrong with the price file and its options. */
type Result = { backtests: (Backtest | string)[] } | { problems: Record<string, string> };

export type Answer = Result & { columns: string[] };

let read: { key: string; market: Market; done: Map<string, Backtest | string> } | undefined;

let named = { serial: -1, columns: [] as string[] };

function replay(market: Market, poolFile: string, first?: string): Backtest | string {
  try {
    return market.backtest(poolFile, first);
  } catch (error) {
    return messageOf(error);
  }
}

async function run({ prices, serial, options, poolFiles, startsAtMarket }: Job): Promise<Result> {
  await init(new URL("design_bg.wasm", import.meta.url));
  const key = JSON.stringify([serial, options]);
  if (read?.key !== key) {
    read?.market.free();
    read = undefined;
    if (named.serial !== serial) named = { serial: -1, columns: [] };
    Market.checkSize(prices.size);
    const bytes = new Uint8Array(await prices.arrayBuffer());
    if (named.serial !== serial) named = { serial, columns: Market.columns(bytes) };
    read = { key, market: new Market(bytes, options), done: new Map() };
  }
  const [{ market, done }, first] = [read, startsAtMarket ? poolFiles[0] : undefined];
  const backtests = poolFiles.map((file) => done.get(file + first) ?? replay(market, file, first));
  read.done = new Map(poolFiles.map((file, index) => [file + first, backtests[index] ?? ""]));
  return { backtests };
}

function failure(error: unknown): Result {
  return { problems: error instanceof FormError ? error.problems : { prices: messageOf(error) } };
}

addEventListener("message", async ({ data }: MessageEvent<Job>) => {
  const result = await run(data).catch(failure);
  postMessage({ ...result, columns: named.columns } satisfies Answer);
});
