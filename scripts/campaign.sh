#!/usr/bin/env bash
# The long campaign and call data fuzzing. Usage: campaign.sh [STEPS] [SEED]
# It runs that many steps on Balancer's pools and on the hook, and compares the two kernels on as many calls.
source "$(dirname "$0")/setup.sh"
CAMPAIGN_STEPS=${1:-1000000} CAMPAIGN_SEED=${2:-2026} FUZZ_ROUNDS=1000 \
  cargo test --locked --release --workspace --test campaign -- --nocapture
KERNEL_CALLS=${1:-1000000} cargo test --locked --release --workspace --test integration agree_on_seeded -- --nocapture
