//! `clp verify`, on pools that are not what they are said to be.

use crate::harness::*;

fn code_of(desk: &Desk, address: &Value) -> Vec<u8> {
    desk.client().code(address.as_str().unwrap().parse().unwrap()).unwrap().to_vec()
}

/// Changes one byte at a time, all over an account's code.
pub fn every_change_is_found(desk: &Desk, pool: &str, address: &Value, places: Vec<usize>, causes: &[&str]) {
    let code = code_of(desk, address);
    let set =
        |code: Vec<u8>| desk.rpc("anvil_setCode", json!([address, alloy::primitives::Bytes::from(code)]));
    for place in places {
        let mut changed = code.clone();
        changed[place] ^= 0x10;
        set(changed);
        let output = desk.run(&format!("verify {pool}"), b"");
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(1) && causes.iter().any(|cause| message.contains(cause)),
            "byte {place} of {address}: {message}"
        );
    }
    set(code);
}

fn spread(length: usize) -> Vec<usize> {
    (0..8).map(|eighth| eighth * length / 8 + 2).collect()
}

#[test]
fn a_changed_byte_of_any_program_or_front_is_named() {
    let desk = Desk::with_pools(&[]);
    for pool in [ECLP.to_owned(), ECLP_V3.to_owned(), desk.plain(CLP3)] {
        let record = desk.json(&format!("deploy {pool} --dev-account --yes"));
        assert_eq!(desk.json(&format!("verify {pool}"))["verified"], true);
        let programs = match record["guarded"] == true {
            true => [("program", "program:"), ("kernel", "kernel:")],
            false => [("pool", "program:"), ("factory", "factory:")],
        };
        for (key, cause) in programs {
            let root = code_of(&desk, &record[key]);
            every_change_is_found(&desk, &pool, &record[key], (2..root.len()).step_by(3).collect(), &[cause]);
            for fragment in root[8..].chunks(20).map(|address| json!(Address::from_slice(address))) {
                every_change_is_found(
                    &desk,
                    &pool,
                    &fragment,
                    spread(code_of(&desk, &fragment).len()),
                    &[cause],
                );
            }
        }
        if record["guarded"] == true {
            let front = clp_client::fronts::front(record["vault_version"].to_string().parse().unwrap());
            every_change_is_found(&desk, &pool, &record["pool"], spread(front.runtime.len()), &["front:"]);
            for (name, places) in &front.immutables {
                // In a constant that stands only once, the change may show as another account.
                let causes = ["front:", &format!("{}:", name.to_lowercase())];
                for place in places {
                    every_change_is_found(&desk, &pool, &record["pool"], vec![*place, place + 31], &causes);
                }
            }
        }
        let stored = desk.rpc("eth_getStorageAt", json!([record["pool"], "0x0", "latest"]));
        desk.rpc("anvil_setStorageAt", json!([record["pool"], "0x0", uint(&stored) ^ U256::ONE]));
        desk.finds(&format!("verify {pool}"), "stored constants");
    }
}

#[test]
fn each_setting_that_differs_from_the_file_is_named() {
    let desk = Desk::with_pools(&[ECLP, ECLP_V3]);
    let stranger = ACCOUNTS[2];
    for pool in [ECLP, ECLP_V3] {
        let (text, verify) = (desk.read(pool), format!("verify {pool}"));
        let set = |key: &str, value: &str| {
            let line = text.lines().find(|line| line.starts_with(&format!("{key} = "))).unwrap();
            text.replacen(line, &format!("{key} = {value}"), 1)
        };
        let plain = text.split("[controls]").next().unwrap();
        let cases = [
            (set("fee", "\"0.07%\""), "but the file has 0.07%"),
            (set("name", "\"Other\""), "name:"),
            (set("stretch", "77"), "curve:"),
            (set("version", "1\nguarded = false"), "guarded:"),
            (set("decimals", "9"), "decimals:"),
            (format!("{plain}\n[controls]\nowner = \"{stranger}\""), "owner:"),
            (format!("{plain}\n[controls]\npause_window_days = 30"), "pause_window_days:"),
            (format!("{plain}\n[addresses]\nvault = \"{stranger}\""), "vault:"),
            (format!("{plain}\n[addresses]\nkernel = \"{stranger}\""), "kernel:"),
        ];
        for (changed, cause) in cases {
            desk.write(pool, changed);
            desk.finds(&verify, cause);
        }
        desk.write(pool, "name = ");
        desk.refuses(&verify, pool);
        desk.write(pool, set("fee", "\"0.07%\""));
        desk.ok(&format!("set-fee {pool} 7bp --dev-account"));
        desk.ok(&verify);
    }
    desk.finds(&format!("verify {}", clp_client::network::V2_VAULT), "is not the front");
}
