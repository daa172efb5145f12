use clp_math::EclpParams;

use crate::harness::*;

fn a_pool_is_deployed_initialised_and_registered_at_once_and_for_good() {
    for (vault, again) in [(VenueKind::V2, "already initialized"), (VenueKind::V3, "AlreadyInitialized")] {
        let world = World::new(vault);
        let (factory, create, bob) =
            (world.factory(vault), format!("createV{}Pool", vault as u8), world.bob.address);
        let mut spec = world.spec(vault, params(CurveKind::Clp3), &world.tokens(&[18; 3]));
        spec.controls[0] = json!(bob);
        let args = json!([spec.config(), spec.controls, B256::repeat_byte(1)]);
        let expected = factory.view(&create, args.clone());
        assert_eq!(factory.view("isPoolFromFactory", json!([expected])), false);
        assert_eq!(factory.events(&factory.send(&create, args.clone())), json!([["PoolCreated", expected]]));
        assert_eq!(factory.view("isPoolFromFactory", json!([expected])), true);

        // Roles are the arguments, not the factory that made the call.
        let pool = world.at(address(&expected), &own_abi(&format!("IClpV{}Pool", vault as u8)));
        let (role, init) = match vault {
            VenueKind::V2 => (pool.get("getOwner"), json!([bob, spec.config(), spec.controls])),
            _ => (
                world.v3_vault().view("getPoolRoleAccounts", json!([expected]))[0].clone(),
                json!([bob, spec.config()]),
            ),
        };
        assert_eq!((role, pool.get("getVault")), (json!(bob), json!(world.sandbox.vault_address(vault))));
        assert_eq!(pool.by(&world.bob).refusal("initialize", init), again);

        // A plain pool runs without an activation of its own, as its code is the program's.
        let code = |address| world.sandbox.client.code(address).unwrap();
        if !world.sandbox.guarded {
            assert!(
                code(pool.address) == code(address(&factory.get("getProgram")))
                    && code(pool.address).len() < 100
            );
            assert_eq!(factory.view("getPoolAddress", json!([world.alice.address, args[2]])), expected);
        }
        assert_eq!(factory.refusal(&create, args.clone()), "AlreadyDeployed");
        assert_ne!(factory.by(&world.bob).view(&create, args), expected);
    }
}

#[test]
fn the_template_makes_no_pools_and_factories_are_fixed_at_birth() {
    let world = World::new(VenueKind::V2);
    let (template, factory) = (
        world.at(clp_client::programs::FACTORY.address(), &own_abi("IClpFactory")),
        world.factory(VenueKind::V2),
    );
    let spec = world.spec(VenueKind::V2, params(CurveKind::Clp2), &world.tokens(&[18; 2]));
    assert_eq!(
        template.refusal("createV2Pool", json!([spec.config(), spec.controls, B256::ZERO])),
        "WrongVaultVersion"
    );
    let v3_controls = world.spec(VenueKind::V3, spec.params, &spec.tokens).controls;
    assert_eq!(
        factory.refusal("createV3Pool", json!([spec.config(), v3_controls, B256::ZERO])),
        "WrongVaultVersion"
    );

    let (vault, program) = (factory.get("getVault"), factory.get("getProgram"));
    assert_eq!((address(&vault), factory.uint("getVaultVersion")), (world.sandbox.addresses.v2_vault, n(2)));
    assert_eq!(address(&template.view("getFactoryAddress", json!([vault, 2, program]))), factory.address);
    assert_eq!(template.refusal("deployFactory", json!([vault, 2, program])), "AlreadyDeployed");
    assert_eq!(template.refusal("deployFactory", json!([vault, 4, program])), "WrongVaultVersion");
    assert_eq!(template.refusal("deployFactory", json!([vault, 2, vault])), "NotAProgram");
}

fn invalid_pools_are_refused_with_a_reason() {
    for vault in [VenueKind::V2, VenueKind::V3] {
        let world = World::new(vault);
        let (tokens, odd_tokens) = (world.tokens(&[18; 3]), world.tokens(&[18, 19]));
        let Params::Eclp(eclp) = params(CurveKind::Eclp) else { unreachable!() };
        let curve = |params: Params| world.spec(vault, params, &tokens);
        let (ellipse, valid) = (|params: EclpParams| curve(Params::Eclp(params)), curve(Params::Eclp(eclp)));
        let top = clp_math::MAX_PRICE;
        let cases = [
            (ellipse(EclpParams { alpha: eclp.beta, ..eclp }), "GYR#350", "PriceBoundsWrong"),
            (ellipse(EclpParams { beta: U256::MAX, ..eclp }), "GYR#350", "PriceBoundsWrong"),
            (ellipse(EclpParams { c: U256::MAX, ..eclp }), "GYR#355", "RotationVectorWrong"),
            (ellipse(EclpParams { s: eclp.s + n(1000), ..eclp }), "GYR#356", "RotationVectorNotNormalized"),
            (ellipse(EclpParams { lambda: ONE - n(1), ..eclp }), "GYR#360", "StretchingFactorWrong"),
            (
                ellipse(EclpParams { alpha: top - n(1), beta: top, ..eclp }),
                "GYR#362",
                "InvariantDenominatorWrong",
            ),
            (curve(Params::Clp2 { sqrt_alpha: ONE, sqrt_beta: ONE }), "GYR#350", "PriceBoundsWrong"),
            (curve(Params::Clp3 { root3_alpha: ONE }), "GYR#351", "Root3AlphaWrong"),
            (Spec { tokens: tokens.clone(), ..valid.clone() }, "BAL#103", "InputLengthMismatch"),
            (Spec { tokens: vec![tokens[1], tokens[0]], ..valid.clone() }, "BAL#101", "TokensNotSorted"),
            (Spec { tokens: odd_tokens, ..valid.clone() }, "more than 18 decimals", "InvalidTokenDecimals"),
            (Spec { fee: n(10_u128.pow(12) - 1), ..valid.clone() }, "BAL#203", "SwapFeePercentageTooLow"),
            (Spec { fee: U256::MAX, ..valid.clone() }, "BAL#202", "SwapFeePercentageTooHigh"),
            (Spec { name: "x".repeat(96), ..valid.clone() }, "name or symbol too long", "TextTooLong"),
        ];
        for (spec, v2_reason, v3_error) in cases {
            let reason = world.try_create(&spec).err().unwrap();
            let v3_selector =
                alloy_primitives::hex::encode(&alloy_primitives::keccak256(format!("{v3_error}()"))[..4]);
            assert!(
                if vault == VenueKind::V2 {
                    reason == v2_reason
                } else {
                    reason == v3_error || reason.ends_with(&v3_selector)
                },
                "{reason}"
            );
        }
        let mut config = valid.config();
        config[2] = json!(4);
        let refusal = world
            .factory(vault)
            .refusal(&format!("createV{}Pool", vault as u8), json!([config, valid.controls, B256::ZERO]));
        assert_eq!(refusal, if vault == VenueKind::V2 { "wrong curve" } else { "UnknownCurve" });
    }
}

on_both_forms!(
    a_pool_is_deployed_initialised_and_registered_at_once_and_for_good,
    invalid_pools_are_refused_with_a_reason,
);
