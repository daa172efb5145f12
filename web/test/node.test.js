// `clp node`, as viem and a browser use it.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as viem from "viem";
import { ACCOUNT, Desk, USDC, WETH } from "./desk.js";

const desk = new Desk();
const client = await desk.node("--balancer --allow-origin http://localhost:5173/");
const MULTICALL = "0xcA11bde05977b3631167028862bE2a173976CA11";
const ARB_SYS = "0x0000000000000000000000000000000000000064";

const call = (address, signature, ...args) => ({
  address,
  abi: viem.parseAbi([`function ${signature}`]),
  functionName: signature.split("(")[0],
  args,
});
const read = (...parts) => client.readContract(call(...parts));
const transfer = (amount) => desk.send(call(USDC, "transfer(address, uint256)", MULTICALL, amount));

test("Multicall3 answers, also on a node without any other contract", async () => {
  const contracts = [call(USDC, "decimals() view returns (uint8)"), call(USDC, "nothing() view returns (uint8)")];
  const results = await client.multicall({ contracts });
  assert.deepEqual(
    results.map(({ result, status }) => [result, status]),
    [
      [6, "success"],
      [undefined, "failure"],
    ],
  );
  const aggregate = "aggregate((address, bytes)[]) view returns (uint256, bytes[])";
  assert.deepEqual(await read(MULTICALL, aggregate, [[USDC, "0x313ce567"]]), [
    await client.getBlockNumber(),
    [viem.pad("0x06")],
  ]);
  await assert.rejects(read(MULTICALL, aggregate, [[USDC, "0x00"]]), /Multicall3: call failed/);
  const bare = await new Desk().node("");
  assert.deepEqual(
    await bare.multicall({ contracts: [call(MULTICALL, "getChainId() view returns (uint256)")], allowFailure: false }),
    [42161n],
  );
});

test("WETH wraps and unwraps, and all of it has ether behind it", async () => {
  const held = () => read(WETH, "balanceOf(address) view returns (uint256)", ACCOUNT);
  const before = await held();
  await desk.send({ ...call(WETH, "deposit() payable"), value: 5n });
  await desk.send({ to: WETH, value: 2n });
  assert.equal(await held(), before + 7n);
  await desk.send(call(WETH, "withdraw(uint256)", before));
  assert.equal(await held(), 7n);
  assert.equal(await client.getBalance({ address: WETH }), await read(WETH, "totalSupply() view returns (uint256)"));
});

test("a filter reports each match once, also after a revert to a snapshot", async () => {
  const event = viem.parseAbiItem("event Transfer(address indexed from, address indexed to, uint256 value)");
  await transfer(1n);
  const filter = await client.createEventFilter({ address: USDC, event, args: { to: MULTICALL } });
  const blocks = await client.createBlockFilter();
  const changes = async () => (await client.getFilterChanges({ filter })).map((log) => log.args.value);
  const [snapshot, receipts] = [await desk.rpc("evm_snapshot"), [await transfer(2n), await transfer(3n)]];
  assert.deepEqual(
    await client.getFilterChanges({ filter: blocks }),
    receipts.map((receipt) => receipt.blockHash),
  );
  await desk.send({ to: WETH, value: 2n });
  assert.deepEqual([await changes(), await changes()], [[2n, 3n], []]);
  await desk.rpc("evm_revert", snapshot);
  await transfer(4n);
  assert.deepEqual(await changes(), [4n]);
  const all = await client.createEventFilter({ address: USDC, event, args: { to: MULTICALL }, fromBlock: 0n });
  assert.equal((await client.getFilterLogs({ filter: all })).length, 2);
  assert.equal(await client.uninstallFilter({ filter }), true);
  await assert.rejects(changes(), /filter not found/);
});

test("what the node signs recovers to each of its accounts", async () => {
  const data = {
    domain: { name: "x", chainId: 42161 },
    types: { Note: [{ name: "n", type: "uint256[]" }] },
    primaryType: "Note",
    message: { n: [1n << 200n] },
  };
  for (const account of await client.getAddresses()) {
    assert.equal(
      await viem.recoverMessageAddress({
        message: "é",
        signature: await client.signMessage({ account, message: "é" }),
      }),
      account,
    );
    assert.equal(
      await viem.recoverMessageAddress({ message: "a", signature: await desk.rpc("eth_sign", account, "0x61") }),
      account,
    );
    assert.equal(
      await viem.recoverTypedDataAddress({ ...data, signature: await client.signTypedData({ ...data, account }) }),
      account,
    );
    for (const fee of [{ gasPrice: 10n ** 9n }, { maxFeePerGas: 10n ** 9n }]) {
      const serializedTransaction = await client.signTransaction({ account, to: account, ...fee });
      assert.equal(await viem.recoverTransactionAddress({ serializedTransaction }), account);
      assert.equal(viem.parseTransaction(serializedTransaction)[Object.keys(fee)[0]], 10n ** 9n);
      await client.sendRawTransaction({ serializedTransaction });
    }
  }
  await assert.rejects(client.signMessage({ account: USDC, message: "a" }), /not one of eth_accounts/);
});

