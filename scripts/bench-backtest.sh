#!/usr/bin/env bash
# Times `clp backtest` and `clp fit` on generated minutes, with the peak memory. It also draws docs/backtest.svg.
source "$(dirname "$0")/setup.sh"
[[ -x $clp ]] || build_clp
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
pool=examples/eclp-usdc-usdt.toml

# Usage: measure ROWS COMMAND...
measure() {
  awk -v rows="$1" 'BEGIN { srand(1); p = 1
    for (i = 0; i < rows; i++) { p += 0.01 * (1 - p) + 0.0002 * (rand() - 0.5); printf "%d,%.7f\n", 1700000000 + 60 * i, p } }' >"$work/prices.csv"
  local start=${EPOCHREALTIME/./} peak=0 now
  "$clp" "${@:2}" --prices "$work/prices.csv" >/dev/null &
  while now=$(awk '/VmHWM/ { print $2 }' "/proc/$!/status" 2>/dev/null) && [[ $now ]]; do peak=$now && sleep 0.02; done
  wait $!
  echo "$2 ${5:-}, $1 rows: $(((${EPOCHREALTIME/./} - start) / 1000)) ms, $((peak / 1024)) MB"
}
measure 525600 backtest $pool
measure 5256000 backtest $pool
for rows in 525600 7200; do
  for aim in return depth; do measure $rows fit $pool --aim $aim --output "$work/fitted.toml" --force; done
done
"$clp" backtest $pool "$work/fitted.toml" --prices "$work/prices.csv" --plot "${1:-docs/backtest.svg}"
