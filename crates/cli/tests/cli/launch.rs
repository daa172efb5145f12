//! Launching on chains and nodes as they are.

use clp_abi::external::IArbWasm;
use clp_client::{Tx, network::ARB_WASM};

use crate::{
    harness::*,
    proxy::{Fate, Proxy},
};

#[test]
fn a_bare_chain_whose_node_simulates_no_activation_leads_to_a_swap() {
    for with_key in [false, true] {
        let mut desk =
            Desk::with_node("--tokens --no-simulated-activation --stub-cache-manager --no-create2");
        let (admin, sender) = if with_key { (desk.use_key(), "") } else { (ACCOUNTS[0], "--dev-account") };
        desk.refuses(&format!("deploy {ECLP} {sender} --yes"), "clp deploy-balancer");
        desk.refuses(&format!("deploy-balancer {sender}"), "not confirmed");
        let height = desk.height();
        let plan = desk.ok(&format!("deploy-balancer {sender} --dry-run"));
        assert!(plan.contains("GPL-3.0") && plan.contains(&format!("{admin}, not by Balancer")), "{plan}");
        assert!(desk.height() == height && !desk.path("balancer.412346.json").exists());

        let balancer = desk.json(&format!("deploy-balancer {sender} --yes"));
        let height = desk.height();
        assert_eq!(
            (&desk.json(&format!("deploy-balancer {sender}"))["vault"], desk.height()),
            (&balancer["vault"], height)
        );
        desk.refuses(&format!("deploy-balancer {sender} --admin {} --yes", ACCOUNTS[2]), "another admin");

        let record = desk.json(&format!("deploy {ECLP} {sender} --yes"));
        assert_eq!(record["vault"], balancer["vault"].as_str().unwrap().to_lowercase());
        let swap = desk.json(&format!("swap {ECLP} --sell 1000 USDC {sender}"));
        assert_eq!(swap["balance_changes"], json!(["-1000000000", swap["amount"]]));
        desk.ok(&format!("verify {ECLP}"));

        if with_key {
            desk.refuses(&format!("cache {ECLP}"), "only its owner can cache");
        }
        assert_eq!(desk.json(&format!("cache {ECLP} --dev-account"))["cached"], true);
        desk.wait(400);
        assert_eq!(desk.json(&format!("keepalive {ECLP} {sender}"))["days_left"], 364);
        let math = desk.json(&format!("deploy-math {sender} --yes"));
        assert!(desk.ok(&format!("verify {}", math["address"].as_str().unwrap())).contains("math program"));
    }
}

#[test]
fn a_deployment_stops_at_the_gate_and_goes_on_once_someone_else_has_activated() {
    for (arbos, refusal) in [(61, "activations are paused"), (70, "may not activate")] {
        for simulation in ["", "--no-simulated-activation"] {
            let desk = Desk::with_node(&format!(
                "--balancer --arbos {arbos} --activator {} {simulation}",
                ACCOUNTS[1]
            ));
            let deploy = format!("deploy {ECLP} --dev-account --yes");
            assert!(desk.refuses(&deploy, refusal).contains("--no-activate"));

            let request = desk.json(&format!("{deploy} --no-activate"));
            let programs = request["programs"].as_array().unwrap();
            assert_eq!(
                programs.iter().map(|program| &program["role"]).collect::<Vec<_>>(),
                ["program", "kernel"]
            );
            let activator = desk.client().with_account(ACCOUNTS[1]);
            for program in programs {
                desk.refuses(&deploy, refusal);
                let address: Address = program["address"].as_str().unwrap().parse().unwrap();
                assert_eq!(
                    program["code_hash"],
                    json!(alloy::primitives::keccak256(activator.code(address).unwrap()))
                );
                assert!(
                    program["compiler"].as_str().unwrap().starts_with("rustc 1.")
                        && program["commit"].is_string()
                );
                desk.ok(&format!("verify {address}"));
                let call = IArbWasm::activateProgramCall { program: address };
                activator
                    .send(&Tx { value: U256::from(10_u64.pow(16)), ..Tx::call(ARB_WASM, &call) })
                    .unwrap();
            }
            desk.ok(&deploy);
            desk.ok(&format!("swap {ECLP} --sell 1000 USDC --dev-account"));
        }
    }
}

#[test]
fn an_old_arbos_is_refused_before_anything_is_spent() {
    let desk = Desk::with_node("--balancer --arbos 40");
    for command in
        [format!("deploy {ECLP}"), format!("deploy {ECLP} --no-activate"), "deploy-math".to_owned()]
    {
        desk.refuses(
            &format!("{command} --dev-account --yes"),
            "runs ArbOS 40, and these programs need ArbOS 60",
        );
    }
}

#[test]
fn a_named_program_must_be_the_right_one() {
    let desk = Desk::with_pools(&[CLP2]);
    let record = desk.json(&format!("deploy {CLP2} --dev-account"));
    let name = |key: &str, address: &Value| {
        desk.write("named.toml", format!("{}\n[addresses]\n{key} = {address}\n", desk.read(ECLP)))
    };
    let cases = [
        (
            "program",
            &record["kernel"],
            "not the V2 pool program of this release or an earlier one, but the kernel",
        ),
        ("kernel", &record["vault"], "is not the kernel"),
        ("kernel", &json!(ACCOUNTS[3]), "there is no kernel at"),
        ("factory", &record["factory"], "factory"),
    ];
    for (key, address, cause) in cases {
        name(key, address);
        desk.refuses("deploy named.toml --dev-account --yes", cause);
    }
    // A copy has the same code hash, and so is active.
    let copy = json!(Address::repeat_byte(7));
    desk.rpc("anvil_setCode", json!([copy, desk.rpc("eth_getCode", json!([record["kernel"], "latest"]))]));
    name("kernel", &copy);
    assert_eq!(desk.json("deploy named.toml --dev-account --yes")["kernel"], copy);
}

#[test]
fn tips_are_offered_and_another_gas_token_is_not_called_ether() {
    let mut desk = Desk::with_node("--balancer --chain-id 1628");
    desk.use_key();
    desk.edit(ECLP, "orbit.toml", "\"dev\"", "1628");
    let plan = desk.ok("deploy orbit.toml --dry-run");
    assert!(plan.contains("of the chain's gas token") && !plan.contains(" ETH"), "{plan}");
    desk.ok("deploy orbit.toml --yes");
    let tip = |options: &str| {
        let swap = desk.json(&format!("swap orbit.toml --sell 1 USDC {options}"));
        uint(&desk.rpc("eth_getTransactionByHash", json!([swap["transaction"]]))["maxPriorityFeePerGas"])
            .to::<u64>()
    };
    assert_eq!([tip(""), tip("--tip 1.5")], [0, 1_500_000_000]);
    // The node's advice is followed up to the price of gas.
    let proxy = Proxy::new(&desk.url, "");
    for (advice, expected) in [("0x3e8", 1000), ("0xffffffffffff", 100_000_000)] {
        proxy.follow(move |_, _| Fate::Answer("eth_maxPriorityFeePerGas", json!(advice)));
        assert_eq!(tip(&format!("--rpc {}", proxy.url)), expected);
    }
}
