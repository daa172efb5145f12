#!/usr/bin/env node
// What Slither needs of the solc command, from the npm package. It reads only the syntax, so no code is made.
const fs = require("fs");
const solc = require("solc");

if (process.argv.includes("--version")) {
  console.log(`solc\nVersion: ${solc.version()}`);
} else {
  const input = JSON.parse(fs.readFileSync(0, "utf8"));
  input.settings = {
    evmVersion: "cancun",
    outputSelection: { "*": { "": ["ast"], "*": ["abi", "devdoc", "userdoc"] } },
  };
  const output = JSON.parse(
    solc.compile(JSON.stringify(input), { import: (path) => ({ contents: fs.readFileSync(path, "utf8") }) }),
  );
  const none = { object: "", sourceMap: "" };
  for (const contract of Object.values(output.contracts ?? {}).flatMap(Object.values)) {
    contract.evm = { bytecode: none, deployedBytecode: none };
  }
  process.stdout.write(JSON.stringify(output));
}
