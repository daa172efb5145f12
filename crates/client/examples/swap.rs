//! Quotes a swap and sends it, through `clp-client` alone.
//!
//! Usage: `swap NODE_URL POOL AMOUNT TOKEN OTHER_TOKEN`. It signs with `$CLP_PRIVATE_KEY`, or else sends from
//! a development node's first account.

use clp_client::{
    Client, Error,
    asset::find_asset,
    locate::Location,
    math::{Swap, SwapKind},
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [url, pool, amount, sell, buy] =
        arguments.as_array().ok_or("usage: swap NODE_URL POOL AMOUNT TOKEN OTHER_TOKEN")?;
    let client = match std::env::var("CLP_PRIVATE_KEY") {
        Ok(key) => Client::connect(url)?.with_key(key.parse().map_err(|_| "CLP_PRIVATE_KEY is not a key")?),
        Err(_) => Client::connect(url)?.with_dev_account()?,
    };
    let location = Location::find(pool, client.chain_id)?;

    // `afresh` plans again if a node that lags has shown an old state. It never swaps twice.
    client.afresh(|| -> Result<(), Error> {
        client.settle()?;
        let pool = location.load(&client, None)?;
        let (token_in, token_out) = (find_asset(&pool.assets, sell)?, find_asset(&pool.assets, buy)?);
        let swap = Swap {
            kind: SwapKind::ExactIn,
            token_in,
            token_out,
            amount: pool.assets[token_in].parse(amount)?,
        };
        let (order, bought) = (pool.plan_swap(&client, &swap, "0.1%".parse()?)?, &pool.assets[token_out]);
        println!("quoted {}", bought.show(order.quoted));

        client.rehearse(&order.steps)?;
        let receipt =
            client.send_all(&order.steps, |next| println!("{}: {:?}", next.step.label, next.hash))?;
        if let Some(receipt) = receipt {
            println!(
                "received {}",
                bought.show(receipt.balance_change(bought.address, client.account).unsigned_abs())
            );
        }
        Ok(())
    })?;
    Ok(())
}
