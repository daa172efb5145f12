//! The hook's roles, and its shares' permit.

use alloy_primitives::keccak256;
use clp_abi::{CapParams, IV2Pool::*};
use ethers::signers::{LocalWallet, Signer};

use super::*;

#[test]
fn each_control_has_its_holder_and_its_bounds() {
    let rig = Rig::embedded();
    let mut new = rig.design(CurveKind::Clp2, &[rig.token(18), rig.token(18)]);
    (new.controls.pause_window, new.controls.buffer_period, new.controls.cap_total) =
        (1000, 1000, Some(n(1)));
    let (pool, stranger) = (
        rig.launch(&new),
        Client::connect(&rig.sandbox.server.as_ref().unwrap().url()).unwrap().with_account(ACCOUNTS[1]),
    );
    let (hook, manager) = (pool.address, ACCOUNTS[1]);
    let set_fee = |fee: u128| Tx::call(hook, &setSwapFeePercentageCall { swapFeePercentage: n(fee) });
    let lift = Tx::call(
        hook,
        &setCapParamsCall {
            params: CapParams { capEnabled: false, perAddressCap: Default::default(), globalCap: 0 },
        },
    );
    let (pause, unpause) = (Tx::call(hook, &pauseCall {}), Tx::call(hook, &unpauseCall {}));
    let handovers =
        [Tx::call(hook, &changePauseManagerCall { manager }), Tx::call(hook, &setCapManagerCall { manager })];
    for tx in [&set_fee(10_u128.pow(15)), &lift, &pause, &unpause].into_iter().chain(&handovers) {
        assert!(stranger.send(tx).unwrap_err().to_string().contains("NotAllowed"));
    }
    for (bound, past, reason) in [(10_u128.pow(12), -1, "TooLow"), (10_u128.pow(17), 1, "TooHigh")] {
        rig.send(&set_fee(bound));
        rig.refuses(&set_fee(bound.strict_add_signed(past)), reason);
    }
    rig.refuses(&join(&pool, n(5)), "OverCap");
    rig.send(&lift);
    rig.send(&join(&pool, n(5)));
    rig.refuses(&lift, "Uncapped");

    rig.send(&pause);
    let wait = || rig.client().request::<Value>("evm_increaseTime", json!([1200])).unwrap();
    wait();
    rig.refuses(&pause, "PauseWindowExpired");
    rig.refuses(&swap(&pool, &sell(0, 1, ONE)), "Paused");
    wait();
    rig.send(&swap(&pool, &sell(0, 1, ONE)));
}

#[test]
fn a_permit_gives_an_allowance_once() {
    let rig = Rig::new();
    let (hook, wallet) = (rig.simple(CurveKind::Eclp).address, LocalWallet::from_bytes(&[7; 32]).unwrap());
    let (owner, spender, value, deadline) =
        (Address::from(wallet.address().0), ACCOUNTS[2], n(77), U256::MAX);
    let kind =
        keccak256("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)");
    let domain = rig.client().view(hook, IPool::DOMAIN_SEPARATORCall {}).unwrap();
    let message = keccak256((kind, owner, spender, value, U256::ZERO, deadline).abi_encode());
    let signature =
        wallet.sign_hash(keccak256([&[0x19, 1], &domain[..], &message[..]].concat()).0.into()).unwrap();
    let [r, s] = [signature.r, signature.s].map(|word| U256::from_limbs(word.0).into());
    let permit =
        Tx::call(hook, &IPool::permitCall { owner, spender, value, deadline, v: signature.v as u8, r, s });
    rig.send(&permit);
    assert_eq!(rig.client().view(hook, IPool::allowanceCall { owner, spender }).unwrap(), value);
    rig.refuses(&permit, "ERC2612InvalidSigner");
}
