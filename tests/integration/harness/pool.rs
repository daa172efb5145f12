//! A pool on either vault, used as a person would: through the Vault or the Router.

use std::{ops::Deref, sync::atomic::AtomicU64};

use clp_oracle::{Num, Oracle};

use super::*;

/// What to create. The fields are the factory's arguments.
#[derive(Clone)]
pub struct Spec {
    pub vault: VenueKind,
    pub params: Params,
    pub tokens: Vec<Address>,
    pub providers: Vec<Address>,
    pub fee: U256,
    pub name: String,
    pub controls: Value,
}

impl Spec {
    pub fn config(&self) -> Value {
        json!([
            self.name,
            "CLP",
            self.params.kind() as u8,
            self.params.values(),
            self.tokens,
            self.providers,
            self.fee
        ])
    }
}

pub struct Pool<'w> {
    contract: Contract<'w>,
    pub spec: Spec,
    /// The V2 Vault or the V3 Router.
    pub entry: Contract<'w>,
    /// The V2 pool id.
    pub id: Value,
}

impl<'w> Deref for Pool<'w> {
    type Target = Contract<'w>;

    fn deref(&self) -> &Contract<'w> {
        &self.contract
    }
}

impl World {
    /// A pool with a fee of 0.01% and no providers, where Alice has every role.
    pub fn spec(&self, vault: VenueKind, params: Params, tokens: &[Address]) -> Spec {
        let (alice, zero, count) = (self.alice.address, Address::ZERO, params.kind().token_count());
        let controls = match vault {
            VenueKind::V2 => json!([alice, alice, 300 * DAY, 30 * DAY, alice, [false, 0, 0]]),
            _ => json!([alice, alice, zero, 900 * DAY, zero, false, false, false]),
        };
        let (tokens, providers) = (tokens[..count].to_vec(), vec![zero; count]);
        Spec {
            vault,
            params,
            tokens,
            providers,
            fee: n(10_u128.pow(14)),
            name: "Test pool".to_owned(),
            controls,
        }
    }

    pub fn try_create(&self, spec: &Spec) -> Result<Pool<'_>, String> {
        static SALT: AtomicU64 = AtomicU64::new(0);
        let salt = B256::from(U256::from(SALT.fetch_add(1, std::sync::atomic::Ordering::Relaxed)));
        let (factory, version) = (self.factory(spec.vault), spec.vault as u8);
        let receipt = factory
            .try_send(&format!("createV{version}Pool"), json!([spec.config(), spec.controls, salt]))?;
        let contract =
            self.at(address(&factory.events(&receipt)[0][1]), &own_abi(&format!("IClpV{version}Pool")));
        let (entry, id) = if spec.vault == VenueKind::V2 {
            (self.v2_vault(), contract.get("getPoolId"))
        } else {
            (self.router(), Value::Null)
        };
        Ok(Pool { contract, spec: spec.clone(), entry, id })
    }

    /// A pool after its first deposit.
    pub fn funded(&self, spec: &Spec, amounts: &[U256]) -> Pool<'_> {
        let pool = self.try_create(spec).unwrap();
        pool.first_join(&amounts[..spec.tokens.len()]).unwrap();
        pool
    }

    /// A stablecoin pool with a million of each of its tokens, which have 6, 18 and 8 decimals. With
    /// `rated`, each token has a provider, whose rate is a little above one.
    pub fn stable_pool(
        &self,
        vault: VenueKind,
        kind: CurveKind,
        rated: bool,
    ) -> (Pool<'_>, Vec<Contract<'_>>) {
        let mut spec = self.spec(vault, params(kind), &self.tokens(&DECIMALS[..kind.token_count()]));
        let providers: Vec<_> =
            spec.tokens.iter().filter(|_| rated).map(|_| self.mock("RateProvider")).collect();
        for ((provider, slot), rate) in providers.iter().zip(&mut spec.providers).zip(RATES) {
            provider.send("set", json!([n(rate), 0]));
            *slot = provider.address;
        }
        (self.funded(&spec, &DECIMALS.map(|decimals| n(10_u128.pow(u32::from(decimals) + 6)))), providers)
    }
}

