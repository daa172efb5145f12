#!/usr/bin/env bash
# The long campaign and call data fuzzing. Usage: campaign.sh [STEPS] [SEED]
# It runs that many steps on Balancer's pools, and as many again on the hook.
source "$(dirname "$0")/setup.sh"
CAMPAIGN_STEPS=${1:-1000000} CAMPAIGN_SEED=${2:-2026} FUZZ_ROUNDS=1000 \
  cargo test --locked --release --workspace --test campaign -- --nocapture
