// The packed archive, installed in an empty folder.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync, symlinkSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { Desk, ROOT, SHARED, install, lines } from "./desk.js";

const desk = new Desk();
const { Pool, init, inspect, quote } = await install(desk.folder);
const { Design, FormError, openPoolFile } = await install(desk.folder, "stylus-clp/design");
const vectors = lines(readFileSync(`${ROOT}/tests/data/swaps.jsonl`, "utf8"));
const sample = vectors.find((vector) => vector.ideal !== null && Number(vector.ideal) > 1e9);

function assertAnswersAsClp(objects) {
  const input = objects.map((object) => JSON.stringify(object)).join("\n");
  assert.deepEqual(objects.map(quote), lines(desk.clp("quote --batch", input)));
  assert.deepEqual(objects.map(inspect), lines(desk.clp("inspect --batch", input)));
}

test("each vector is answered as clp answers it, with either Vault's rounding", () => {
  const shared = `${SHARED}/vectors/swaps.jsonl`;
  const all = existsSync(shared) ? [...vectors, ...lines(readFileSync(shared, "utf8"))] : vectors;
  assertAnswersAsClp([...all, ...all.map((vector) => ({ ...vector, vault: 3, swap_fee: "1000000000000000" }))]);
});

test("bad lines get clp's errors, and the module goes on", () => {
  const faults = [null, true, -1, 0.5, "", "0x10", "1e3", "9".repeat(80), [], ["1"], {}, 7, "é"];
  const keys = [
    "curve",
    "params",
    "balances",
    "token_in",
    "token_out",
    "amount",
    "kind",
    "decimals",
    "rates",
    "vault",
    "swap_fee",
    "fee",
  ];
  const damaged = keys.flatMap((key) => faults.map((fault) => ({ ...sample, [key]: fault })));
  assertAnswersAsClp([...damaged, null, 1, [], {}, { ...sample, note: "x".repeat(70_000) }, sample]);
  assert.match(quote(undefined).error, /not a JSON object/);
});

test("a bigint is exact, and a number that has lost digits is refused", () => {
  assert.deepEqual(
    quote({ ...sample, amount: BigInt(sample.amount), balances: sample.balances.map(BigInt) }),
    quote(sample),
  );
  assert.match(quote({ ...sample, amount: 2 ** 60 }).error, /`amount` must be a whole number/);
  const pool = new Pool(sample);
  for (const amount of [2 ** 60, -1n, 0.5, "", "0x1", "1_0", 1n << 256n])
    assert.throws(() => pool.amountOut(0, 1, amount), /amount/);
  for (const index of [-1, 0.5, NaN, 2 ** 32, "0"]) assert.throws(() => pool.amountOut(index, 1, 1n), /index/);
  assert.throws(() => pool.largestSwap(1, 1), /two different tokens/);
  assert.throws(() => new Pool({ ...sample, balances: [] }), /`balances` must have/);
});

test("a Pool quotes as a line does, and never past the exact result", () => {
  for (const vector of vectors.filter(({ ideal }) => ideal !== null)) {
    const { token_in, token_out, amount, kind, ideal } = vector;
    const pool = new Pool(vector);
    const result = pool[kind === "exact_in" ? "amountOut" : "amountIn"](token_in, token_out, BigInt(amount));
    assert.equal(String(result), quote(vector).amount);
    const floor = BigInt(ideal.split(".")[0]);
    assert(kind === "exact_in" ? result <= floor : result >= floor);
    assert.deepEqual(
      { invariant: String(pool.invariant()), price: String(pool.price(token_in, token_out)) },
      inspect(vector),
    );
  }
});

test("the largest swap can be quoted, and one more unit cannot", () => {
  for (const vector of vectors.filter(({ ideal }, index) => Number(ideal) > 1e9 && index % 20 === 0)) {
    const [pool, pair] = [new Pool({ ...vector, swap_fee: 10n ** 15n }), [vector.token_in, vector.token_out]];
    const { amountIn, amountOut } = pool.largestSwap(...pair);
    assert(amountOut > 0n && pool.amountOut(...pair, amountIn) >= amountOut && pool.amountIn(...pair, amountOut) > 0n);
    assert.throws(() => pool.amountOut(...pair, amountIn + 1n), /price range|too large/);
  }
});

