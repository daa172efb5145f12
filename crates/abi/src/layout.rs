//! The pools' storage. `clp` reads it directly, so that it can show a pool whose program has stopped.

/// The first slot of each field. A swap reads only the first three words, and rate providers if there are any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// The curve's head and the pool's settings: see [`header`].
    Header = 0,
    /// The rest of an E-CLP's constants, in two words.
    Tail = 1,
    /// The vault. A V2 pool keeps the rest of its pool id and its cap flag above it.
    Vault = 3,
    /// The parameters as given, two to a word, in three words.
    Params = 4,
    /// The name's length and bytes, in three words.
    Name = 7,
    /// The symbol, likewise.
    Symbol = 10,
    /// Owner → permit nonce.
    Nonces = 13,
    /// V2: a word for each token's rate provider.
    RateProviders = 14,
    /// V2: the supply of shares.
    Supply = 17,
    /// V2: holder → shares.
    Balances = 18,
    /// V2: owner → spender → allowance.
    Allowances = 19,
    /// V2: the invariant after the last join or exit.
    LastInvariant = 20,
    /// V2: who sets the swap fee.
    Owner = 21,
    /// V2: the pause manager, and above it the ends of the pause window and the buffer period, in 48 bits each.
    Pause = 22,
    /// V2: who sets the cap.
    CapManager = 23,
    /// V2: the cap for each holder (low half) and in all (high half).
    Caps = 24,
}

/// The fields of the header word's high half. Its low half is the curve's head.
pub mod header {
    /// A field's lowest bit in the high half, and its width.
    pub type Field = (u32, u32);

    /// The curve's id in two bits, and then its tag's other fields.
    pub const TAG: Field = (0, 52);
    /// V2: the swap fee.
    pub const SWAP_FEE: Field = (52, 57);
    /// V2: each token's decimals, in five bits.
    pub const DECIMALS: Field = (109, 15);
    /// Whether each token has a rate provider.
    pub const RATED: Field = (124, 3);
    /// V2: whether the pool was paused.
    pub const PAUSED: Field = (127, 1);

    /// A field's value.
    #[inline(always)]
    pub const fn get(high_half: u128, (shift, width): Field) -> u64 {
        high_half.wrapping_shr(shift) as u64 & !u64::MAX.wrapping_shl(width)
    }
}