test("ArbSys agrees with the RPC", async () => {
  const { number, parentHash } = await client.getBlock();
  assert.equal(await read(ARB_SYS, "arbBlockNumber() view returns (uint256)"), number);
  assert.equal(await read(ARB_SYS, "arbChainID() view returns (uint256)"), 42161n);
  assert.equal(await read(ARB_SYS, "arbBlockHash(uint256) view returns (bytes32)", number - 1n), parentHash);
  await assert.rejects(read(ARB_SYS, "arbBlockHash(uint256) view returns (bytes32)", number), /revert/);
});

test("a parameter that would be ignored is refused", async () => {
  const tx = { from: ACCOUNT, to: USDC, data: "0x313ce567" };
  const { transactionHash } = await transfer(1n);
  const refused = [
    ["block overrides", "eth_call", tx, "latest", {}, { time: "0x1" }],
    ["block overrides", "eth_estimateGas", tx, "latest", null, { number: "0x1" }],
    ["movePrecompileToAddress", "eth_call", tx, "latest", { [USDC]: { movePrecompileToAddress: WETH } }],
    ["precompile", "eth_call", tx, "latest", { [ARB_SYS]: { code: "0x00" } }],
    ["both state and stateDiff", "eth_call", tx, "latest", { [USDC]: { state: {}, stateDiff: {} } }],
    ["authorizationList", "eth_sendTransaction", { ...tx, authorizationList: [{}] }],
    ["maxFeePerBlobGas", "eth_call", { ...tx, maxFeePerBlobGas: "0x1" }],
    ["chainId", "eth_sendTransaction", { ...tx, chainId: "0x1" }],
    ["input and data", "eth_call", { ...tx, input: "0x00" }],
    ["base fee", "eth_call", { ...tx, gasPrice: "0x1" }],
    [
      "tracerConfig",
      "debug_traceTransaction",
      transactionHash,
      { tracer: "callTracer", tracerConfig: { onlyTopCall: true } },
    ],
    ["at most 0", "evm_mine", 1_900_000_000],
    ["unknown block", "eth_getLogs", { blockHash: transactionHash }],
  ];
  for (const [cause, ...request] of refused)
    await assert.rejects(desk.rpc(...request), ({ details }) => details.includes(cause), cause);
  assert.equal(await desk.rpc("eth_call", tx, "latest", { [ACCOUNT]: { nonce: "0x99" } }, null), viem.pad("0x06"));
});

test("only a page of an allowed origin is answered", async () => {
  const ask = async (origin, method = "POST") => {
    const body = method === "POST" ? { body: '{"method":"evm_mine"}' } : {};
    const { status, headers } = await fetch(desk.url, {
      method,
      headers: { origin, "access-control-request-headers": "content-type" },
      ...body,
    });
    return [status, headers.get("access-control-allow-origin"), headers.get("access-control-allow-headers")];
  };
  const height = await client.getBlockNumber();
  for (const origin of ["http://localhost:5174", "null"]) assert.deepEqual(await ask(origin), [403, null, null]);
  assert.equal(await client.getBlockNumber(), height);
  assert.deepEqual(await ask("http://localhost:5173", "OPTIONS"), [204, "http://localhost:5173", "content-type"]);
  assert.deepEqual(await ask("http://localhost:5173"), [200, "http://localhost:5173", "content-type"]);
  assert.throws(() => desk.clp("node --allow-origin localhost"), /a scheme, a host and a port/);
});

test("a record that may be of the real chain is not overwritten", () => {
  const name = "2clp-usdc-usdt.42161.deployment.json";
  const real = JSON.stringify({
    ...desk.deploy("eclp-usdc-usdt.toml"),
    pool: viem.pad("0x99", { size: 20 }),
    creator: USDC,
  });
  desk.write(name, real);
  assert.throws(() => desk.deploy("2clp-usdc-usdt.toml"), /may record a pool on the real arbitrum-one/);
  assert.equal(desk.read(name), real);
});
