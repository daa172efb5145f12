#!/usr/bin/env bash
# Rewrites the generated files: abi/, the Solidity's bytecode, the gas snapshots, the table of docs/gas.md and the README's picture.
source "$(dirname "$0")/setup.sh"
for test in the_abi_folder the_bytecode gas_is_within; do
  CLP_UPDATE=1 cargo test --locked --release --workspace --test integration $test
done
build_clp
"$clp" plot examples/{eclp,2clp}-usdc-usdt.toml examples/3clp-usdc-usdt-dai.toml --kind liquidity --output docs/liquidity.svg
