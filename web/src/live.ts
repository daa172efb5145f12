import type { PoolState } from "./lines.js";
import { loader } from "./quote-module.js";

/** An account's address. */
export type Address = `0x${string}`;

/** A viem client, or any EIP-1193 provider. Their types of `request` differ, and this one fits all. */
export interface Client {
  request(request: never): Promise<unknown>;
}

/** How to read a pool. */
export interface ReadOptions {
  /** The latest block, by default. */
  blockNumber?: bigint;
}

/** A deployed pool in one block. `Pool`, `quote` and `inspect` take it as it is. */
export interface LivePool extends PoolState {
  address: Address;
  /** Nothing here proves who made the pool, and a forged one can take what it is paid. `clp verify ADDRESS` does. */
  origin: "unchecked";
  block_number: bigint;
  venue: "balancer-v2" | "balancer-v3" | "uniswap-v4";
  /** The Vault or the PoolManager that the pool names. Check that it is the one you trade on. */
  venue_address: Address;
  /** A Balancer V2 pool's id. */
  pool_id: `0x${string}` | null;
  /** A Balancer V3 pool's hooks contract. It may change a swap's fee or result, and no quote here knows how. */
  hooks: Address | null;
  /** The zero address is ether. */
  tokens: Address[];
  /** Whether the pool or its Vault is paused. Swaps fail while it is. */
  paused: boolean;
  /** Whether every Stylus program that could price a swap has stopped. Swaps fail while they have. A hook with an EVM kernel never stops. */
  stopped: boolean;
  params: Record<string, bigint>;
  balances: bigint[];
  decimals: number[];
  rates: bigint[];
  has_rate_provider: boolean[];
  swap_fee: bigint;
  vault: 2 | 3;
}

/** The pauses before each new attempt, in milliseconds, while a node lacks the latest block's state. */
const PAUSES = [50, 200, 500, 1500];

function send(client: Client, method: string, params: unknown[]): Promise<unknown> {
  return client.request({ method, params } as never);
}

/** Whether a node's error passes a test. Libraries and wallets wrap it, and their words are not the node's. */
function says(error: unknown, test: (code: number, message: string) => boolean, depth = 0): boolean {
  if (typeof error !== "object" || error === null || depth > 8) return false;
  const { code, details, message, cause, data, error: inner } = error as Record<string, unknown>;
  if (typeof code === "number" && test(code, String(details ?? message))) return true;
  return [cause, data, inner].some((wrapped) => says(wrapped, test, depth + 1));
}

/** A request's result, or null for a call that ran and failed. Trouble with the node is never taken for that. */
async function answer(client: Client, request: string, block: string): Promise<string | null> {
  const [method, ...params] = JSON.parse(request) as [string, ...unknown[]];
  let result: unknown;
  try {
    result = await send(client, method, [...params, block]);
  } catch (error) {
    if (method === "eth_call" && says(error, loader.wasm.isFailedCall)) return null;
    throw error;
  }
  if (typeof result !== "string") throw new Error(`the node gave no result for ${method}`);
  return result;
}

async function readAt(client: Client, address: string, tag: string): Promise<LivePool> {
  const block = (await send(client, "eth_getBlockByNumber", [tag, false])) as Record<string, string> | null;
  if (!block?.number || !block.timestamp) throw new Error(`the node has no block ${tag}`);
  const { number, timestamp } = block;
  const answers: Record<string, string | null> = {};
  for (;;) {
    const { requests, result } = JSON.parse(loader.wasm.readPool(address, BigInt(timestamp), JSON.stringify(answers)));
    if (result) {
      const params = Object.entries<string>(result.params).map(([name, value]) => [name, BigInt(value)]);
      return {
        ...result,
        block_number: BigInt(number),
        params: Object.fromEntries(params),
        balances: result.balances.map(BigInt),
        rates: result.rates.map(BigInt),
        swap_fee: BigInt(result.swap_fee),
      };
    }
    const ask = async (request: string): Promise<void> => {
      answers[request] = await answer(client, request, number);
    };
    await Promise.all((requests as string[]).map(ask));
  }
}

/**
 * Reads a pool on any venue, all from one block. It calls no Stylus program, so it works while they are stopped. It
 * fails while a rate provider does. It checks neither the pool's code nor its factory, and `origin` says so.
 */
export async function readPool(client: Client, address: string, options: ReadOptions = {}): Promise<LivePool> {
  if (typeof address !== "string") throw new TypeError("the pool's address must be a string");
  if (options.blockNumber !== undefined) return readAt(client, address, `0x${options.blockNumber.toString(16)}`);
  for (const pause of PAUSES) {
    try {
      return await readAt(client, address, "latest");
    } catch (error) {
      if (!says(error, loader.wasm.isMissingState)) throw error;
    }
    await new Promise((resume) => setTimeout(resume, pause));
  }
  return readAt(client, address, "latest");
}
