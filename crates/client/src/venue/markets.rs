//! The chain's own market for a pair: Uniswap v4's ordinary pools, read from the PoolManager's storage.

use alloy::{
    primitives::{
        Address, B256, U256,
        aliases::{I24, U24},
        keccak256,
    },
    sol,
    sol_types::{SolEvent, SolValue},
};

use crate::{
    Answered, Client, Result,
    node::{
        logs::Filter,
        query::{Read, view},
    },
    storage::slot0_of,
};

sol! {
    event Initialize(
        bytes32 indexed id, address indexed currency0, address indexed currency1,
        uint24 fee, int24 tickSpacing, address hooks, uint160 sqrtPriceX96, int24 tick
    );
    function extsload(bytes32[] slots) external view returns (bytes32[]);
}

/// A pool may have any fee, in millionths, and any tick spacing. These are tried also where a node has no logs.
const USUAL_FEES: [u32; 20] =
    [0, 1, 5, 8, 10, 20, 25, 30, 40, 50, 80, 100, 200, 250, 300, 400, 500, 2500, 3000, 10_000];
const USUAL_SPACINGS: [i32; 10] = [1, 2, 4, 5, 10, 20, 30, 50, 60, 200];

/// A pool with a higher fee says too little of the price.
const HIGHEST_FEE: u32 = 10_000;

/// Anyone can make pools, so only this many of the logs' oldest are looked at.
const MOST_LOGGED: usize = 200;

/// A pool's depth is what it trades within this many ticks of its price: 2%.
const BAND: i32 = 200;

/// Where a pool's active liquidity and its ticks stand, from its `slot0`.
const LIQUIDITY_OFFSET: u8 = 3;
const TICKS_OFFSET: u8 = 4;

/// An ordinary pool, in raw units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OrdinaryPool {
    /// Its id.
    pub id: B256,
    /// Its fee, as a fraction.
    pub fee: f64,
    /// The price of the base token in the quote token.
    pub price: f64,
    /// The quote tokens that move its price by 2%, on the side where that takes less.
    pub depth: f64,
}

#[derive(Clone, Copy, PartialEq)]
struct Key {
    base: Address,
    quote: Address,
    fee: u32,
    spacing: i32,
}

impl Key {
    fn id(&self) -> B256 {
        let (first, second) = (self.base.min(self.quote), self.base.max(self.quote));
        keccak256(
            (first, second, U24::from(self.fee), I24::unchecked_from(self.spacing), Address::ZERO)
                .abi_encode(),
        )
    }

    fn slot(&self, offset: u8) -> B256 {
        U256::from_be_bytes(slot0_of(self.id()).0).wrapping_add(U256::from(offset)).into()
    }

    /// The ticks near `tick` at which the liquidity can change, ascending.
    fn ticks_near(&self, tick: i32) -> Vec<i32> {
        (tick - BAND..=tick + BAND).filter(|tick| tick % self.spacing == 0).collect()
    }
}

