import { readFileSync } from "node:fs";
import { loader } from "./design-module.js";

loader.loadNow(readFileSync(new URL("./generated/design_bg.wasm", import.meta.url)));

export * from "./design.js";
