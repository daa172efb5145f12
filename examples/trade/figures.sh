#!/usr/bin/env bash
# Draws figures 1, 3 and 4 of "Constant Function Market Makers: Multi-Asset Trades via Convex Optimization"
# into the folder given, or this one. The paper does not print its random covariance, so figure 4 has
# another draw of the same kind.
set -euo pipefail
here=$(dirname "$0")
out=${1:-$here}
clp=${CLP:-clp}

"$clp" cfmm "$here/exchange.json" --amount 2 --plot "$out/figure1.svg"
"$clp" trade "$here/linear.json" --sweep /objective/prices/0 3 12 --steps 91 \
  --label "private price of asset 0 (the pool's is 6)" --plot "$out/figure3.svg"
"$clp" trade "$here/markowitz.json" --sweep /objective/risk_aversion 0.01 10 --log \
  --label "risk aversion" --plot "$out/figure4.svg"
