#!/usr/bin/env bash
# Prints a rustc that can target wasm32-unknown-unknown, and installs the target if it is missing:
# through rustup, or where that cannot download, from Debian's packages.
set -euo pipefail

rustc=${RUSTC:-rustc}
target=wasm32-unknown-unknown
fallback=${XDG_CACHE_HOME:-$HOME/.cache}/stylus-clp/wasm-rustc

has_target() { compgen -G "$("$rustc" --print target-libdir --target $target)/libcore-*.rlib" >/dev/null; }

# Some networks drop the download without an answer.
add_target() {
  if command -v timeout >/dev/null; then timeout 180 rustup target add $target; else rustup target add $target; fi
}

if has_target || { [[ ! -e $fallback/ready ]] && add_target >&2 && has_target; }; then
  command -v "$rustc"
elif command -v apt-get >/dev/null; then
  env -u RUSTC "$(dirname "$0")/debian-wasm-toolchain.sh" "$fallback"
else
  echo "error: rustc has no $target target. Run: rustup target add $target" >&2
  exit 1
fi
