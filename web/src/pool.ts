import type { Pool as Handle } from "./generated/quote.js";
import { type Integer, type PoolState, toLine } from "./lines.js";
import { loader } from "./quote-module.js";

/** WASM would turn 0.5, NaN and 2^32 into the index 0. */
function index(token: number): number {
  if (token !== 0 && token !== 1 && token !== 2) throw new RangeError("a token's index must be 0, 1 or 2");
  return token;
}

function digits(amount: Integer): string {
  if (typeof amount === "bigint" && amount >= 0n) return amount.toString();
  const isExact = typeof amount === "string" || Number.isSafeInteger(amount);
  if (isExact && /^\d+$/.test(String(amount))) return String(amount);
  throw new RangeError("an amount must be a bigint, decimal digits or a safe integer, and not negative");
}

/**
 * A pool at one moment, for many quotes. Amounts are in raw units, and tokens are indices in the Vault's order.
 * What the pool would refuse is thrown. The package remembers derived curves, so new balances are cheap.
 */
export class Pool {
  readonly #handle: Handle;

  constructor(state: PoolState) {
    this.#handle = new loader.wasm.Pool(toLine({ ...state, token_in: 0, token_out: 1 }));
  }

  /** What the pool pays for `amountIn`, which includes the fee. */
  amountOut(tokenIn: number, tokenOut: number, amountIn: Integer): bigint {
    return BigInt(this.#handle.quote(false, index(tokenIn), index(tokenOut), digits(amountIn)));
  }

  /** What `amountOut` costs, with the fee. */
  amountIn(tokenIn: number, tokenOut: number, amountOut: Integer): bigint {
    return BigInt(this.#handle.quote(true, index(tokenIn), index(tokenOut), digits(amountOut)));
  }

  /** The most that can be sold, and what that buys. Each can be quoted as it is. */
  largestSwap(tokenIn: number, tokenOut: number): { amountIn: bigint; amountOut: bigint } {
    const [paid, received] = this.#handle.largestSwap(index(tokenIn), index(tokenOut)) as [string, string];
    return { amountIn: BigInt(paid), amountOut: BigInt(received) };
  }

  /** The marginal price of one whole token `base` in token `quote`, with 18 decimals and without the fee. */
  price(base: number, quote: number): bigint {
    return BigInt(this.#handle.price(index(base), index(quote)));
  }

  /** The invariant, with 18 decimals and rounded down. */
  invariant(): bigint {
    return BigInt(this.#handle.invariant());
  }

  /** Gives the pool's memory back now, as the garbage collector would later. */
  free(): void {
    this.#handle.free();
  }
}
