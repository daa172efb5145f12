#!/usr/bin/env node
// What forge needs of the solc command, from the npm package.

import { readFileSync } from "node:fs";
import solc from "solc";

const isAskedVersion = process.argv.includes("--version");
console.log(isAskedVersion ? `solc\nVersion: ${solc.version()}` : solc.compile(readFileSync(0, "utf8")));
