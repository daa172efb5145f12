#!/usr/bin/env bash
# Runs Slither on the Solidity that holds money. Any result of low impact or more fails, unless the source silences it.
source "$(dirname "$0")/setup.sh"
need_python scripts/lint/slither.txt
[[ -d scripts/lint/node_modules/solc ]] || npm ci --prefix scripts/lint --ignore-scripts --no-audit --no-fund

root=$PWD work=$target/slither
rm -rf "$work" && mkdir -p "$work/contracts"
cp -r abi scripts/lint/node_modules/@openzeppelin "$work" && cp -r contracts/solidity "$work/contracts"
cd "$work"
node -e 'const file = (path) => [path, { content: require("fs").readFileSync(path, "utf8") }];
  console.log(JSON.stringify({ language: "Solidity", sources: Object.fromEntries(process.argv.slice(1).map(file)), settings: {} }))' \
  contracts/solidity/Factories.sol contracts/solidity/hook/HookFactory.sol >input.json
"$python" -m slither input.json --compile-force-framework solc-json --solc "$root/scripts/lint/solc.js" --solc-disable-warnings \
  --filter-paths '@openzeppelin|abi/I' --exclude-informational --exclude-optimization --fail-low "$@"
