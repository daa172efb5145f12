// Compiles standard JSON from standard input with the solc package named in the first argument.
// Imports come from the npm packages of the current folder.
const fs = require("fs");
const path = require("path");

const modules = path.resolve("node_modules");
const solc = require(path.join(modules, process.argv[2]));
const permit2 = "@uniswap/v4-periphery/lib/permit2/";

/** @param {string} name @returns {{contents: string} | {error: string}} */
function read(name) {
  const mapped = name.replace(/^permit2\//, permit2).replace(/^solmate\//, permit2 + "lib/solmate/");
  try {
    return { contents: fs.readFileSync(path.join(modules, mapped), "utf8") };
  } catch (error) {
    return { error: error.message };
  }
}

const input = JSON.parse(fs.readFileSync(0, "utf8"));
for (const [name, source] of Object.entries(input.sources)) source.content ??= read(name).contents;
process.stdout.write(solc.compile(JSON.stringify(input), { import: read }));
