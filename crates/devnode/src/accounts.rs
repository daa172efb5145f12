//! The accounts that the chain starts with.

use alloy_primitives::{Address, address};

/// The funded development accounts: the Nitro devnode's, which owns the chain, then the first five
/// of the usual test mnemonic.
pub const ACCOUNTS: [Address; 6] = [
    address!("3f1Eae7D46d88F08fc2F8ed27FCb2AB183EB2d0E"),
    address!("f39Fd6e51aad88F6F4ce6aB8827279cffFb92266"),
    address!("70997970C51812dc3A010C7d01b50e0d17dc79C8"),
    address!("3C44CdDdB6a900fa2b585dd299e03d12FA4293BC"),
    address!("90F79bf6EB2c4f870365E785982E1f101E93b906"),
    address!("15d34AAf54267DB7D7c367839AAf71A00a2C6A65"),
];
