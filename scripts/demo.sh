#!/usr/bin/env bash
# Builds the contracts and `clp`, and runs the demo. With --v3 it builds Balancer V3 too.
source "$(dirname "$0")/setup.sh"
build_clp
exec "$clp" demo "$@"
