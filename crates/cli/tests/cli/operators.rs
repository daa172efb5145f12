//! What a pool's owner and managers do, and `status --check`.

use crate::harness::*;

#[test]
fn a_pool_is_paused_and_its_fee_set_by_those_who_may() {
    let mut desk = Desk::with_pools(&[ECLP, ECLP_V3]);
    let stranger = desk.use_key();
    for pool in [ECLP, ECLP_V3] {
        let status = || desk.json(&format!("status {pool}"));
        assert_eq!(status()["roles"]["owner"], ACCOUNTS[0].to_string());
        desk.refuses(
            &format!("pause {pool}"),
            &format!("the pause manager is {}, not {stranger}", ACCOUNTS[0]),
        );
        desk.refuses(&format!("set-fee {pool} 2bp"), "the owner is");
        desk.refuses(&format!("set-fee {pool} 0 --dev-account"), "fee");
        desk.ok(&format!("set-fee {pool} 0.02% --dev-account"));
        assert_eq!(status()["swap_fee"], "200000000000000");

        desk.ok(&format!("pause {pool} --dev-account"));
        desk.refuses(&format!("swap {pool} --sell 1 USDC"), "paused");
        assert_eq!(desk.json(&format!("pause {pool} --dev-account"))["steps"], json!([]));
        desk.ok(&format!("unpause {pool} --dev-account"));
        desk.ok(&format!("swap {pool} --sell 1 USDC"));
        desk.refuses(&format!("set-cap {pool} --total 5 --dev-account"), "no cap");
    }
    desk.refuses(&format!("set-role {ECLP} owner {stranger} --dev-account --yes"), "but not its owner");
    desk.refuses(
        &format!("set-role {ECLP_V3} pause_manager {stranger} --dev-account --yes"),
        "fixes a pool's roles",
    );
    desk.refuses(
        &format!("set-role {ECLP} pause_manager {} --dev-account --yes", Address::ZERO),
        "zero address",
    );
    desk.refuses(&format!("set-role {ECLP} pause_manager {stranger} --dev-account"), "not confirmed");
    desk.ok(&format!("set-role {ECLP} pause-manager {stranger} --dev-account --yes"));
    desk.refuses(&format!("pause {ECLP} --dev-account"), "the pause manager is");
    desk.ok(&format!("pause {ECLP}"));
}

#[test]
fn a_cap_is_changed_handed_over_and_lifted() {
    let mut desk = Desk::with_pools(&[]);
    let other = desk.use_key();
    desk.write("capped.toml", desk.read(ECLP) + "\n[controls]\ncap_total = 1\n");
    assert!(desk.ok("deploy capped.toml --dev-account --dry-run").contains("1 shares in all"));
    desk.ok("deploy capped.toml --dev-account --yes");
    let join = "join capped.toml --shares 2";
    desk.refuses(join, "cap");
    desk.ok("set-cap capped.toml --total 1e9 --dev-account");
    desk.ok("set-cap capped.toml --per-address 3 --dev-account");
    let cap = json!({ "per_address": "3000000000000000000", "total": "1000000000000000000000000000" });
    assert_eq!(desk.json("status capped.toml")["cap"], cap);
    desk.ok(join);
    desk.refuses(join, "cap");
    desk.refuses("set-cap capped.toml --total 1e30 --dev-account", "too large");
    desk.ok(&format!("set-role capped.toml cap_manager {other} --dev-account --yes"));
    desk.refuses("set-cap capped.toml --lift", "not confirmed");
    desk.ok("set-cap capped.toml --lift --yes");
    desk.ok(join);
}

#[test]
fn the_check_fails_whenever_a_person_is_needed() {
    for pool in [ECLP, ECLP_V3] {
        let (desk, check) = (Desk::with_pools(&[pool]), format!("status {pool} --check"));
        let run = |command: &str| desk.ok(&format!("{} --dev-account", command.replace("POOL", pool)));
        desk.finds(&check, "not cached");
        run("cache POOL");
        assert_eq!(desk.json(&check)["problems"], json!([]));

        desk.wait(320);
        desk.finds(&check, "expires in 44 days");
        run("keepalive POOL");
        run("pause POOL");
        desk.finds(&check, "paused");
        run("unpause POOL");
        desk.ok(&check);

        let status = desk.json(&format!("status {pool}"));
        let usdc = status["balances"][0].as_str().unwrap();
        run(&format!("swap POOL --buy {} USDC", &usdc[..usdc.len() - 6].parse::<u64>().unwrap() - 1));
        desk.finds(&check, "out of range: it has next to no USDC");
        desk.ok(&format!("status {pool}"));
    }
}
