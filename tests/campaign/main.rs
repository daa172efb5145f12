//! Seeded random use of the compiled contracts, on the embedded chain in process.
//!
//! `CAMPAIGN_STEPS` and `CAMPAIGN_SEED` set the length and the seed: see `scripts/campaign.sh`.

mod checks;
mod episode;
mod fuzz;
mod hook;
mod rig;
mod steps;
mod stops;

use std::collections::BTreeMap;

use clp_client::venue::VenueKind;
use episode::Episode;
use rig::Rig;

/// The steps that one pool lives for.
const EPISODE_STEPS: u64 = 100;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Runs a quarter of the campaign's steps. Episode `n` depends on the seed and `n` alone.
fn campaign(vault: VenueKind, guarded: bool) {
    let (rig, seed) = (Rig::new(guarded), setting("CAMPAIGN_SEED", 1));
    let (mut steps, mut tally) = (0, BTreeMap::<&str, [u64; 2]>::new());
    for number in setting("CAMPAIGN_FIRST_EPISODE", 0).. {
        if steps >= setting("CAMPAIGN_STEPS", 16_000) / 4 {
            break;
        }
        let Some(mut episode) = Episode::start(&rig, vault, seed, number) else { continue };
        for _ in 0..EPISODE_STEPS {
            let (name, executed) = episode.step();
            tally.entry(name).or_default()[usize::from(!executed)] += 1;
        }
        steps += EPISODE_STEPS;
    }
    println!(
        "{vault:?}, guarded: {guarded}, seed {seed}: {steps} steps, no violation. [executed, refused]: {tally:?}"
    );
    // A campaign in which everything is refused would prove nothing.
    assert!(tally.values().all(|[executed, refused]| executed * 9 > *refused), "{tally:?}");
}

#[test]
fn no_sequence_of_calls_takes_value_from_a_plain_v2_pool() {
    campaign(VenueKind::V2, false);
}

#[test]
fn no_sequence_of_calls_takes_value_from_a_plain_v3_pool() {
    campaign(VenueKind::V3, false);
}

#[test]
fn no_sequence_of_calls_takes_value_from_a_guarded_v2_pool() {
    campaign(VenueKind::V2, true);
}

#[test]
fn no_sequence_of_calls_takes_value_from_a_guarded_v3_pool() {
    campaign(VenueKind::V3, true);
}
