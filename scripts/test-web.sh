#!/usr/bin/env bash
# Builds the JavaScript package, lints it and the page, and tests both with the release build of `clp`.
source "$(dirname "$0")/setup.sh"
[[ ${CHROMIUM:-} ]] || need chromium --no-install-recommends chromium fonts-dejavu-core

# `scripts/test.sh` has built it already, with the features of the whole workspace.
[[ ${CLP:-} ]] || build_clp
scripts/package.sh
cd web
for folder in page test; do npm ci --prefix $folder --ignore-scripts --no-audit --no-fund; done

test/node_modules/.bin/prettier --check .
test/node_modules/.bin/oxlint --deny-warnings
node_modules/.bin/tsc --project page
# One at a time, since some measure time.
CLP=${CLP:-$clp} node --test --test-concurrency=1 --test-reporter=spec test/*.test.js
