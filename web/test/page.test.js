// The designer, as `clp ui` serves it, in headless Chromium. With CLP_UPDATE set, it takes the README's screenshot.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { after, test } from "node:test";
import { chromium } from "playwright-core";
import { Desk, ROOT, install } from "./desk.js";

const desk = new Desk();
const origin = await desk.serve("ui");
const browser = await chromium.launch({
  executablePath:
    process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic"],
});
after(() => browser.close());

/** Made-up hourly prices near one, from a seed. */
function prices(rows) {
  let [seed, gap] = [2026, 0];
  const row = (_, hour) => {
    seed = (seed * 48271) % 2147483647;
    gap = 0.97 * gap + (seed / 2147483647 - 0.5) * 6e-4;
    return `${1_760_000_000 + 3600 * hour},${(1 + gap).toFixed(6)},${hour}`;
  };
  return ["time,usdc,volume", ...Array.from({ length: rows }, row)].join("\n");
}
desk.write("prices.csv", prices(720));

/** Runs a test on a new page, which must raise no error and ask no other server. */
function onPage(name, run, viewport = { width: 1400, height: 900 }) {
  test(name, async (t) => {
    const [page, troubles] = [await browser.newPage({ viewport }), []];
    page.on("pageerror", (error) => troubles.push(error));
    page.on("console", (message) => message.type() === "error" && troubles.push(message.text()));
    page.on("request", (request) => request.url().startsWith(origin) || troubles.push(request.url()));
    await page.goto(origin);
    await page.locator("#designs td").first().waitFor();
    await run(page, t);
    assert.deepEqual(troubles, []);
    await page.close();
  });
}

const field = (page, name) => page.locator(`[name="${name}"]`);
const problem = (page, name) => page.locator(`[data-field="${name}"] .problem`);
const table = (page, id) =>
  page
    .locator(`#${id} tbody tr`)
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim())));
const replayed = (page) => page.locator('#replay[aria-busy="false"]').waitFor();

async function fill(page, values) {
  for (const [name, value] of Object.entries(values)) await field(page, name).fill(value);
}

async function save(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  await download.saveAs(desk.path(name));
  return desk.read(name);
}

async function loadPrices(page) {
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "prices.csv"));
    return transfer;
  }, desk.read("prices.csv"));
  await page.dispatchEvent("#drop", "drop", { dataTransfer });
  assert.match(await problem(page, "prices").textContent(), /several columns.*Name one with “Price column”/);
  assert.deepEqual(await page.locator("#column option").allTextContents(), [
    "found by itself",
    "time",
    "usdc",
    "volume",
  ]);
  await field(page, "column").selectOption("usdc");
  await replayed(page);
}

onPage("a design is saved, clp deploys it, and clp backtest gives the page's figures", async (page) => {
  await page.click("#pin");
  await fill(page, { min_price: "0.9985", max_price: "1.0012", stretch: "3500", fee: "0.02%", price: "1.0001" });
  await loadPrices(page);
  await save(page, "new.toml");
  const shown = await table(page, "figures");
  const printed = desk
    .clp("backtest new.toml --prices prices.csv --column usdc --start market")
    .split("\n")
    .map((line) => line.trim().split(/ {2,}/));
  assert.equal(shown.length, 11);
  assert.deepEqual(
    shown.map(([label, own, , baseline]) => [label, own, baseline]),
    printed.filter((cells) => cells.length === 3),
  );
  assert.notEqual(shown[0][1], shown[0][2]);
  if (process.env.CLP_UPDATE) {
    await page.click("#market summary");
    await page.evaluate(() => scrollTo(0, 0));
    await page.screenshot({ path: `${ROOT}/docs/designer.png`, fullPage: true });
  }

  await desk.node("--v3 --uniswap");
  const { readPool, Pool } = await install(desk.folder);
  const price = new Pool(await readPool(desk.client, desk.deploy("new.toml").pool)).price(0, 1);
  assert(Math.abs(Number(price) / 1e18 - 1.0001) < 1e-9);
  for (const [curve, venue] of [
    ["2clp", "balancer-v3"],
    ["3clp", "uniswap-v4"],
    ["ccmm", "balancer-v2"],
  ]) {
    await page.selectOption("#curve", curve);
    await page.selectOption("#venue", venue);
    await save(page, `${curve}.toml`);
    assert.equal((await readPool(desk.client, desk.deploy(`${curve}.toml`).pool)).venue, venue);
  }
});