pub const DECIMALS: [u8; 3] = [6, 18, 8];
pub const RATES: [u128; 3] =
    [1_143_603_177_207_560_876, 1_000_000_000_000_000_001, 1_071_234_567_890_123_457];

impl Pool<'_> {
    fn is_v2(&self) -> bool {
        self.spec.vault == VenueKind::V2
    }

    pub fn balances(&self) -> Vec<U256> {
        match self.spec.vault {
            VenueKind::V2 => uints(&self.entry.view("getPoolTokens", json!([self.id]))[1]),
            _ => uints(&self.world.v3_vault().view("getPoolTokenInfo", json!([self.address]))[2]),
        }
    }

    pub fn shares_of(&self, account: Address) -> U256 {
        uint(&self.view("balanceOf", json!([account])))
    }

    pub fn token(&self, index: usize) -> Contract<'_> {
        self.world.at(self.spec.tokens[index], &clp::artifacts::test_token().unwrap().abi)
    }

    pub fn decimals(&self) -> Vec<u8> {
        (0..self.spec.tokens.len()).map(|index| self.token(index).uint("decimals").to()).collect()
    }

    /// What Alice holds of each token.
    pub fn wallet(&self) -> Vec<U256> {
        (0..self.spec.tokens.len())
            .map(|index| uint(&self.token(index).view("balanceOf", json!([self.world.alice.address]))))
            .collect()
    }

    pub fn rates(&self) -> Vec<U256> {
        let abi = json!([{ "type": "function", "name": "getRate", "inputs": [], "outputs": [{ "name": "", "type": "uint256" }] }]);
        self.spec
            .providers
            .iter()
            .map(
                |&provider| {
                    if provider.is_zero() { ONE } else { self.world.at(provider, &abi).uint("getRate") }
                },
            )
            .collect()
    }

    pub fn oracle(&self) -> Oracle {
        Oracle::new(&self.spec.params.values())
    }

    /// The balances as real numbers on the curve.
    pub fn exact_balances(&self) -> Vec<Num> {
        let scaled = self.balances().into_iter().zip(self.decimals()).zip(self.rates());
        scaled
            .map(|((raw, decimals), rate)| {
                Num::from(raw) * Num::from(rate) / Num::parse(&format!("1e{decimals}"))
            })
            .collect()
    }

    pub fn exact_invariant(&self) -> Num {
        self.oracle().invariant(&self.exact_balances())
    }

    /// The line of `clp quote --batch` for a swap at the pool's present state.
    pub fn batch_line(&self, exact_in: bool, token_in: usize, token_out: usize, amount: U256) -> Value {
        json!({
            "curve": clp_client::pool::curve_id(self.spec.params.kind()),
            "params": clp_client::pool::params_json(&self.spec.params),
            "balances": clp::output::strings(&self.balances()),
            "decimals": self.decimals(),
            "rates": clp::output::strings(&self.rates()),
            "swap_fee": self.spec.fee.to_string(),
            "vault": self.spec.vault as u8,
            "kind": if exact_in { "exact_in" } else { "exact_out" },
            "token_in": token_in,
            "token_out": token_out,
            "amount": amount.to_string(),
        })
    }

    /// The function and arguments of Alice's swap.
    pub fn swap_call(
        &self,
        exact_in: bool,
        token_in: usize,
        token_out: usize,
        amount: U256,
    ) -> (&'static str, Value) {
        let (alice, limit) = (self.world.alice.address, if exact_in { U256::ZERO } else { U256::MAX });
        let (token_in, token_out) = (self.spec.tokens[token_in], self.spec.tokens[token_out]);
        if self.is_v2() {
            let single = json!([self.id, u8::from(!exact_in), token_in, token_out, amount, "0x"]);
            return ("swap", json!([single, [alice, false, alice, false], limit, U256::MAX]));
        }
        let name = if exact_in { "swapSingleTokenExactIn" } else { "swapSingleTokenExactOut" };
        (name, json!([self.address, token_in, token_out, amount, limit, U256::MAX, false, "0x"]))
    }

    /// Mines a swap, and returns what it paid or cost by the change in Alice's wallet.
    pub fn swap(
        &self,
        exact_in: bool,
        token_in: usize,
        token_out: usize,
        amount: U256,
    ) -> Result<U256, String> {
        let ((name, args), before) = (self.swap_call(exact_in, token_in, token_out, amount), self.wallet());
        self.entry.try_send(name, args)?;
        let after = self.wallet();
        let (paid, received) = (before[token_in] - after[token_in], after[token_out] - before[token_out]);
        assert_eq!(if exact_in { paid } else { received }, amount);
        Ok(if exact_in { received } else { paid })
    }

    /// Earns the pool some fees: a tenth of token 0's balance goes out and comes back.
    pub fn churn(&self) {
        let paid = self.swap(false, 1, 0, self.balances()[0] / n(10)).unwrap();
        self.swap(false, 0, 1, paid).unwrap();
    }

    /// The arguments of `joinPool` or `exitPool` for Alice.
    pub fn request(&self, limit: U256, user_data: &Bytes) -> Value {
        let alice = self.world.alice.address;
        json!([
            self.id,
            alice,
            alice,
            [self.spec.tokens, vec![limit; self.spec.tokens.len()], user_data, false]
        ])
    }

    /// Runs `action`, and returns how far each of the pool's balances moved.
    fn moved(
        &self,
        action: impl FnOnce() -> Result<TransactionReceipt, String>,
    ) -> Result<Vec<U256>, String> {
        let before = self.balances();
        action()?;
        Ok(self.balances().into_iter().zip(before).map(|(after, before)| after.abs_diff(before)).collect())
    }

    pub fn first_join(&self, amounts: &[U256]) -> Result<Vec<U256>, String> {
        if self.is_v2() {
            return self.moved(|| {
                self.entry.try_send("joinPool", self.request(U256::MAX, &user_data(0, json!(amounts))))
            });
        }
        self.send("approve", json!([self.entry.address, U256::MAX]));
        self.moved(|| {
            self.entry
                .try_send("initialize", json!([self.address, self.spec.tokens, amounts, 0, false, "0x"]))
        })
    }

    pub fn join(&self, shares: U256) -> Result<Vec<U256>, String> {
        let most = vec![n(u128::MAX); self.spec.tokens.len()];
        self.moved(|| match self.spec.vault {
            VenueKind::V2 => {
                self.entry.try_send("joinPool", self.request(U256::MAX, &user_data(3, json!(shares))))
            }
            _ => self
                .entry
                .try_send("addLiquidityProportional", json!([self.address, most, shares, false, "0x"])),
        })
    }

    pub fn exit(&self, shares: U256) -> Result<Vec<U256>, String> {
        let least = vec![0; self.spec.tokens.len()];
        self.moved(|| match self.spec.vault {
            VenueKind::V2 => {
                self.entry.try_send("exitPool", self.request(U256::ZERO, &user_data(1, json!(shares))))
            }
            _ => self
                .entry
                .try_send("removeLiquidityProportional", json!([self.address, shares, least, false, "0x"])),
        })
    }
}