test("loading again harms no pool", async () => {
  const pool = new Pool(sample);
  const before = pool.invariant();
  await init();
  assert.equal(pool.invariant(), before);
});

test("the quoting module is under 200 KB compressed, and names no folder of its builder", (t) => {
  const wasm = readFileSync(desk.path("node_modules/stylus-clp/dist/generated/quote_bg.wasm"));
  t.diagnostic(`${gzipSync(wasm).length} bytes with gzip`);
  assert(gzipSync(wasm).length < 200_000);
  assert(!wasm.includes(ROOT) && !wasm.includes("/.cargo/"));
});

test("the guide's example passes a strict type check against the archive", () => {
  const [, example] = readFileSync(`${ROOT}/docs/integrate.md`, "utf8").match(/```ts\n(.*?)```/s);
  symlinkSync(`${ROOT}/web/test/node_modules/viem`, desk.path("node_modules/viem"));
  const options = ["--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext", "--target", "es2022"];
  execFileSync(`${ROOT}/web/node_modules/.bin/tsc`, [...options, desk.write("example.mts", example)], {
    cwd: desk.folder,
    stdio: "inherit",
  });
});

const open = (text) => openPoolFile(new TextEncoder().encode(text)).form;

test("a pool file that is opened and saved is the same pool, also under another name", () => {
  const eclp = desk.read("eclp-usdc-usdt.toml");
  const files = [
    ...readdirSync(desk.folder)
      .filter((name) => name.endsWith(".toml"))
      .map(desk.read),
    eclp.replace(/peak_price.*/, 'c = "0.707106781186547"\ns = "0.707106781186548"'),
    desk
      .read("2clp-usdc-usdt.toml")
      .replace(/(min_price|sqrt_alpha).*/, 'sqrt_alpha = "0.999000000000000001"')
      .replace("version = 1", "salt = 7\nguarded = false"),
  ];
  const inspected = (text) => ({ ...desk.json(`inspect ${desk.write("pool.txt.toml", text)}`), name: "" });
  for (const text of files) {
    assert.equal(new Design(open(text)).summary.file, text);
    const { file } = new Design({ ...open(text), name: 'a "new"\nname = 1' }).summary;
    assert.deepEqual(inspected(file), inspected(text));
    assert.deepEqual(openPoolFile(Buffer.from(file)).kept, openPoolFile(Buffer.from(text)).kept);
  }
});

test("a design has the deposit that clp design gives", () => {
  desk.clp(
    "design --tokens WETH USDC --range 2000 4000 --peak 3000 --stretch 20000 --price 3100 --budget 1e6 --fee 0.3% -o made.toml",
  );
  const form = { ...open(desk.read("made.toml")), source: "", price: "3100", budget: "1e6" };
  assert.equal(new Design(form).summary.file, desk.read("made.toml"));
});

test("any value in any field gives a design or a problem, and a value that is no number names its field", () => {
  const values = [
    "",
    "x",
    "-1",
    "0",
    "1,5",
    "1e-30",
    "1e-18",
    "1e-9",
    "0.5",
    "1",
    "1e9",
    "1e30",
    "1e58",
    "1e99",
    "1/3",
  ];
  for (const name of ["eclp-usdc-usdt.toml", "2clp-weth-wbtc.toml", "3clp-usdc-usdt-dai.toml"]) {
    const form = open(desk.read(name));
    const fields = ["fee", "min_price", "max_price", "peak_price", "stretch", "price", "second_price", "budget"];
    for (const [field, value] of fields
      .filter((key) => form[key])
      .flatMap((key) => values.map((text) => [key, text]))) {
      try {
        const design = new Design({ ...form, [field]: value });
        assert.equal(design.slippages([-1, 0, 1e40, NaN]).length + design.depths([0, 1, Infinity]).length, 7);
        assert(Number(value) > 0 || value === "1/3");
      } catch (error) {
        assert(error instanceof FormError, `${field} = ${value}: ${error}`);
        if (values.indexOf(value) < 5) assert.deepEqual(Object.keys(error.problems), [field]);
      }
    }
  }
});