onPage("a redraw of three designs takes under 50 ms", async (page, t) => {
  for (const stretch of ["500", "9000"]) {
    await page.click("#pin");
    await fill(page, { stretch });
  }
  await loadPrices(page);
  const times = await page.evaluate(async () => {
    const [slider, taken] = [document.querySelector('[data-field="stretch"] [type="range"]'), []];
    for (let step = 0; step < 41; step++) {
      await new Promise(requestAnimationFrame);
      const start = performance.now();
      slider.value = 400 + 5 * step;
      slider.dispatchEvent(new Event("input", { bubbles: true }));
      // A message is delivered once the frame is painted.
      const { port1, port2 } = new MessageChannel();
      await new Promise((resume) => (port1.addEventListener("message", resume), port1.start(), port2.postMessage(0)));
      taken.push(performance.now() - start);
    }
    return taken.toSorted((a, b) => a - b);
  });
  t.diagnostic(`median ${times[20].toFixed(1)} ms, slowest ${times[40].toFixed(1)} ms`);
  assert.equal(await field(page, "stretch").inputValue(), "3980");
  assert(times[20] < 50);
});

onPage("dragging a handle moves the range and the deposit", async (page) => {
  const [before, { x, y, width }] = [
    await table(page, "designs"),
    await page.locator('[data-moves="max_price"]').boundingBox(),
  ];
  await page.mouse.move(x + width / 2, y + 50);
  await page.mouse.down();
  await page.mouse.move(x - 60, y + 50, { steps: 5 });
  await page.mouse.up();
  const high = Number(await field(page, "max_price").inputValue());
  assert(high > 1 && high < 1.0015, String(high));
  assert.notDeepEqual((await table(page, "designs"))[4], before[4]);
});

onPage("a bad value gets a message beside its field, and cannot be saved", async (page) => {
  await page.locator(".token summary").first().click();
  const cases = [
    ["min_price", "0,9", /comma/],
    ["min_price", "1e-13", /1e-12/],
    ["max_price", "0.5", /above the lowest/],
    ["stretch", "0.5", /between 1 and 1e8/],
    ["fee", "11%", /maximum/],
    ["price", "", /needs a value/],
    ["budget", "1e40", /too large/],
    ["tokens.0.decimals", "19", /at most 18/],
    ["tokens.0.address", "0xaf88d065e77c8cC2239327C5EDb3A432268e583A", /checksum/],
  ];
  for (const [name, value, cause] of cases) {
    const valid = await field(page, name).inputValue();
    await field(page, name).fill(value);
    assert.match(await problem(page, name).textContent(), cause);
    assert(await page.isDisabled("#save"));
    await field(page, name).fill(valid);
    assert.deepEqual([await problem(page, name).count(), await page.isDisabled("#save")], [0, false]);
  }
  await page.setInputFiles("#open", desk.path("prices.csv"));
  assert.match(await problem(page, "source").textContent(), /prices.csv: line 1/);
  assert.equal(await field(page, "stretch").inputValue(), "2000");
});

onPage("an opened file keeps its settings, and its text stays text", async (page) => {
  const name = '<img src=x onerror="document.title=1">';
  const text = desk
    .read("eclp-dai-usdc-v3.toml")
    .replace('symbol = "USDC"', `symbol = '${name}'`)
    .replace('"E-CLP DAI/USDC"', `'${name}'`);
  await page.setInputFiles("#open", desk.path(desk.write("odd.toml", text)));
  await page.locator("#kept").waitFor();
  await page.click("#pin");
  await loadPrices(page);
  for (const id of ["designs", "units", "reading", "file"])
    assert((await page.textContent(`#${id}`)).includes(name), id);
  assert.deepEqual([await page.locator("img").count(), await page.title()], [0, "stylus-clp designer"]);
  assert.equal(await save(page, "same.toml"), text);
  await fill(page, { fee: "0.01%" });
  assert.match(await save(page, "other.toml"), /chain = "dev".*unbalanced_liquidity.*deposit = "400000"/s);
  await page.selectOption("#venue", "balancer-v2");
  assert.match(await problem(page, "venue").textContent(), /donations/);
  await page.click("#forget");
  assert.equal(await problem(page, "venue").count(), 0);
});

const row = async (page, label) => (await table(page, "designs")).find((cells) => cells[0] === label)[1];
const PROVIDER = "0x00000000000000000000000000000000000aBCdE";