/// The answer of `clp quote --batch` to a line.
pub fn clp_quote(line: &Value) -> Result<U256, String> {
    let mut output = Vec::new();
    clp_pool::batch::stream(line.to_string().as_bytes(), &mut output, |query| query.quote()).unwrap();
    let answer: Value = serde_json::from_slice(&output).unwrap();
    answer.get("amount").map(uint).ok_or_else(|| answer["error"].to_string())
}

/// The parameters of a batch line, or of a peer's set, whose names are in camel case.
pub fn parse_params(curve: &str, params: &Value) -> Params {
    let kind = clp_client::pool::parse_curve(curve).unwrap();
    let find = |name: &&str| {
        params
            .as_object()
            .unwrap()
            .iter()
            .find(|(key, _)| key.replace('_', "").eq_ignore_ascii_case(&name.replace('_', "")))
    };
    Params::from_values(
        kind,
        &kind.param_names().iter().map(|name| uint(find(name).unwrap().1)).collect::<Vec<_>>(),
    )
    .unwrap()
}

/// Panics unless an integer is within `tolerance` of a real number.
#[track_caller]
pub fn assert_near(got: U256, exact: &Num, tolerance: &str) {
    assert!(
        (Num::from(got) - exact).abs() <= Num::parse(tolerance),
        "{got} is not within {tolerance} of {exact}"
    );
}