/// The deepest ordinary pool between any of `bases` and any of `quotes`.
pub fn deepest(
    client: &Client,
    manager: Address,
    bases: &[Address],
    quotes: &[Address],
) -> Result<Option<OrdinaryPool>> {
    let words = |slots: Vec<B256>| -> Read<Vec<U256>> {
        let count = slots.len();
        view(manager, extsloadCall { slots }).map(move |mut words| {
            words.resize(count, B256::ZERO);
            Ok(words.into_iter().map(Into::into).collect())
        })
    };
    if client.get(words(Vec::new())).answered()?.is_none() {
        return Ok(None);
    }
    let keys = keys(client, manager, bases, quotes);
    let states =
        client.get(words(keys.iter().flat_map(|key| [key.slot(0), key.slot(LIQUIDITY_OFFSET)]).collect()))?;
    let live: Vec<(&Key, &[U256; 2])> =
        keys.iter().zip(states.as_chunks().0).filter(|(_, state)| !state[1].is_zero()).collect();
    let tick_of = |slot0: U256| (slot0 >> 160_u8).wrapping_to::<u32>().cast_signed() << 8 >> 8;
    let ticks = |(key, state): &(&Key, &[U256; 2])| {
        let slot = |tick: i32| keccak256((I24::unchecked_from(tick), key.slot(TICKS_OFFSET)).abi_encode());
        words(key.ticks_near(tick_of(state[0])).into_iter().map(slot).collect())
    };
    let mut pools = Vec::new();
    for (&(key, &[slot0, liquidity]), words) in
        live.iter().zip(client.read(live.iter().map(ticks).collect::<Vec<_>>())?)
    {
        let (root, tick) = (f64::from(slot0 << 96_u8 >> 96_u8) / 2_f64.powi(96), tick_of(slot0));
        let net = |word: U256| (word >> 128_u8).wrapping_to::<u128>().cast_signed() as f64;
        let changes: Vec<(i32, f64)> =
            key.ticks_near(tick).into_iter().zip(words?.into_iter().map(net)).collect();
        let (price, depth) = (root * root, depth(root, tick, f64::from(liquidity), &changes));
        let (price, depth) =
            if key.base < key.quote { (price, depth) } else { (price.recip(), depth / price) };
        pools.push(OrdinaryPool { id: key.id(), fee: f64::from(key.fee) / 1e6, price, depth });
    }
    Ok(pools.into_iter().max_by(|a, b| a.depth.total_cmp(&b.depth)))
}

/// The usual keys, and any other that the logs name.
fn keys(client: &Client, manager: Address, bases: &[Address], quotes: &[Address]) -> Vec<Key> {
    let tokens: Vec<B256> = bases.iter().chain(quotes).map(|token| token.into_word()).collect();
    let topics = vec![vec![Initialize::SIGNATURE_HASH], Vec::new(), tokens.clone(), tokens];
    let events = client.logs_at_once(Filter { addresses: vec![manager], topics }).unwrap_or_default();
    let logged = events.iter().rev().filter_map(|event| Initialize::decode_log_data(&event.log.data).ok());
    let logged =
        logged.filter(|pool| pool.hooks.is_zero()).map(|pool| (pool.fee.to(), pool.tickSpacing.as_i32()));
    let usual = USUAL_FEES.into_iter().flat_map(|fee| USUAL_SPACINGS.map(|spacing| (fee, spacing)));
    let mut kinds: Vec<(u32, i32)> = logged
        .filter(|&(fee, spacing)| fee <= HIGHEST_FEE && spacing > 0)
        .take(MOST_LOGGED)
        .chain(usual)
        .collect();
    kinds.sort_unstable();
    kinds.dedup();
    let pairs = bases.iter().flat_map(|&base| quotes.iter().map(move |&quote| (base, quote)));
    pairs
        .flat_map(|(base, quote)| kinds.iter().map(move |&(fee, spacing)| Key { base, quote, fee, spacing }))
        .collect()
}

/// The second tokens that move the price through the band, up or down, whichever takes less. A narrow position has
/// much liquidity and few tokens, so the ticks are walked.
fn depth(root: f64, tick: i32, liquidity: f64, changes: &[(i32, f64)]) -> f64 {
    let walk = |stops: Vec<(i32, f64)>| {
        let (mut from, mut liquidity, mut amount) = (root, liquidity, 0.0);
        for (tick, change) in stops {
            let to = 1.0001_f64.powf(f64::from(tick) / 2.0);
            (amount, from, liquidity) =
                (amount + liquidity.max(0.0) * (to - from).abs(), to, liquidity + change);
        }
        amount
    };
    let above = changes.iter().copied().filter(|stop| stop.0 > tick).chain([(tick + BAND, 0.0)]);
    let below = changes.iter().rev().filter(|stop| stop.0 <= tick).map(|&(tick, net)| (tick, -net));
    walk(above.collect()).min(walk(below.chain([(tick - BAND, 0.0)]).collect()))
}
