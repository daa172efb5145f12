// Reading live pools.

import assert from "node:assert/strict";
import { test } from "node:test";
import { concat, encodeAbiParameters, erc20Abi, keccak256, numberToHex } from "viem";
import { ACCOUNT, Desk, USDC, install } from "./desk.js";

const desk = new Desk();
const { Pool, quote, readPool } = await install(desk.folder);
const client = await desk.node("--v3 --uniswap");

const PROVIDER = "0x00000000000000000000000000000000000000aA".toLowerCase();
const setRate = (rate) =>
  desk.rpc("anvil_setCode", PROVIDER, `0x67${numberToHex(rate, { size: 8 }).slice(2)}5f5260205ff3`);
await setRate(1_000_300_000_000_000_007n);

const forms = [
  "vault = 2",
  "vault = 3",
  "vault = 2\nguarded = false",
  "vault = 3\nguarded = false",
  'venue = "uniswap-v4"',
];
const pools = ["eclp-usdc-usdt", "2clp-usdc-usdt", "3clp-usdc-usdt-dai"].flatMap((name) =>
  forms.map((form, index) => {
    const text = desk
      .read(`${name}.toml`)
      .replace(/^vault = 2/m, form)
      .replace(/\[controls\].*/s, "");
    const file = desk.write(
      `${name}-${index}.toml`,
      text.replace("decimals = 6", `decimals = 6\nrate_provider = "${PROVIDER}"`),
    );
    return { file, address: desk.deploy(file).pool };
  }),
);

/** An EIP-1193 provider as a wallet has it, which wraps the node's errors. */
function wallet(meddle = () => {}) {
  const request = async ({ method, params }) => {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const { result, error } =
      (await meddle(method)) ?? (await (await fetch(desk.url, { method: "POST", body })).json());
    if (error) throw { code: -32603, message: "Internal JSON-RPC error.", data: error };
    return result;
  };
  return { request };
}

test("on each venue, a quote on what was read is what the swap then pays", async () => {
  for (const { file, address } of pools) {
    const state = await readPool(client, address);
    assert.deepEqual(await readPool(wallet(), address), state);
    assert.deepEqual([state.paused, state.stopped, state.has_rate_provider[0]], [false, false, true]);
    const held = () =>
      client.readContract({ address: state.tokens[1], abi: erc20Abi, functionName: "balanceOf", args: [ACCOUNT] });
    const before = await held();
    desk.clp(`swap ${file} --sell 1234.5 USDC --for ${state.tokens[1]} --dev-account`);
    const paid = (await held()) - before;
    assert.equal(new Pool(state).amountOut(0, 1, 1_234_500_000n), paid, file);
    assert.deepEqual(quote({ ...state, kind: "exact_in", token_in: 0, token_out: 1, amount: 1_234_500_000n }), {
      amount: String(paid),
    });
  }
});

test("a hook's quote follows Uniswap's fee, and its origin is not vouched for", async () => {
  const { file, address } = pools[4];
  const free = await readPool(client, address);
  const types = ["address", "address", "uint24", "int24", "address"].map((type) => ({ type }));
  const id = keccak256(encodeAbiParameters(types, [...free.tokens, 0, 1, address]));
  const slot = keccak256(concat([id, numberToHex(6, { size: 32 })]));
  const word = BigInt(await client.getStorageAt({ address: free.venue_address, slot }));
  await desk.rpc("anvil_setStorageAt", free.venue_address, slot, numberToHex(word | (500n << 184n)));
  desk.clp(`keepalive ${file} --dev-account`);
  const state = await readPool(client, address);
  assert.deepEqual([state.origin, state.uniswap_fees.flat()], ["unchecked", [0, 500, 0, 0]]);
  const [before, after] = [free, state].map((read) => new Pool(read).amountOut(0, 1, 10n ** 9n));
  assert.equal(after, (before * 9995n) / 10000n);
});

test("ether is a token with 18 decimals", async () => {
  const { tokens, decimals, venue } = await readPool(client, desk.deploy("eclp-eth-usdc-uniswap.toml").pool);
  assert.deepEqual([BigInt(tokens[0]), decimals, venue], [0n, [18, 6], "uniswap-v4"]);
});

test("a pool is read while its programs are stopped, and says so", async () => {
  const before = await Promise.all(pools.map(({ address }) => readPool(client, address)));
  await desk.rpc("dev_setStylusVersion", 4);
  for (const state of before) {
    assert.deepEqual(await readPool(client, state.address), { ...state, stopped: state.venue !== "uniswap-v4" });
  }
  await desk.rpc("dev_setStylusVersion", 3);
});

test("a pause shows on each venue", async () => {
  for (const { file, address } of pools.slice(0, forms.length)) {
    desk.clp(`pause ${file} --dev-account --yes`);
    assert.equal((await readPool(client, address)).paused, true);
  }
});

test("what is no pool, a broken provider and a missing block are refused by name", async () => {
  await assert.rejects(readPool(client, USDC), /not a stylus-clp pool/);
  await assert.rejects(readPool(client, ACCOUNT), /no contract/);
  await assert.rejects(readPool(client, "0x12"), /40 hex digits/);
  await assert.rejects(readPool(client, pools[0].address, { blockNumber: 1n }), /keeps only the state/);
  await assert.rejects(readPool(client, pools[0].address, { blockNumber: 10n ** 9n }), /has no block/);
  await desk.rpc("anvil_setCode", PROVIDER, "0x5f5ffd");
  for (const { address } of pools) await assert.rejects(readPool(client, address), /the rate provider of/);
  await setRate(10n ** 18n);
});

test("a node's trouble with any one request is an error, and never a wrong state", async () => {
  const faults = [{ error: { code: -32005, message: "rate limit" } }, { result: null }];
  for (const { address } of pools.slice(0, forms.length)) {
    let count = 0;
    await readPool(
      wallet(() => void count++),
      address,
    );
    for (const [index, fault] of Array.from({ length: count }, (_, step) =>
      faults.map((kind) => [step, kind]),
    ).flat()) {
      let seen = 0;
      await assert.rejects(
        readPool(
          wallet(() => (seen++ === index ? fault : undefined)),
          address,
        ),
      );
    }
  }
});

test("a block that arrives during a read starts it again", async () => {
  let calls = 0;
  const busy = wallet(async (method) => void (method === "eth_call" && calls++ === 0 && (await desk.rpc("evm_mine"))));
  assert.deepEqual(await readPool(busy, pools[5].address), await readPool(client, pools[5].address));
});
