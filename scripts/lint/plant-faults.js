// Plants each fault of tests/solidity/faults.json in turn, and runs its tests, which must pass without it.
// Building the tests again would take minutes for each, so a copy of their binary gets the faulty bytecode.
// Usage: plant-faults.js TEST_BINARY COPY [PATTERN]
const { spawnSync } = require("child_process");
const fs = require("fs");
const solc = require("solc");

const [binary, copy, pattern = "."] = process.argv.slice(2);
const FOLDER = "contracts/solidity/";
const committed = fs.readFileSync(`${FOLDER}bytecode.json`);
const original = fs.readFileSync(binary);
const place = original.indexOf(committed);
if (place < 0) throw new Error("the tests were built from other bytecode");

const compiled = new Map();

/** The contracts that a fault's tests need, with the fault in them. */
function compile({ file, old, new: planted, tests }) {
  const isHook = tests.startsWith("hook::");
  const version = file === "FrontV3.sol" ? "V3" : "V2";
  const names = isHook ? ["ClpHook", "HookFactory"] : [`Front${version}`, `Factory${version}`];
  const key = `${names} ${old === planted ? "" : file + old + planted}`;
  if (compiled.has(key)) return compiled.get(key);
  function read(path) {
    const text = fs.readFileSync(path.startsWith("@") ? `${__dirname}/node_modules/${path}` : path, "utf8");
    if (path !== FOLDER + file) return text;
    if (!text.includes(old)) throw new Error(`${file} has no ${old}`);
    return text.replace(old, planted);
  }
  const root = FOLDER + (isHook ? "hook/HookFactory.sol" : "Factories.sol");
  const settings = {
    viaIR: true,
    evmVersion: "cancun",
    // Few steps, for speed. The code still fits an account.
    optimizer: {
      enabled: true,
      runs: 1,
      details: { yul: true, yulDetails: { optimizerSteps: "dhfoDgvulfnTUtnIf xarEsculj eul xiaTrculj : fDnu" } },
    },
    metadata: { appendCBOR: false },
    outputSelection: { "*": Object.fromEntries(names.map((name) => [name, ["evm.bytecode.object"]])) },
  };
  const input = { language: "Solidity", sources: { [root]: { content: read(root) } }, settings };
  const output = JSON.parse(solc.compile(JSON.stringify(input), { import: (path) => ({ contents: read(path) }) }));
  const error = output.errors?.find(({ severity }) => severity === "error");
  if (error) throw new Error(error.formattedMessage);
  const contracts = Object.assign({}, ...Object.values(output.contracts));
  const entry = (name) => [
    name,
    { creation: `0x${contracts[name].evm.bytecode.object}`, runtime: "0x", immutables: {} },
  ];
  return compiled.set(key, names.map(entry)).get(key);
}

function passes(fault) {
  const text = JSON.stringify({ ...JSON.parse(committed), ...Object.fromEntries(compile(fault)) });
  const patched = Buffer.from(original);
  patched.fill(" ", place, place + committed.length).write(text, place);
  fs.writeFileSync(copy, patched, { mode: 0o755 });
  const run = spawnSync(copy, [fault.tests], { encoding: "utf8" });
  if (!/^running [1-9]/m.test(run.stdout)) throw new Error(`no test matches ${fault.tests}`);
  return run.status === 0;
}

const faults = JSON.parse(fs.readFileSync("tests/solidity/faults.json")).filter(({ name }) => name.match(pattern));
const sound = new Set();
let caught = 0;
for (const fault of faults) {
  const control = fault.tests + (fault.file === "FrontV3.sol");
  if (!sound.has(control) && !passes({ ...fault, new: fault.old }))
    throw new Error(`${fault.tests} fail without a fault`);
  sound.add(control);
  const survives = passes(fault);
  caught += Number(!survives);
  console.log(`${survives ? "SURVIVES" : "caught"}: ${fault.name}`);
}
console.log(`The tests catch ${caught} of ${faults.length} faults.`);
process.exit(Number(caught < faults.length));
