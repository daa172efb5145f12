#!/usr/bin/env bash
# Runs the hook's tests and the commands on Foundry's anvil, at Cancun and without ArbOS.
source "$(dirname "$0")/setup.sh"
[[ -d scripts/lint/node_modules/@foundry-rs ]] || npm ci --prefix scripts/lint --ignore-scripts --no-audit --no-fund

log=$target/anvil.log
mkdir -p "$target" && : >"$log"
# The binary itself, since stopping its npm wrapper would leave it running.
scripts/lint/node_modules/@foundry-rs/anvil-*/bin/anvil --host 127.0.0.1 --port 0 --hardfork cancun --balance 1000000000 >"$log" 2>&1 &
anvil=$!
trap 'kill $anvil' EXIT
until address=$(grep -m1 -oP '^Listening on \K.*' "$log"); do
  kill -0 $anvil || { cat "$log" >&2 && exit 1; }
  sleep 0.2
done
RPC_URL=http://$address cargo test --locked --release --workspace --test integration --test cli -- hook:: any_node::
