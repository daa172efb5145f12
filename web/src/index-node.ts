import { readFileSync } from "node:fs";
import { loader } from "./quote-module.js";

loader.loadNow(readFileSync(new URL("./generated/quote_bg.wasm", import.meta.url)));

export * from "./index.js";
