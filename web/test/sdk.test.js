// Balancer's SDK against the stock `clp node`. It is called as a black box.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as sdk from "@balancer/sdk";
import { erc20Abi, maxUint256 } from "viem";
import { ACCOUNT, Desk, WETH, install } from "./desk.js";

const desk = new Desk();
const { Pool, readPool } = await install(desk.folder);
const client = await desk.node("--v3");
const [chainId, rpcUrl, slippage] = [42161, desk.url, sdk.Slippage.fromPercentage("0.01")];
const signer = { client, owner: ACCOUNT };
const PERMIT2 = "0x000000000022D473030F116dDEE9F6B43aC78BA3";

async function launch(name, protocolVersion, type) {
  const text = desk
    .read(`${name}.toml`)
    .replace(/^vault = \d/m, `vault = ${protocolVersion}`)
    .replace(/\[controls\].*/s, "");
  const live = await readPool(client, desk.deploy(desk.write(`${name}-${protocolVersion}.toml`, text)).pool);
  for (const address of live.tokens) {
    const args = [protocolVersion === 2 ? live.venue_address : PERMIT2, maxUint256];
    await desk.send({ address, abi: erc20Abi, functionName: "approve", args });
  }
  const tokens = live.tokens.map((address, index) => ({
    address: address.toLowerCase(),
    decimals: live.decimals[index],
    index,
  }));
  return { id: live.pool_id ?? live.address, address: live.address, type, protocolVersion, tokens };
}

/** Sends an SDK's call, and returns what it did to the account's balances. For WETH that may be ether's, but for gas. */
async function changes({ to, callData, value }, addresses, wethIsEth = false) {
  const isEther = (address) => wethIsEth && address === WETH.toLowerCase();
  const held = (address) =>
    isEther(address)
      ? client.getBalance({ address: ACCOUNT })
      : client.readContract({ address, abi: erc20Abi, functionName: "balanceOf", args: [ACCOUNT] });
  const before = await Promise.all(addresses.map(held));
  const { gasUsed, effectiveGasPrice } = await desk.send({ to, data: callData, value });
  const change = async (address, index) =>
    (await held(address)) - before[index] + (isEther(address) ? gasUsed * effectiveGasPrice : 0n);
  return Promise.all(addresses.map(change));
}

/** Swaps along a path, and returns what went in and out. */
async function swap(pools, tokens, swapKind, amount, wethIsEth = false) {
  const { protocolVersion } = pools[0];
  const path = {
    pools: pools.map(({ id }) => id),
    tokens,
    protocolVersion,
    inputAmountRaw: amount,
    outputAmountRaw: amount,
  };
  const order = new sdk.Swap({ chainId, paths: [path], swapKind });
  const input = { slippage, wethIsEth, queryOutput: await order.query(rpcUrl) };
  const call =
    protocolVersion === 2
      ? order.buildCall({ ...input, sender: ACCOUNT, recipient: ACCOUNT })
      : order.buildCallWithPermit2(input, await sdk.Permit2Helper.signSwapApproval({ ...input, ...signer }));
  const [paid, received] = await changes(call, [tokens[0].address, tokens.at(-1).address], wethIsEth);
  assert.equal(
    (input.queryOutput.expectedAmountOut ?? input.queryOutput.expectedAmountIn).amount,
    swapKind ? -paid : received,
  );
  return [-paid, received];
}

const addressesOf = (pool) => [pool.address, ...pool.tokens.map(({ address }) => address)];
const amounts = (list, sign) => list.map(({ amount }) => sign * amount);

async function add(pool, request) {
  const adding = new sdk.AddLiquidity();
  const input = { ...(await adding.query({ chainId, rpcUrl, ...request }, pool)), slippage };
  const call =
    pool.protocolVersion === 2
      ? adding.buildCall({ ...input, sender: ACCOUNT, recipient: ACCOUNT })
      : adding.buildCallWithPermit2(input, await sdk.Permit2Helper.signAddLiquidityApproval({ ...input, ...signer }));
  assert(input.bptOut.amount > 0n);
  assert.deepEqual(await changes(call, addressesOf(pool)), [input.bptOut.amount, ...amounts(input.amountsIn, -1n)]);
  return { address: pool.address, decimals: 18, rawAmount: input.bptOut.amount };
}

async function remove(pool, request) {
  const removing = new sdk.RemoveLiquidity();
  const input = { ...(await removing.query({ chainId, rpcUrl, ...request }, pool)), slippage };
  const call =
    pool.protocolVersion === 2
      ? removing.buildCall({ ...input, sender: ACCOUNT, recipient: ACCOUNT })
      : removing.buildCallWithPermit(
          input,
          await sdk.PermitHelper.signRemoveLiquidityApproval({ ...input, ...signer }),
        );
  assert.deepEqual(await changes(call, addressesOf(pool)), [-input.bptIn.amount, ...amounts(input.amountsOut, 1n)]);
}

for (const version of [2, 3]) {
  const pools = [];
  for (const [name, type] of [
    ["eclp-usdc-usdt", "GyroE"],
    ["2clp-usdc-usdt", "Gyro2"],
    ["3clp-usdc-usdt-dai", "Gyro3"],
  ]) {
    test(`the SDK swaps, adds and removes on ${name} on V${version}`, async () => {
      const pool = await launch(name, version, type);
      const pair = [pool.tokens[0], pool.tokens.at(-1)];
      const ours = async () => new Pool(await readPool(client, pool.address));
      const amount = 1_000_000_000n;
      const out = (await ours()).amountOut(0, pair[1].index, amount);
      assert.deepEqual(await swap([pool], pair, sdk.SwapKind.GivenIn, amount), [amount, out]);
      const cost = (await ours()).amountIn(0, pair[1].index, amount);
      assert.deepEqual(await swap([pool], pair, sdk.SwapKind.GivenOut, amount), [cost, amount]);

      const some = { ...pair[0], rawAmount: amount };
      await remove(pool, {
        kind: "Proportional",
        bptIn: await add(pool, { kind: "Proportional", referenceAmount: some }),
      });
      pools.push(pool);
    });
  }

  test(`the SDK swaps through two pools on V${version}`, async () => {
    const [[usdc, usdt], dai] = [pools[0].tokens, pools[2].tokens[1]];
    const [, received] = await swap([pools[0], pools[2]], [usdc, usdt, dai], sdk.SwapKind.GivenIn, 10n ** 9n);
    assert(received > 990n * 10n ** 18n);
  });

  test(`the SDK pays and is paid in ether on V${version}`, async () => {
    const pool = await launch("2clp-weth-wbtc", version, "Gyro2");
    const [wbtc, weth] = pool.tokens;
    const [paid, bought] = await swap([pool], [weth, wbtc], sdk.SwapKind.GivenIn, 10n ** 18n, true);
    const [, back] = await swap([pool], [wbtc, weth], sdk.SwapKind.GivenIn, bought, true);
    assert(paid === 10n ** 18n && back < paid && back > (paid * 98n) / 100n);
  });
}
