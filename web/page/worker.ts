// Backtests, which may take seconds, and so run beside the page.

import { type Backtest, FormError, Market, type MarketOptions, init } from "stylus-clp/design";
import { messageOf } from "./dom.js";

export interface Job {
  prices: File;
  /** Changes with each file that is chosen. */
  serial: number;
  options: MarketOptions;
  poolFiles: string[];
}

/** For each pool its backtest or why it has none; or else what is wrong with the price file and its options. */
export type Answer = { backtests: (Backtest | string)[] } | { problems: Record<string, string> };

let read: { key: string; market: Market; done: Map<string, Backtest | string> } | undefined;

function replay(market: Market, poolFile: string): Backtest | string {
  try {
    return market.backtest(poolFile);
  } catch (error) {
    return messageOf(error);
  }
}

async function run({ prices, serial, options, poolFiles }: Job): Promise<Answer> {
  await init(new URL("design_bg.wasm", import.meta.url));
  const key = JSON.stringify([serial, options]);
  if (read?.key !== key) {
    read?.market.free();
    read = undefined;
    Market.checkSize(prices.size);
    read = { key, market: new Market(new Uint8Array(await prices.arrayBuffer()), options), done: new Map() };
  }
  const { market, done } = read;
  const backtests = poolFiles.map((file) => done.get(file) ?? replay(market, file));
  read.done = new Map(poolFiles.map((file, index) => [file, backtests[index] ?? ""]));
  return { backtests };
}

function failure(error: unknown): Answer {
  return { problems: error instanceof FormError ? error.problems : { prices: messageOf(error) } };
}

addEventListener("message", async ({ data }: MessageEvent<Job>) => postMessage(await run(data).catch(failure)));
