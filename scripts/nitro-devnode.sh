#!/usr/bin/env bash
# Starts the official Nitro devnode in Docker, on port 8547. See "Against Nitro" in docs/testing.md.
set -euo pipefail

if ! docker info >/dev/null 2>&1; then
  echo "error: the Nitro devnode needs a running Docker engine" >&2
  exit 1
fi
if ! command -v cast >/dev/null; then
  echo "error: the Nitro devnode's start script needs Foundry's cast" >&2
  exit 1
fi
checkout=${CLP_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/stylus-clp}/nitro-devnode
[[ -d $checkout ]] || git clone --depth 1 https://github.com/OffchainLabs/nitro-devnode.git "$checkout"
cd "$checkout"

# Its script publishes the port on every interface, and its account's key is public.
sed 's/-p 8547:8547/-p 127.0.0.1:8547:8547/' run-dev-node.sh >run-on-loopback.sh
if ! grep -q '127.0.0.1:8547:8547' run-on-loopback.sh; then
  echo "error: cannot bind the devnode to loopback: its run-dev-node.sh has changed" >&2
  exit 1
fi
exec bash run-on-loopback.sh "$@"
