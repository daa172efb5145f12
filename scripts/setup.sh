# Sourced by the other scripts: goes to the repository's root and installs what is missing.
# The build itself adds the wasm32 target, and `clp` fetches Balancer's contracts from npm.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

cache=${CLP_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/stylus-clp}
target=${CARGO_TARGET_DIR:-$PWD/target}
clp=$target/release/clp
export PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

# Usage: need COMMAND DEBIAN_PACKAGE...
need() {
  command -v "$1" >/dev/null && return
  if ! command -v apt-get >/dev/null; then
    echo "error: $1 is missing. Install it (on Debian: ${*:2}), and run this again." >&2
    exit 1
  fi
  local sudo=sudo
  ((EUID != 0)) || sudo=
  $sudo apt-get update >&2
  $sudo apt-get install --yes "${@:2}" >&2
}

# Usage: need_python REQUIREMENTS_FILE. Installs them beside the build, for $python.
python=$target/python/bin/python
need_python() {
  need python3 python3 python3-venv
  python3 -c 'import ensurepip' 2>/dev/null || need python3-venv python3-venv
  "$python" -m pip --version >/dev/null 2>&1 || python3 -m venv --clear "$target/python"
  "$python" -m pip install --quiet --disable-pip-version-check --requirement "$1"
}

need cc build-essential
need npm nodejs npm
if ! command -v cargo >/dev/null; then
  need curl curl ca-certificates
  curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path --default-toolchain none >&2
fi

build_clp() { cargo build --release --locked -p clp; }
