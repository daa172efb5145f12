//! Tokens as people name them.

use alloy_primitives::{Address, U256};

use crate::{
    Result,
    error::{Context, bail, ensure},
    input::number::{parse_address, parse_units},
    network::EXAMPLE_TOKENS,
    show::{printable, units},
};

/// A token as people see it.
#[derive(Clone, Debug, PartialEq)]
pub struct Asset {
    /// Its address. Zero is native ether, or a token for which a pool file gives none.
    pub address: Address,
    /// Its symbol: the chain's, or without a chain the pool file's. This is untrusted text.
    pub symbol: String,
    /// What the pool file calls it, if that is something else.
    pub label: Option<String>,
    /// Its decimals.
    pub decimals: u8,
}

impl Asset {
    /// A token that has only its symbol for a name.
    pub fn new(address: Address, symbol: impl Into<String>, decimals: u8) -> Self {
        Self { address, symbol: symbol.into(), label: None, decimals }
    }

    /// The same token, with the name that a pool file gives it.
    pub fn with_label(self, label: Option<&str>) -> Self {
        Self { label: label.filter(|label| *label != self.symbol).map(str::to_owned), ..self }
    }

    /// What to call it: as the pool file does, or else by its symbol.
    pub fn name(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.symbol)
    }

    /// A raw amount, with the name.
    pub fn show(&self, raw: U256) -> String {
        format!("{} {}", units(raw, self.decimals), printable(self.name()))
    }

    /// An amount in whole tokens, as raw units.
    pub fn parse(&self, text: &str) -> Result<U256> {
        parse_units(text, self.decimals).with_context(|| format!("the amount of {}", self.name()))
    }

    /// Whether both are one token. Without addresses, the symbols tell.
    pub fn is_same(&self, other: &Self) -> bool {
        self.address == other.address && (!self.address.is_zero() || self.symbol == other.symbol)
    }
}

/// Raw amounts of the assets with the indices of `order`, for a person.
pub fn show_amounts(assets: &[Asset], order: &[usize], raw: &[U256]) -> String {
    order.iter().map(|&index| assets[index].show(raw[index])).collect::<Vec<_>>().join(", ")
}

/// The index of the asset that `name` means, in any letter case. It tries the address, the pool file's
/// symbol, the chain's symbol, the usual symbol of a well-known token, and then the index.
pub fn find_asset(assets: &[Asset], name: &str) -> Result<usize> {
    match named_asset(assets, name)?
        .or_else(|| name.trim().parse().ok().filter(|&index| index < assets.len()))
    {
        Some(index) => Ok(index),
        None => {
            let names: Vec<&str> = assets.iter().map(Asset::name).collect();
            // Never echo what may be a private key in the wrong place.
            let name = if name.len() < 64 { name } else { "of that name" };
            bail!("the pool has no token {name:?}; its tokens are {}", names.join(", "))
        }
    }
}

/// As [`find_asset`], but `None` for a name that no asset has, or an index.
pub fn named_asset(assets: &[Asset], name: &str) -> Result<Option<usize>> {
    let (address, name) =
        (parse_address(name).ok().filter(|address| !address.is_zero()), name.trim().to_lowercase());
    let is = |text: &str| text.trim().to_lowercase() == name;
    let usual = |asset: &Asset| EXAMPLE_TOKENS.iter().any(|known| known.2 == asset.address && is(known.0));
    let ways: [&dyn Fn(&Asset) -> bool; 4] = [
        &|asset| Some(asset.address) == address,
        &|asset| is(asset.name()),
        &|asset| is(&asset.symbol),
        &usual,
    ];
    let matching = |way: &dyn Fn(&Asset) -> bool| {
        (0..assets.len()).filter(|&index| way(&assets[index])).collect::<Vec<_>>()
    };
    let Some(found) = ways.into_iter().map(matching).find(|found| !found.is_empty()) else { return Ok(None) };

    // A file that gives one token the other's symbol must not make the trade go the wrong way.
    let by_symbol = matching(ways[2]);
    let rivals = if by_symbol.is_empty() || by_symbol.contains(&found[0]) {
        found
    } else {
        [found, by_symbol].concat()
    };
    let places: Vec<String> = rivals.iter().map(|&index| assets[index].address.to_string()).collect();
    ensure!(
        rivals.len() == 1,
        "several tokens are called {name:?}; give the address: {}",
        places.join(" or ")
    );
    Ok(Some(rivals[0]))
}