onPage("a change of tokens asks for the price, and the range follows it", async (page) => {
  await page.selectOption("#token-0", "WETH");
  assert.match(await problem(page, "price").textContent(), /one WETH cost in USDT/);
  assert(await page.isDisabled("#save"));
  await page.reload();
  assert.match(await problem(page, "price").textContent(), /one WETH cost in USDT/);
  assert(await page.isDisabled("#save"));
  await field(page, "price").pressSequentially("3000");
  assert.equal(await row(page, "range"), "2,994.01 to 3,006.01");
  assert.match(await save(page, "weth.toml"), /at a price of 3000\./);
  await page.locator(".token summary").first().click();
  await field(page, "tokens.0.address").fill(PROVIDER);
  assert(await page.isDisabled("#save"));
});

onPage("each preset gives a pool, and a rated one has both prices and needs its provider", async (page) => {
  await page.click("text=A volatile pair");
  assert(await page.isDisabled("#save"));
  await fill(page, { price: "2000" });
  assert.deepEqual([await row(page, "range"), await page.locator("#warnings li").count()], ["1,250 to 3,200", 0]);

  await page.click("text=A staked token");
  assert.match(await problem(page, "tokens.0.rate").textContent(), /give the rate/);
  await fill(page, { "tokens.0.rate": "1.2" });
  assert.match(await problem(page, "tokens.0.rate_provider").textContent(), /needs its provider/);
  assert(await page.isDisabled("#save"));
  await fill(page, { "tokens.0.rate_provider": PROVIDER });
  assert.equal(await field(page, "market_price").inputValue(), "1.2");
  assert.equal(await row(page, "range"), "1.1964 to 1.2036 (0.997 to 1.003 after rates)");
  await fill(page, { market_price: "1.2012" });
  assert.equal(await row(page, "price"), "1.2012 (1.001 after rates)");
  await save(page, "staked.toml");
  assert(Math.abs(Number(desk.json("inspect staked.toml").prices[0].price) / 1e18 - 1.2012) < 1e-9);

  await page.click("text=A pegged pair");
  assert.deepEqual([await row(page, "range"), await page.isVisible("#market_price")], ["0.998 to 1.002", false]);
  const notes = await page.locator("#design .note").allTextContents();
  for (const start of ["An E-CLP", "The peak is", "More stretch"])
    assert(notes.some((note) => note.trim().startsWith(start)));
});

onPage("one click applies the value that a warning names", async (page) => {
  const cases = [
    [{ stretch: "50" }, "stretch", "1000"],
    [{ fee: "0.05" }, "fee", "0.05%"],
    [{ peak_price: "1.1" }, "peak_price", "0.999998"],
    [{ price: "2" }, "max_price", "2.004004"],
  ];
  for (const [values, name, better] of cases) {
    await fill(page, values);
    await page.click("#warnings button");
    assert.deepEqual([await field(page, name).inputValue(), await page.locator("#warnings li").count()], [better, 0]);
  }
  await page.click("text=A staked token");
  await fill(page, { "tokens.0.rate": "1.2", "tokens.0.rate_provider": PROVIDER, price: "1.2" });
  assert.match(await page.textContent("#warnings"), /would start at 1.44/);
  await page.click("#warnings button");
  assert.equal(await row(page, "price"), "1.2 (1 after rates)");
});

onPage("handles and sliders cannot cross, and the chart marks the price now", async (page) => {
  const shape = () =>
    Promise.all(
      ["min_price", "peak_price", "max_price"].map(async (name) => Number(await field(page, name).inputValue())),
    );
  const left = async (selector) => (await page.locator(selector).boundingBox()).x;
  await fill(page, { price: "1.001" });
  const [peak, high] = [(await left('[data-moves="peak_price"]')) + 11, (await left('[data-moves="max_price"]')) + 11];
  assert(Math.abs((await left("#now")) - (peak + high) / 2) < 2);
  assert.equal(await page.textContent("#now"), "now 1.001");
  for (const [name, pixels] of [
    ["min_price", 400],
    ["peak_price", 400],
    ["max_price", -400],
  ]) {
    const { x, y } = await page.locator(`[data-moves="${name}"]`).boundingBox();
    await page.mouse.move(x + 11, y + 50);
    await page.mouse.down();
    await page.mouse.move(x + pixels, y + 50, { steps: 5 });
    await page.mouse.up();
    const [low, middle, highest] = await shape();
    assert(low < middle && middle < highest, `${name}: ${await shape()}`);
  }
  await page.locator('[data-field="min_price"] [type="range"]').fill("1000");
  assert((await shape())[0] < (await shape())[1]);
});

