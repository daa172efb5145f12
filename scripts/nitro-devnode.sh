#!/usr/bin/env bash
# Starts the official Nitro devnode in Docker, on 127.0.0.1:8547, and upgrades it to ArbOS 61.
# See "Against Nitro" in docs/testing.md. This script has not been run.
set -euo pipefail

# The image, and the checkout: the last commit on its main branch before this time.
export NITRO_NODE_VERSION=v3.11.4-7d5ac27
checkout_time=2026-12-20T00:00:00Z
arbos=61
url=http://127.0.0.1:8547

fail() {
  echo "error: $1" >&2
  exit 1
}
docker info >/dev/null 2>&1 || fail "the Nitro devnode needs a running Docker engine"
command -v cast >/dev/null || fail "the Nitro devnode's start script needs Foundry's cast"
! cast chain-id --rpc-url $url >/dev/null 2>&1 || fail "another node is listening at $url"

checkout=${CLP_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/stylus-clp}/nitro-devnode-${checkout_time%T*}
[[ -d $checkout ]] || git clone https://github.com/OffchainLabs/nitro-devnode.git "$checkout"
cd "$checkout"
git checkout --quiet --detach "$(git rev-list -1 --first-parent --before=$checkout_time origin/HEAD)"

# Its script publishes the port on every interface, and its account's key is public.
sed 's/-p 8547:8547/-p 127.0.0.1:8547:8547/' run-dev-node.sh >run-on-loopback.sh
grep -q '127.0.0.1:8547:8547' run-on-loopback.sh || fail "cannot bind the devnode to loopback: its run-dev-node.sh has changed"
key=$(grep -m 1 PRIVATE_KEY= run-dev-node.sh | grep -oE '0x[0-9a-fA-F]{64}') || fail "run-dev-node.sh names no development key"
owner=$(cast wallet address --private-key "$key")

# In a process group of its own, so that its Docker client ends with it.
set -m
bash run-on-loopback.sh "$@" &
node=$!
trap 'kill -- -$node 2>/dev/null' EXIT

# Its script sends from the same account. It has finished once the chain has a cache manager and the account is quiet.
precompile() { printf '0x%040x' "$1"; }
nonce=
for ((tries = 0; ; tries++)); do
  ((tries < 120)) || fail "the devnode was not set up within ten minutes"
  sleep 5
  before=$nonce
  nonce=$(cast nonce "$owner" --rpc-url $url 2>/dev/null) || continue
  managers=$(cast call "$(precompile 0x72)" 'allCacheManagers()(address[])' --rpc-url $url)
  [[ $managers == "[]" || $nonce != "$before" ]] || break
done

cast send "$(precompile 0x70)" 'scheduleArbOSUpgrade(uint64,uint64)' $arbos 0 --rpc-url $url --private-key "$key" >/dev/null
# The upgrade happens in the next block.
cast send "$owner" --rpc-url $url --private-key "$key" >/dev/null
version=$(cast call "$(precompile 0x64)" 'arbOSVersion()(uint256)' --rpc-url $url)
((version == arbos + 55)) || fail "the node runs ArbOS $((version - 55)), not $arbos"

echo "The devnode runs ArbOS $arbos at $url. Its owner is $owner, whose key is in $checkout/run-dev-node.sh."
while cast chain-id --rpc-url $url >/dev/null 2>&1; do sleep 5; done
