//! What each venue logs of a pool, in one form.

use alloy::{
    primitives::{Address, I256, Log, U256, keccak256},
    sol,
    sol_types::{SolEvent, SolValue},
};
use clp_abi::{
    IHookEvents::{Exited, Joined},
    IPool,
};
use clp_math::{ONE, Rounding, mul_div};

use super::{Books, Place, UniswapV4, VenueKind};
use crate::node::logs::Filter;

sol! {
    interface V2 {
        event PoolBalanceChanged(bytes32 indexed poolId, address indexed provider, address[] tokens, int256[] deltas, uint256[] protocolFees);
        event Swap(bytes32 indexed poolId, address indexed tokenIn, address indexed tokenOut, uint256 amountIn, uint256 amountOut);
    }

    interface V3 {
        event Transfer(address indexed pool, address indexed from, address indexed to, uint256 value);
        event LiquidityAdded(address indexed pool, address indexed provider, uint8 indexed kind, uint256 supply, uint256[] amounts, uint256[] fees);
        event LiquidityRemoved(address indexed pool, address indexed provider, uint8 indexed kind, uint256 supply, uint256[] amounts, uint256[] fees);
        event Swap(address indexed pool, address indexed tokenIn, address indexed tokenOut, uint256 amountIn, uint256 amountOut, uint256 percentage, uint256 fee);
    }

    event HookSwap(bytes32 indexed poolId, address indexed sender, int128 amount0, int128 amount1, uint128 fee0, uint128 fee1);
}

/// One thing that happened to a pool. Amounts are raw, and positive if they went into it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entry {
    /// Shares moved. They are made from the zero address, and burnt to it.
    Shares {
        /// Who had them.
        from: Address,
        /// Who got them.
        to: Address,
        /// How many.
        amount: U256,
    },
    /// A join or an exit, for the shares that were last made or burnt in its transaction.
    Liquidity(Vec<I256>),
    /// A swap, or a fee that left the pool.
    Trade(Vec<I256>),
}

/// The logs that tell a pool's history.
pub fn filters(kind: VenueKind, place: Place) -> Vec<Filter> {
    let own = |events: &[_]| Filter { addresses: vec![place.pool], topics: vec![events.to_vec()] };
    let of_vault =
        |events: &[_], id| Filter { addresses: vec![place.vault], topics: vec![events.to_vec(), vec![id]] };
    let transfer = IPool::Transfer::SIGNATURE_HASH;
    match kind {
        VenueKind::V2 => {
            let events = [V2::PoolBalanceChanged::SIGNATURE_HASH, V2::Swap::SIGNATURE_HASH];
            vec![own(&[transfer]), of_vault(&events, place.pool_id.unwrap_or_default())]
        }
        // The Vault keeps the shares, and logs them also while the pool's program is stopped.
        VenueKind::V3 => {
            let events = [
                V3::Transfer::SIGNATURE_HASH,
                V3::LiquidityAdded::SIGNATURE_HASH,
                V3::LiquidityRemoved::SIGNATURE_HASH,
                V3::Swap::SIGNATURE_HASH,
            ];
            vec![of_vault(&events, place.pool.into_word())]
        }
        VenueKind::UNISWAP => {
            vec![own(&[transfer, Joined::SIGNATURE_HASH, Exited::SIGNATURE_HASH, HookSwap::SIGNATURE_HASH])]
        }
    }
}

/// What one of those logs says. V3 does not log the protocol's part of a fee, so today's percentage stands in.
pub fn entries(log: &Log, books: &Books) -> Vec<Entry> {
    let (data, tokens) = (&log.data, &books.tokens);
    let paid = |amount: U256| I256::try_from(amount).unwrap_or(I256::MAX);
    let all = |amounts: &[U256], sign: I256| amounts.iter().map(|&amount| paid(amount) * sign).collect();
    let protocols = |fee: U256| mul_div(fee, books.protocol_fee, ONE, Rounding::Down).unwrap_or_default();
    let fees = |fees: Vec<U256>| {
        Entry::Trade(all(&fees.into_iter().map(protocols).collect::<Vec<_>>(), I256::MINUS_ONE))
    };
    let trade = |sides: [(Address, I256); 2]| {
        let of =
            |token: &Address| sides.iter().find(|side| side.0 == *token).map_or(I256::ZERO, |side| side.1);
        Entry::Trade(tokens.iter().map(of).collect())
    };
    if let Ok(IPool::Transfer { from, to, value }) = SolEvent::decode_log_data(data) {
        vec![Entry::Shares { from, to, amount: value }]
    } else if let Ok(V3::Transfer { from, to, value, .. }) = SolEvent::decode_log_data(data) {
        vec![Entry::Shares { from, to, amount: value }]
    } else if let Ok(V2::PoolBalanceChanged { deltas, .. }) = SolEvent::decode_log_data(data) {
        vec![Entry::Liquidity(deltas)]
    } else if let Ok(Joined { amounts, .. }) = SolEvent::decode_log_data(data) {
        vec![Entry::Liquidity(all(&amounts, I256::ONE))]
    } else if let Ok(Exited { amounts, .. }) = SolEvent::decode_log_data(data) {
        vec![Entry::Liquidity(all(&amounts, I256::MINUS_ONE))]
    } else if let Ok(added) = V3::LiquidityAdded::decode_log_data(data) {
        vec![Entry::Liquidity(all(&added.amounts, I256::ONE)), fees(added.fees)]
    } else if let Ok(removed) = V3::LiquidityRemoved::decode_log_data(data) {
        vec![Entry::Liquidity(all(&removed.amounts, I256::MINUS_ONE)), fees(removed.fees)]
    } else if let Ok(swap) = V2::Swap::decode_log_data(data) {
        vec![trade([(swap.tokenIn, paid(swap.amountIn)), (swap.tokenOut, -paid(swap.amountOut))])]
    } else if let Ok(swap) = V3::Swap::decode_log_data(data) {
        let stays = swap.amountIn.saturating_sub(protocols(swap.fee));
        vec![trade([(swap.tokenIn, paid(stays)), (swap.tokenOut, -paid(swap.amountOut))])]
    } else if let Ok(swap) = HookSwap::decode_log_data(data) {
        let pairs = tokens.iter().flat_map(|&first| tokens.iter().map(move |&second| (first, second)));
        let is_its = |&(first, second): &(Address, Address)| {
            first < second
                && keccak256(UniswapV4::key(log.address, first, second).abi_encode()) == swap.poolId
        };
        let [amount0, amount1] = [swap.amount0, swap.amount1].map(I256::unchecked_from);
        pairs.filter(is_its).map(|(first, second)| trade([(first, amount0), (second, amount1)])).collect()
    } else {
        Vec::new()
    }
}
