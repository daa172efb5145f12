import { loader } from "./quote-module.js";

/** A whole number: a `bigint`, decimal digits, or a safe integer. */
export type Integer = bigint | string | number;

/** A pool at one moment. Its lists are in the Vault's order of tokens. */
export interface PoolState {
  /** `eclp`, `2clp` or `3clp`. */
  curve: string;
  /** With 18 decimals: `alpha`, `beta`, `c`, `s` and `lambda`; `sqrt_alpha` and `sqrt_beta`; or `root3_alpha`. */
  params: Readonly<Record<string, Integer>>;
  /** In raw units. */
  balances: readonly Integer[];
  /** 18 each, by default. */
  decimals?: readonly number[];
  /** With 18 decimals, and one each by default. */
  rates?: readonly Integer[];
  /** Needed only for a token whose provider gives a rate of exactly one. */
  has_rate_provider?: readonly boolean[];
  /** With 18 decimals, and zero by default. */
  swap_fee?: Integer;
  /** Uniswap's own fee on a hook, in millionths, by the token that is sold and then the one that is bought. */
  uniswap_fees?: readonly (readonly number[])[];
  /** Whose rounding applies: 2, the default, for Balancer V2 and Uniswap v4, or 3 for Balancer V3. */
  vault?: number;
}

/** A line of `clp inspect --batch`. */
export interface InspectLine extends PoolState {
  token_in: number;
  token_out: number;
}

/** A line of `clp quote --batch`. */
export interface QuoteLine extends InspectLine {
  kind: "exact_in" | "exact_out";
  /** In raw units. */
  amount: Integer;
}

/** Why a line has no answer. */
export interface Failure {
  error: string;
}

/** A number above 2^53 has lost digits already, so it goes as a float, which no field takes. */
function exact(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return value.toString();
  return typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : value;
}

export function toLine(object: unknown): string {
  return JSON.stringify(object, exact) ?? "null";
}

/** What `clp quote --batch` prints for a line: the other side of the swap, in raw units and with the fee. */
export function quote(line: QuoteLine): { amount: string } | Failure {
  return JSON.parse(loader.wasm.quote(toLine(line)));
}

/** What `clp inspect --batch` prints for a line: the invariant, and the price of `token_in` in `token_out`. */
export function inspect(line: InspectLine): { invariant: string; price: string } | Failure {
  return JSON.parse(loader.wasm.inspect(toLine(line)));
}
