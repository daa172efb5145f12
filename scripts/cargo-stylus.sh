#!/usr/bin/env bash
# Goes the gated way of docs/launch.md with the stock `cargo stylus`, against `clp node`. The stock tool builds in another
# folder and with another Cargo home than `clp` was built with, and must get the same programs.
source "$(dirname "$0")/setup.sh"

version=0.10.10
export PATH=$cache/tools/bin:$PATH
if [[ $(cargo stylus --version 2>/dev/null) != *" $version" ]]; then
  # Unoptimised, it builds in a third of the time.
  CARGO_PROFILE_DEV_DEBUG=false cargo install cargo-stylus --version $version --locked --debug --root "$cache/tools"
fi
[[ -x $clp ]] || build_clp
RUSTC=$(scripts/wasm-rustc.sh)
export RUSTC

# The copy and its build stay in the cache, so that the next run is quick.
root=$PWD auditor=$cache/auditor home=${CARGO_HOME:-$HOME/.cargo}
rm -rf "$auditor/source"
mkdir -p "$auditor/source" "$auditor/cargo"
tar -c --exclude={./target,./.git,./dist,node_modules} . | tar -xC "$auditor/source"
for part in "$home"/{registry,config.toml}; do [[ ! -e $part ]] || ln -sfn "$part" "$auditor/cargo/"; done
export CARGO_HOME=$auditor/cargo CARGO_TARGET_DIR=$auditor/target

work=$(mktemp -d)
: >"$work/node.log"
"$clp" node --balancer --port 0 >>"$work/node.log" &
node=$!
trap 'kill $node; rm -rf "$work"' EXIT
until url=$(sed -n 's/^Listening on //p' "$work/node.log") && [[ $url ]]; do kill -0 $node && sleep 0.1 || exit 1; done
export CLP_RPC_URL=$url

# Usage: rpc METHOD JSON_PARAMS
rpc() {
  node -e 'const [url, method, params] = process.argv.slice(1);
    fetch(url, { method: "POST", headers: { "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params: JSON.parse(params) }) })
      .then((reply) => reply.json()).then(({ error }) => { if (error) throw new Error(error.message); })' "$url" "$@"
}

# The keys 1 and 2 are nobody's secret. They get ether on this node alone.
builder=$(printf '0x%064x' 1) activator=$(printf '0x%064x' 2) activator_account=0x2B5AD5c4795c026514f8317c7a215E218DcCD6cF
for account in 0x7E5F4552091A69125d5DfCb7b8C2659029395Bdf $activator_account; do
  rpc anvil_setBalance "[\"$account\", \"0x56bc75e2d63100000\"]"
done

for contract in .:IClpV2Pool contracts/v3-pool:IClpV3Pool contracts/factory:IClpFactory contracts/math:IClpMath \
  contracts/kernel:IClpKernel; do
  name=${contract#*:}
  cd "$auditor/source/${contract%:*}"
  cargo stylus export-abi >"$work/abi.sol"
  diff --ignore-blank-lines "$work/abi.sol" "$root/abi/$name.sol"
  cargo stylus deploy --endpoint "$url" --no-verify --no-activate --private-key "$builder" 2>&1 | tee "$work/deploy.log"
  sed -nE 's/.*deployed code at address.*(0x[0-9a-fA-F]{40}).*/\1/p' "$work/deploy.log" | tail -1 >"$work/$name"
  transaction=$(sed -nE 's/.*deployment tx hash.*(0x[0-9a-f]{64}).*/\1/p' "$work/deploy.log" | tail -1)
  cargo stylus verify --endpoint "$url" --no-verify --skip-clean --deployment-tx "$transaction"
  "$clp" verify "$(<"$work/$name")"
done

rpc dev_setActivator "[\"$activator_account\"]"
cd "$work"
for form in true:kernel:IClpKernel false:factory:IClpFactory; do
  IFS=: read -r guarded key helper <<<"$form"
  {
    echo "guarded = $guarded"
    cat "$root/examples/eclp-usdc-usdt.toml"
    printf '[addresses]\nprogram = "%s"\n%s = "%s"\n' "$(<IClpV2Pool)" "$key" "$(<"$helper")"
  } >"$key.toml"
  if "$clp" deploy "$key.toml" --dev-account --yes 2>refusal.log; then
    echo "error: the deployment passed a closed gate" >&2
    exit 1
  fi
  grep "activations are paused" refusal.log
  for program in IClpV2Pool "$helper"; do CLP_PRIVATE_KEY=$activator "$clp" keepalive "$(<"$program")"; done
  "$clp" deploy "$key.toml" --dev-account --yes
  "$clp" swap "$key.toml" --sell 1000 USDC --dev-account
  "$clp" verify "$key.toml"
done
