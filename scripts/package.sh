#!/usr/bin/env bash
# Builds dist/stylus-clp-VERSION.tgz, the JavaScript package. It publishes nothing.
source "$(dirname "$0")/setup.sh"

rm -rf web/dist web/src/generated
cargo run --locked -p clp-web-build -- "$target/web"
npm ci --prefix web --ignore-scripts --no-audit --no-fund >&2
web/node_modules/.bin/tsc --project web >&2
cp -R web/src/generated LICENSE-* web/dist
mkdir -p dist
echo "dist/$(npm pack ./web --silent --pack-destination dist)"
