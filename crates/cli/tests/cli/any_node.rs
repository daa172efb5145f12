//! The commands on a node that we did not write: that of `RPC_URL`, or else the embedded one.

use clp::sandbox::Sandbox;

use crate::harness::*;

#[test]
fn each_curve_is_deployed_verified_traded_joined_and_left() {
    let mut desk = if std::env::var("RPC_URL").is_ok() { Desk::new() } else { Desk::with_node("") };
    desk.url = std::env::var("RPC_URL").unwrap_or(desk.url.clone());
    let uniswap = Sandbox::on(desk.client()).with_uniswap().unwrap().addresses.uniswap.unwrap();
    for pool in [ECLP, CLP2, CLP3] {
        // The commands have sent from this account meanwhile.
        let sandbox = Sandbox::on(desk.client());
        let mut text = desk.read(pool).replace("vault = 2", "venue = \"uniswap-v4\"");
        text = text
            .lines()
            .filter(|line| !line.starts_with("chain ="))
            .map(|line| format!("{line}\n"))
            .collect();
        for (symbol, decimals, address) in &clp_client::network::EXAMPLE_TOKENS[..3] {
            let token = sandbox.token(symbol, *decimals, None).unwrap();
            sandbox.mint(token, sandbox.client.account, U256::ONE << 100).unwrap();
            text = text.replace(&address.to_string(), &token.to_string());
        }
        desk.write(
            pool,
            format!(
                "{text}\n[addresses]\nvault = \"{}\"\nrouter = \"{}\"\n",
                uniswap.manager, uniswap.router
            ),
        );
        let run =
            |command: &str| desk.json(&format!("{} --dev-account --yes", command.replace("POOL", pool)));
        assert_eq!(run("deploy POOL"), run("deploy POOL"));
        assert_eq!(desk.json(&format!("verify {pool}"))["verified"], true);
        for order in ["--sell 1000 USDC --for USDT", "--buy 777 USDC --for USDT"] {
            let quote = desk.json(&format!("quote {pool} {order} --rpc {}", desk.url));
            let changes = run(&format!("swap POOL {order} --slippage 0"))["balance_changes"].to_string();
            assert!(changes.contains(quote["amount"].as_str().unwrap()), "{changes} {quote}");
        }
        run("join POOL --with 5000 USDC");
        assert_eq!(desk.json(&format!("status {pool}"))["priced_by"], "evm");
        let exit = run("exit POOL --shares all --slippage 0");
        assert_eq!(exit["balance_changes"], exit["amounts"]);
    }
}
