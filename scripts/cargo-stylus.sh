#!/usr/bin/env bash
# Runs the stock `cargo stylus` check, export-abi and deploy on every contract, against `clp node`.
source "$(dirname "$0")/setup.sh"

version=0.10.10
export PATH=$cache/tools/bin:$PATH
if [[ $(cargo stylus --version 2>/dev/null) != *" $version" ]]; then
  # Unoptimised, it builds in a third of the time.
  CARGO_PROFILE_DEV_DEBUG=false cargo install cargo-stylus --version $version --locked --debug --root "$cache/tools"
fi
[[ -x $clp ]] || build_clp

work=$(mktemp -d)
: >"$work/node.log"
"$clp" node --port 0 >>"$work/node.log" &
node=$!
trap 'kill $node; rm -rf "$work"' EXIT
until url=$(sed -n 's/^Listening on //p' "$work/node.log") && [[ $url ]]; do kill -0 $node && sleep 0.1 || exit 1; done

# The key 1 is nobody's secret. It gets ether on this node alone.
key=$(printf '0x%064x' 1)
node -e 'fetch(process.argv[1], { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify({
  jsonrpc: "2.0", id: 1, method: "anvil_setBalance", params: ["0x7E5F4552091A69125d5DfCb7b8C2659029395Bdf", "0x56bc75e2d63100000"] }) })' "$url"

RUSTC=$(scripts/wasm-rustc.sh)
export RUSTC
root=$PWD
for contract in .:IClpV2Pool contracts/v3-pool:IClpV3Pool contracts/factory:IClpFactory contracts/math:IClpMath \
  contracts/kernel:IClpKernel; do
  cd "$root/${contract%:*}"
  cargo stylus check --endpoint "$url"
  cargo stylus export-abi >"$work/abi.sol"
  diff --ignore-blank-lines "$work/abi.sol" "$root/abi/${contract#*:}.sol"
  cargo stylus deploy --endpoint "$url" --no-verify --private-key "$key"
done