onPage("a reload and a link keep the design, with an opened file's settings", async (page) => {
  const text = desk.read("eclp-eth-usdc-uniswap.toml").replace("version = 1", "version = 1\nstylus = false");
  await page.setInputFiles("#open", desk.path(desk.write("own.toml", text)));
  await page.locator("#kept").waitFor();
  await fill(page, { stretch: "2500" });
  const [saved, link] = [await save(page, "first.toml"), page.url()];
  assert.match(saved, /stylus = "false".*stretch = "2500"/s);
  await page.reload();
  assert.equal(await save(page, "second.toml"), saved);
  await page.click("text=A pegged pair");
  await page.goto(link);
  await page.waitForFunction(() => document.querySelector("#stretch").value === "2500");
  assert.equal(await save(page, "third.toml"), saved);
  await page.goto(link.replace(/source=.*/, "source=nonsense"));
  assert.match(await problem(page, "source").textContent(), /left out/);
});

onPage(
  "the history has dates and the range's band, any file of clp's reads, and the start can be chosen",
  async (page) => {
    await page.setInputFiles("#open", `${ROOT}/tests/data/reports/prices/pool.toml`);
    await page.waitForFunction(() => document.querySelector("#curve").value === "2clp");
    for (const [name, day] of [
      ["prices.xlsx", "04-14"],
      ["prices.csv.gz", "04-14"],
      ["candles.json", "04-14"],
    ]) {
      await page.setInputFiles("#prices", `${ROOT}/tests/data/reports/prices/${name}`);
      await page.locator(`#drop[aria-busy="false"]:has-text("${name}")`).waitFor();
      assert.match(await page.textContent("#reading"), new RegExp(`^4 rows from 2025-${day} .*its own deposits`));
    }
    assert.match(await page.textContent("#replay-warnings"), /for another price/);
    await page.locator("#history .u-over").hover();
    assert.match(
      await page.textContent("#history .u-legend"),
      /2025-04-14 \d\d:00highest price1,250lowest price800market/,
    );
    await page.selectOption("#start", "market");
    await page.locator('#reading:has-text("first row\'s price")').waitFor();
    assert.equal(await page.locator("#replay-warnings li").count(), 0);
    // One format: a number of four digits or more has its thousands separated.
    const cells = [...(await table(page, "figures")), ...(await table(page, "designs"))].flat().join(" ");
    assert(/\d,\d{3}/.test(cells) && !/(?<![.\d])\d{4}/.test(cells), cells);
  },
);

onPage("dark mode follows the system", async (page) => {
  const look = () =>
    page.evaluate(() => [
      getComputedStyle(document.querySelector(".card")).backgroundColor,
      document.querySelector("#liquidity canvas").toDataURL(),
    ]);
  const light = await look();
  await page.emulateMedia({ colorScheme: "dark" });
  await page.waitForFunction((before) => document.querySelector("#liquidity canvas").toDataURL() !== before, light[1]);
  assert.deepEqual([light[0], (await look())[0]], ["rgb(255, 255, 255)", "rgb(27, 33, 42)"]);
});

onPage(
  "nothing is wider than a narrow screen",
  async (page) => {
    await page.click("#pin");
    await loadPrices(page);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  },
  { width: 360, height: 740 },
);

test("a browser loads the package, quotes, and reads a pool from a node that allows its origin", async () => {
  await install(desk.folder);
  const server = createServer(({ url }, response) => {
    const type = { js: "text/javascript", wasm: "application/wasm" }[url.split(".").at(-1)];
    response.setHeader("content-type", type ?? "text/html");
    response.end(type ? readFileSync(desk.path(`node_modules/stylus-clp${url}`)) : "<!doctype html>");
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const [page, site] = [await browser.newPage(), `http://127.0.0.1:${server.address().port}`];
  await desk.node(`--balancer --allow-origin ${site}`);
  const { pool } = desk.deploy("eclp-usdc-usdt.toml");
  await page.goto(site);
  const [early, amount] = await page.evaluate(
    async ([url, address]) => {
      const { Pool, init, readPool } = await import("/dist/index.js");
      const request = async (call) => {
        const options = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(call) };
        const { result, error } = await (await fetch(url, options)).json();
        return error ? Promise.reject(error) : result;
      };
      const refusal = await readPool({ request }, address).catch((error) => error.message);
      await init();
      return [refusal, String(new Pool(await readPool({ request }, address)).amountOut(0, 1, 10n ** 9n))];
    },
    [desk.url, pool],
  );
  assert.match(early, /await init/);
  assert.equal(amount, desk.json("quote eclp-usdc-usdt.toml --sell 1000 USDC").amount_out);
});
