#!/usr/bin/env bash
# Rewrites the generated files: the EVM kernels, abi/, the bytecode, the gas snapshots, the table of docs/gas.md and the README's picture.
source "$(dirname "$0")/setup.sh"
need_python translate/requirements.txt
"$python" -m translate yul contracts/evm
for test in the_abi_folder the_bytecode gas_is_within; do
  CLP_UPDATE=1 cargo test --locked --release --workspace --test integration $test
done
build_clp
"$clp" plot examples/{eclp,2clp}-usdc-usdt.toml examples/3clp-usdc-usdt-dai.toml --kind liquidity --output docs/liquidity.svg
