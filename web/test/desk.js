// A folder with the examples, the installed package and perhaps servers, as a user has them.

import { execFileSync, spawn } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createWalletClient, http, publicActions } from "viem";
import { arbitrum } from "viem/chains";

export const ROOT = resolve(fileURLToPath(import.meta.url), "../../..");
export const SHARED = process.env.CLP_SHARED ?? join(ROOT, "../shared");
const CLP = process.env.CLP ?? join(process.env.CARGO_TARGET_DIR ?? join(ROOT, "target"), "release/clp");
const { version } = JSON.parse(readFileSync(join(ROOT, "web/package.json")));
export const ARCHIVE = join(ROOT, `dist/stylus-clp-${version}.tgz`);

export const ACCOUNT = "0x3f1Eae7D46d88F08fc2F8ed27FCb2AB183EB2d0E";
export const WETH = "0x82aF49447D8a07e3bd95BD0d56f35241523fBab1";
export const USDC = "0xaf88d065e77c8cC2239327C5EDb3A432268e5831";

export const lines = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

/** Installs the archive in a folder, and imports it from there by its name. */
export function install(folder, name = "stylus-clp") {
  if (!existsSync(join(folder, "node_modules"))) {
    execFileSync("npm", ["install", "--prefix", folder, "--offline", "--no-audit", "--no-fund", ARCHIVE]);
  }
  const entry = join(folder, `${name.replace("/", "-")}.mjs`);
  writeFileSync(entry, `export * from "${name}";`);
  return import(pathToFileURL(entry));
}

export class Desk {
  folder = mkdtempSync(join(tmpdir(), "clp-"));
  #servers = [];

  constructor() {
    const filter = (path) => !path.endsWith(".deployment.json");
    cpSync(join(ROOT, "examples"), this.folder, { recursive: true, filter });
    after(() => {
      this.#servers.forEach((server) => server.kill());
      rmSync(this.folder, { recursive: true, force: true });
    });
  }

  path = (name) => join(this.folder, name);
  read = (name) => readFileSync(this.path(name), "utf8");

  write(name, text) {
    writeFileSync(this.path(name), text);
    return name;
  }

  clp(line, input = "") {
    const env = { ...process.env, CLP_RPC_URL: this.url ?? "", CLP_PRIVATE_KEY: undefined };
    const options = { cwd: this.folder, env, input, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 26 };
    return execFileSync(CLP, line.split(" "), options);
  }

  json = (line) => JSON.parse(this.clp(`${line} --json`));

  /** Starts `clp node` or `clp ui`, and returns its address. */
  async serve(line) {
    const server = spawn(CLP, [...line.split(" "), "--port", "0"], { cwd: this.folder, stdio: [0, "pipe", 2] });
    this.#servers.push(server);
    for await (const said of createInterface(server.stdout)) {
      if (said.startsWith("Listening on ")) return said.slice(13);
    }
    throw new Error(`clp ${line} did not start`);
  }

  /** Starts a node with the id that SDKs know, and returns a client for which it signs. */
  async node(options) {
    this.url = await this.serve(`node --chain-id 42161 ${options}`.trim());
    // A connection that is kept would be closed while `clp` blocks this process.
    const transport = http(this.url, { retryCount: 0, fetchOptions: { headers: { connection: "close" } } });
    this.client = createWalletClient({ account: ACCOUNT, chain: arbitrum, transport, cacheTime: 0 });
    return (this.client = this.client.extend(publicActions));
  }

  rpc = (method, ...params) => this.client.request({ method, params });
  deploy = (file) => this.json(`deploy ${file} --dev-account --yes`);

  /** Sends a transaction, which must succeed. */
  async send(request) {
    const hash = await (request.abi ? this.client.writeContract(request) : this.client.sendTransaction(request));
    const receipt = await this.client.getTransactionReceipt({ hash });
    if (receipt.status !== "success") throw new Error(`${hash} failed`);
    return receipt;
  }
}
