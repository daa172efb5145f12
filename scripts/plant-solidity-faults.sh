#!/usr/bin/env bash
# Plants faults in the Solidity, one at a time, and fails unless the tests catch each.
# Usage: plant-solidity-faults.sh [PATTERN], to plant only those whose name matches.
source "$(dirname "$0")/setup.sh"
[[ -d scripts/lint/node_modules/solc ]] || npm ci --prefix scripts/lint --ignore-scripts --no-audit --no-fund
binary=$(cargo test --locked --release --workspace --test integration --no-run 2>&1 | grep -oP 'Executable .*\(\K[^)]+')
node scripts/lint/plant-faults.js "$binary" "$target/faulty-tests" "$@"
