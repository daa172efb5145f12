#!/usr/bin/env bash
# Every check: format, lints, the contracts for wasm32, the tests, the package and the page, the proofs, and the stock cargo-stylus.
source "$(dirname "$0")/setup.sh"
step() { printf '\n== %s (after %d s)\n' "$1" $SECONDS; }

need script bsdutils

step "Format"
cargo fmt --all --check

step "forge fmt and Solhint"
npm ci --prefix scripts/lint --ignore-scripts --no-audit --no-fund
scripts/lint/node_modules/.bin/forge fmt --check contracts/solidity abi/ClpKernel.sol examples/solidity
scripts/lint/node_modules/.bin/solhint --disc --noPoster --config scripts/lint/solhint.js --max-warnings 0 \
  'contracts/solidity/**/*.sol' abi/ClpKernel.sol 'examples/solidity/*.sol'

step "Ruff and mypy"
need_python translate/requirements.txt
need_python scripts/lint/requirements.txt
"$python" -m ruff format --check --no-cache translate
"$python" -m ruff check --no-cache translate
"$python" -m mypy --config-file translate/pyproject.toml --cache-dir "$target/mypy" translate

step "Slither"
scripts/slither.sh

step "The EVM kernels are what the translator makes of the Rust"
rm -rf "$target/yul" && mkdir -p "$target/yul"
"$python" -m translate yul "$target/yul"
for kernel in "$target"/yul/*.yul; do diff -u "contracts/evm/${kernel##*/}" "$kernel"; done

step "ruint has the fixes for RUSTSEC-2025-0137 and RUSTSEC-2026-0220"
awk -F'[".]' '/^name = "ruint"$/ { getline; found = 1; if ($2 == 1 && $3 < 20) old = 1 } END { exit old || !found }' Cargo.lock

step "The contracts, for wasm32"
wasm_rustc=$(scripts/wasm-rustc.sh)
contracts=(--locked --release --lib --target wasm32-unknown-unknown --target-dir "$target/contracts"
  -p stylus_clp -p clp-contract -p clp_v3_pool -p clp_factory -p clp_math_contract -p clp_kernel)
RUSTC=$wasm_rustc cargo check "${contracts[@]}"
if [[ $wasm_rustc == */wasm-rustc/rustc ]]; then
  # Only Debian's own Clippy can read the standard library that Debian's compiler built.
  RUSTC=$wasm_rustc RUSTC_WORKSPACE_WRAPPER=${wasm_rustc%rustc}clippy-driver CLIPPY_ARGS=-Dwarnings cargo check "${contracts[@]}"
else
  cargo clippy "${contracts[@]}" -- -D warnings
fi

step "Clippy"
cargo clippy --locked --workspace --all-targets --all-features -- -D warnings

step "The libraries build with each of their features alone"
for features in "" storage chain; do cargo check --locked -p clp-client --no-default-features --features "$features"; done
cargo check --locked -p clp-backtest --no-default-features

step "Tests, on the release build"
cargo test --locked --release --workspace -- --skip nodes::

step "Tests against nodes that fail, all at once, since they mostly wait"
cargo test --locked --release --workspace --test cli -- nodes:: --test-threads 6

step "The JavaScript package and the designer"
CLP=$clp scripts/test-web.sh

# The tests on anvil mostly wait too, so they run beside the next two steps, which give way to them.
scripts/test-anvil.sh >"$target/anvil-tests.log" 2>&1 &
on_anvil=$!
trap 'wait $on_anvil || true' EXIT

step "Proofs"
nice scripts/prove.sh

step "cargo stylus"
nice scripts/cargo-stylus.sh

step "The hook and the commands, on anvil"
status=0
wait $on_anvil || status=$?
cat "$target/anvil-tests.log"
((status == 0))

step "All checks passed"
