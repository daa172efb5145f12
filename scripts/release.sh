#!/usr/bin/env bash
# Builds dist/clp-VERSION-HOST.tar.gz: `clp`, which carries the contracts, with the examples, ABIs and docs.
source "$(dirname "$0")/setup.sh"
build_clp

name=clp-$("$clp" --version | cut -d' ' -f2)-$(rustc -vV | sed -n 's/^host: //p')
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/$name" dist
cp -R "$clp" README.md LICENSE-* abi docs examples "$work/$name"
tar -czf "dist/$name.tar.gz" -C "$work" --exclude '*.deployment.json' "$name"
echo "dist/$name.tar.gz"
