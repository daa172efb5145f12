// Foundry's fork of `clp node`, with and without the stand-in.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync } from "node:fs";
import { test } from "node:test";
import { ACCOUNT, Desk, ROOT, install } from "./desk.js";

const desk = new Desk();
const { Pool, readPool } = await install(desk.folder);
const client = await desk.node("--v3 --uniswap");
cpSync(desk.path("solidity/ForkStandIn.sol"), desk.path("forge/test/solidity/ForkStandIn.sol"));
cpSync(`${ROOT}/web/test/Fork.t.sol`, desk.path("forge/test/Fork.t.sol"));

for (const venue of ["balancer-v2", "balancer-v3", "uniswap-v4"]) {
  test(`a swap on ${venue} pays the quote, on Balancer only with the stand-in`, async () => {
    const text = desk
      .read("eclp-usdc-usdt.toml")
      .replace(/^vault = 2/m, `venue = "${venue}"`)
      .replace(/\[controls\].*/s, "");
    const { pool, kernel } = desk.deploy(desk.write(`${venue}.toml`, text));
    desk.clp(`cache ${venue}.toml --dev-account`);
    desk.clp(`swap ${venue}.toml --sell 1000 USDC --from ${ACCOUNT} --unsigned ${venue}.json`);
    const { transactions } = JSON.parse(desk.read(`${venue}.json`));
    const [swap, state] = [transactions.pop(), await readPool(client, pool)];
    for (const { to, data } of transactions) await desk.send({ to, data });

    const QUOTE = new Pool(state).amountOut(0, 1, 10n ** 9n);
    const env = {
      ...process.env,
      ACCOUNT,
      QUOTE,
      IS_HOOK: Number(venue === "uniswap-v4"),
      KERNEL: kernel,
      TOKEN: state.tokens[1],
      TO: swap.to,
      DATA: swap.data,
    };
    const options = [
      "--offline",
      "--no-storage-caching",
      "--evm-version",
      "cancun",
      "--use",
      `${ROOT}/web/test/solc.js`,
    ];
    const forge = `${ROOT}/web/test/node_modules/.bin/forge`;
    const run = spawnSync(forge, ["test", "-vvv", "--fork-url", desk.url, ...options], {
      cwd: desk.path("forge"),
      env,
      encoding: "utf8",
    });
    assert.match(run.stdout + run.stderr, /2 passed; 0 failed/);
  });
}
