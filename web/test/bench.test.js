// Quotes of one E-CLP, by the packed archive and by @balancer-labs/balancer-maths, which is called as a black box.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Vault } from "@balancer-labs/balancer-maths";
import { Desk, ROOT, install } from "./desk.js";

const desk = new Desk();
const { Pool, quote, readPool } = await install(desk.folder);

/** The microseconds of a call, in the best of several rounds. */
function time(call) {
  const round = () => {
    const start = performance.now();
    for (let step = 0n; step < 5000n; step++) call(10n ** 21n + step * 10n ** 18n);
    return (performance.now() - start) / 5;
  };
  return Math.min(...Array.from({ length: 7 }, round));
}

test("an E-CLP is quoted at least three times as fast as by balancer-maths", async (t) => {
  const client = await desk.node("--v3");
  const address = desk.deploy("eclp-dai-usdc-v3.toml").pool;
  const state = await readPool(client, address);
  const abi = JSON.parse(readFileSync(`${ROOT}/abi/IClpV3Pool.json`));
  const read = (functionName) => client.readContract({ address, abi, functionName });
  const [fixed, moving] = [await read("getGyroECLPPoolImmutableData"), await read("getGyroECLPPoolDynamicData")];
  const theirState = {
    ...fixed,
    ...moving,
    poolType: "GYROE",
    poolAddress: address,
    scalingFactors: fixed.decimalScalingFactors,
    swapFee: moving.staticSwapFeePercentage,
    aggregateSwapFee: 0n,
  };
  const [vault, pool, [tokenOut, tokenIn]] = [new Vault(), new Pool(state), state.tokens];
  const { curve, params, balances, decimals, swap_fee } = state;
  const line = JSON.parse(
    JSON.stringify({ curve, params, balances, decimals, swap_fee, vault: 3 }, (_, value) =>
      typeof value === "bigint" ? String(value) : value,
    ),
  );
  const ways = {
    "balancer-maths": (amountRaw) => vault.swap({ amountRaw, tokenIn, tokenOut, swapKind: 0 }, theirState),
    Pool: (amount) => pool.amountOut(1, 0, amount),
    quote: (amount) => quote({ ...line, kind: "exact_in", token_in: 1, token_out: 0, amount }).amount,
  };
  const answers = Object.values(ways).map((way) => Number(way(10n ** 21n)));
  assert(
    answers.every((answer) => Math.abs(answer - answers[0]) <= 1),
    `the answers differ: ${answers}`,
  );

  const [theirs, ours, byLine] = Object.values(ways).map(time);
  t.diagnostic(`balancer-maths ${theirs.toFixed(1)} µs, Pool ${ours.toFixed(1)} µs, quote ${byLine.toFixed(1)} µs`);
  assert(theirs >= 3 * ours);
});
