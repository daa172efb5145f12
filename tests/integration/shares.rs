//! The share token, on both vaults.

use ethers::types::transaction::eip712::{Eip712, TypedData};

use crate::harness::*;

fn erc20(vault: VenueKind, [no_balance, no_allowance, to_zero]: [&str; 3]) {
    let world = World::new(vault);
    let (alice, bob) = (world.alice.address, world.bob.address);
    let (pool, _) = world.stable_pool(vault, CurveKind::Eclp, false);
    let refusal = |user: &User, name: &str, args: Value| {
        let data = world.send(user, &pool.tx(name, &args)).unwrap_err();
        if vault == VenueKind::V3 { world.v3_vault().reason(&data) } else { pool.reason(&data) }
    };
    assert_eq!(
        json!([pool.get("name"), pool.get("symbol"), pool.get("decimals")]),
        json!(["Test pool", "CLP", n(18)])
    );

    let held = pool.shares_of(alice);
    assert_eq!(pool.view("transfer", json!([bob, 100])), true);
    assert_eq!(
        pool.events(&pool.send("transfer", json!([bob, 100]))),
        json!([["Transfer", alice, bob, n(100)]])
    );
    pool.send("transfer", json!([alice, 50]));
    assert_eq!((pool.shares_of(alice), pool.shares_of(bob)), (held - n(100), n(100)));
    assert_eq!(refusal(&world.bob, "transfer", json!([alice, 101])), no_balance);
    assert_eq!(refusal(&world.bob, "transfer", json!([Address::ZERO, 1])), to_zero);

    assert_eq!(
        pool.events(&pool.send("approve", json!([bob, 30]))),
        json!([["Approval", alice, bob, n(30)]])
    );
    assert_eq!(refusal(&world.bob, "transferFrom", json!([alice, bob, 31])), no_allowance);
    assert_eq!(refusal(&world.bob, "transferFrom", json!([Address::ZERO, bob, 1])), no_allowance);
    pool.by(&world.bob).send("transferFrom", json!([alice, bob, 20]));
    assert_eq!((uint(&pool.view("allowance", json!([alice, bob]))), pool.shares_of(bob)), (n(10), n(120)));
    pool.send("approve", json!([bob, U256::MAX]));
    pool.by(&world.bob).send("transferFrom", json!([alice, bob, 20]));
    assert_eq!(uint(&pool.view("allowance", json!([alice, bob]))), U256::MAX);
}

fn v2_shares_are_an_erc20() {
    erc20(VenueKind::V2, ["BAL#416", "BAL#414", "BAL#409"]);
}

fn v3_shares_are_an_erc20_although_the_vault_reenters_the_pool() {
    erc20(VenueKind::V3, ["ERC20InsufficientBalance", "ERC20InsufficientAllowance", "ERC20InvalidReceiver"]);
}

fn v2_allowances_step_and_the_vault_needs_none() {
    let world = World::new(VenueKind::V2);
    let (pool, _) = world.stable_pool(VenueKind::V2, CurveKind::Clp2, false);
    let (bob, allowance) =
        (world.bob.address, |spender| uint(&pool.view("allowance", json!([world.alice.address, spender]))));
    for (name, step, after) in
        [("increaseAllowance", 7, 7), ("decreaseAllowance", 2, 5), ("increaseAllowance", 1, 6)]
    {
        pool.send(name, json!([bob, step]));
        assert_eq!(allowance(bob), n(after));
    }
    assert_eq!(pool.refusal("increaseAllowance", json!([bob, U256::MAX])), "BAL#000");
    pool.send("decreaseAllowance", json!([bob, 100]));
    assert_eq!((allowance(bob), allowance(pool.entry.address)), (n(0), U256::MAX));
}

fn permit(vault: VenueKind, [expired, forged]: [&str; 2]) {
    let world = World::new(vault);
    let (alice, bob) = (world.alice.address, world.bob.address);
    // The longest name spans three storage words.
    let spec = Spec {
        name: "é".repeat(47) + "!",
        ..world.spec(vault, params(CurveKind::Clp2), &world.tokens(&[18; 2]))
    };
    let pool = world.funded(&spec, &[e18(10); 2]);
    let sign = |signer: &User, nonce: u8, deadline: u64| {
        let fields = |list: &[(&str, &str)]| {
            list.iter().map(|(name, kind)| json!({ "name": name, "type": kind })).collect::<Value>()
        };
        let message: TypedData = serde_json::from_value(json!({
            "types": { "Permit": fields(&[("owner", "address"), ("spender", "address"), ("value", "uint256"), ("nonce", "uint256"), ("deadline", "uint256")]) },
            "primaryType": "Permit",
            "domain": { "name": spec.name, "version": "1", "chainId": world.sandbox.client.chain_id, "verifyingContract": pool.address },
            "message": { "owner": alice, "spender": bob, "value": 77, "nonce": nonce, "deadline": deadline },
        }))
        .unwrap();
        assert_eq!(pool.get("DOMAIN_SEPARATOR"), json!(B256::from(message.domain_separator().unwrap())));
        let signature = signer.wallet.sign_hash(message.encode_eip712().unwrap().into()).unwrap();
        let [r, s] = [signature.r, signature.s].map(|half| B256::from(U256::from_limbs(half.0)));
        json!([alice, bob, 77, deadline, signature.v, r, s])
    };
    let (as_bob, later) = (pool.by(&world.bob), 1 << 40);
    assert_eq!(as_bob.refusal("permit", sign(&world.alice, 0, 1)), expired);
    assert_eq!(as_bob.refusal("permit", sign(&world.bob, 0, later)), forged);
    // An invalid signature recovers no address, which must not pass for the holder of the locked shares.
    assert_eq!(
        as_bob.refusal("permit", json!([Address::ZERO, bob, 77, later, 0, B256::ZERO, B256::ZERO])),
        forged
    );

    let receipt = as_bob.send("permit", sign(&world.alice, 0, later));
    assert_eq!(pool.events(&receipt), json!([["Approval", alice, bob, n(77)]]));
    assert_eq!(
        json!([pool.view("allowance", json!([alice, bob])), pool.view("nonces", json!([alice]))]),
        json!([n(77), n(1)])
    );
    assert_eq!(as_bob.refusal("permit", sign(&world.alice, 0, later)), forged);
    if vault == VenueKind::V3 {
        pool.send("incrementNonce", json!([]));
        assert_eq!(as_bob.refusal("permit", sign(&world.alice, 1, later)), forged);
        let chain_id = U256::from(world.sandbox.client.chain_id);
        assert_eq!(
            pool.get("eip712Domain"),
            json!(["0x0f", spec.name, "1", chain_id, pool.address, B256::ZERO, []])
        );
    }
}

fn v2_permits_are_checked() {
    permit(VenueKind::V2, ["BAL#209", "BAL#504"]);
}

fn v3_permits_are_checked() {
    permit(VenueKind::V3, ["ERC2612ExpiredSignature", "ERC2612InvalidSigner"]);
}

on_both_forms!(
    v2_shares_are_an_erc20,
    v3_shares_are_an_erc20_although_the_vault_reenters_the_pool,
    v2_allowances_step_and_the_vault_needs_none,
    v2_permits_are_checked,
    v3_permits_are_checked,
);
