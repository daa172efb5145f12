import type { ModuleSource } from "./loader.js";
import { loader } from "./quote-module.js";

export { inspect, quote } from "./lines.js";
export type { Failure, InspectLine, Integer, PoolState, QuoteLine } from "./lines.js";
export { readPool } from "./live.js";
export type { Address, Client, LivePool, ReadOptions } from "./live.js";
export { Pool } from "./pool.js";
export type { ModuleSource };

/** Loads the WASM module. Node has done so already; anywhere else, await this before any other call. */
export function init(source?: ModuleSource): Promise<void> {
  return loader.load(source);
}
