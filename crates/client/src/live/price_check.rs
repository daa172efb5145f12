//! The check before every deposit. A deposit sets or accepts a price, and arbitrage takes any error in it at once.

use alloy::primitives::{Address, U256};

use super::{LivePool, operate::out_of_range};
use crate::{
    Client, Result,
    exposure::{Deposit, Exposure, Market},
    pool::PoolState,
    show::printable,
    venue::{Place, UniswapV4, VenueKind, markets},
};
use clp_pool::figures::rounded;

/// The most of a deposit that arbitrage may take.
pub const MOST_LOSS: f64 = 0.001;

/// A market has real depth if it trades this part of the pool's worth within 2% of its price.
const LEAST_DEPTH: f64 = 0.0005;

/// Nobody corrects the price of a pool that is this many times smaller than a deposit.
const STALE_RATIO: f64 = 10_000.0;

/// What the check found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verdict {
    /// Each price that the pool's was compared with, and where it is from.
    pub markets: Vec<(Market, String)>,
    /// What arbitrage would take, if there was anything to compare with.
    pub exposure: Option<Exposure>,
    /// What a person should know.
    pub warnings: Vec<String>,
    /// Why the deposit should not be made.
    pub objection: Option<String>,
}

/// Compares a deposit's prices with the chain's markets. A `market_price`, of the pool's first token in its second,
/// takes the place of that pair's.
pub fn check(client: &Client, place: Place, deposit: &Deposit, market_price: Option<f64>) -> Result<Verdict> {
    let (pool, mut verdict) = (&deposit.after, Verdict::default());
    let order = &pool.order;
    for (first, second) in [(0, 1), (0, 2), (1, 2)].into_iter().filter(|pair| pair.1 < order.len()) {
        let (base, quote) = (order[first], order[second]);
        let found = match market_price.filter(|_| second == 1) {
            Some(price) => Some((Market { base, quote, price, fee: 0.0 }, "as given".to_owned())),
            None => on_chain(client, place, pool, (base, quote), &mut verdict.warnings)?,
        };
        verdict.markets.extend(found);
    }
    let markets: Vec<Market> = verdict.markets.iter().map(|found| found.0).collect();
    let is_unchecked =
        |&&index: &&usize| !markets.iter().any(|market| [market.base, market.quote].contains(&index));
    let name = |index: usize| printable(pool.assets[index].name());
    verdict.warnings.extend(order.iter().find(is_unchecked).map(|&index| match markets.len() {
        0 => format!(
            "there is nothing to compare the price with: no Uniswap v4 pool of the pair with real depth was found. Check it yourself, or give --market-price, in {} per {}",
            name(order[1]),
            name(order[0])
        ),
        _ => format!("there is nothing to compare the price of {} with. Check it yourself", name(index)),
    }));
    verdict.warnings.extend(out_of_range(pool)?);

    if markets.is_empty() {
        if deposit.part < 1.0 && deposit.part > STALE_RATIO * (1.0 - deposit.part) {
            verdict.objection = Some("the pool holds only dust beside this deposit, so its price may be far from the market's, and there is none to compare it with".to_owned());
        }
        return Ok(verdict);
    }
    let exposure @ Exposure { worth, loss } = deposit.exposure(&markets)?;
    verdict.exposure = Some(exposure);
    if loss > MOST_LOSS * worth {
        let gap = |(market, source): &(Market, String)| -> Result<String> {
            let Market { base, quote, price, .. } = *market;
            let own = pool.show_price(pool.price(base, quote)?, base, quote)?;
            Ok(format!(
                "the pool's price would be {own}, and the market's is {}, {source}",
                rounded(price, 8)
            ))
        };
        verdict.objection = Some(format!(
            "arbitrage would take {} {}, which is {}% of the deposit: {}",
            rounded(loss, 6),
            name(pool.unit()),
            rounded(100.0 * loss / worth, 3),
            verdict.markets.iter().map(gap).collect::<Result<Vec<_>>>()?.join("; ")
        ));
    }
    Ok(verdict)
}

/// The deepest ordinary Uniswap v4 pool of a pair, if it has real depth. Ether and WETH count as one token.
fn on_chain(
    client: &Client,
    place: Place,
    pool: &PoolState,
    (base, quote): (usize, usize),
    warnings: &mut Vec<String>,
) -> Result<Option<(Market, String)>> {
    let site = UniswapV4::site(client)?;
    let (manager, ether) = (
        if pool.vault == VenueKind::UNISWAP { place.vault } else { site.manager },
        [Address::ZERO, site.weth],
    );
    let [bases, quotes] = [base, quote].map(|index| match pool.assets[index].address {
        token if ether.contains(&token) => ether.to_vec(),
        token => vec![token],
    });
    if bases == quotes {
        return Ok(Some((Market { base, quote, price: 1.0, fee: 0.0 }, "since WETH is ether".to_owned())));
    }
    let Some(found) = markets::deepest(client, manager, &bases, &quotes)? else { return Ok(None) };
    let unit = |index: usize| pool.whole(index, U256::ONE);
    let (price, depth) = (found.price * unit(quote) / unit(base), found.depth * unit(quote));
    // Either price may be far off, so the depth counts in whichever token makes it larger.
    let part =
        (depth / pool.worth(&pool.balances, quote)?).max(depth / price / pool.worth(&pool.balances, base)?);
    let [base_name, quote_name] = [base, quote].map(|index| printable(pool.assets[index].name()));
    let source = format!(
        "on Uniswap v4's pool with a fee of {}%, which {} {quote_name} move by 2%",
        rounded(100.0 * found.fee, 4),
        rounded(depth, 3)
    );
    if part < LEAST_DEPTH || !(1e-30..1e30).contains(&price) {
        warnings.push(format!(
            "the price is {} {quote_name} per {base_name} {source}. That is too thin to go by",
            rounded(price, 8)
        ));
        return Ok(None);
    }
    Ok(Some((Market { base, quote, price, fee: found.fee }, source)))
}

impl LivePool {
    /// Why a join for `shares` would copy a price that means nothing.
    pub fn dust_objection(&self, shares: U256) -> Option<String> {
        self.is_dust_beside(shares).then(|| {
            format!(
                "the pool is empty, but for dust: it holds {}. A join would copy that ratio, which is no price. {}",
                self.show(&self.books.balances),
                self.way_to_start_again()
            )
        })
    }

    /// A join that pays `amounts` for `shares`, for [`check`].
    pub fn deposit(&self, amounts: &[U256], shares: U256) -> Result<Deposit> {
        Ok(Deposit::later(&self.state()?, amounts, shares, self.books.settled.0))
    }
}
