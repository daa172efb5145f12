//! What the hook's users and the chain do.

use super::*;

impl Episode<'_> {
    /// An amount of about any size up to `most`.
    fn part_of(&mut self, most: U256) -> U256 {
        let shift = if self.rng.bool() { self.rng.usize(..6) } else { self.rng.usize(..=most.bit_len()) };
        ((most * U256::from(self.rng.u32(..))) >> (32 + shift)).max(U256::ONE)
    }

    fn swap(&mut self, user: Address) -> bool {
        let (token_in, token_out) = sample::pair(&mut self.rng, self.tokens.len());
        let kind = if self.rng.bool() { SwapKind::ExactIn } else { SwapKind::ExactOut };
        let mut swap = Swap { kind, token_in, token_out, amount: U256::ZERO };
        swap.amount = self.part_of(self.balances[swap.given_and_calculated().0]);
        let quoted = v2::quote(&self.curve, &self.tokens, &self.balances, self.fee, &swap).ok();
        let traded = clp_math::uniswap::quote(&self.curve, &self.tokens, &self.balances, self.fee, &swap)
            .unwrap_or_default();
        let quoted = quoted.filter(|&quoted| self.is_open() && quoted.max(swap.amount).max(traded) <= MOST);
        let owed = if kind == SwapKind::ExactIn { [swap.amount, traded] } else { [traded, swap.amount] };
        // The bare router transfers even nothing.
        let is_frozen = self.frozen.is_some_and(|index| index == token_in || index == token_out);
        let quoted = quoted.filter(|_| !is_frozen);
        let other = self.addresses[swap.given_and_calculated().1];
        let fees_before = self.uniswaps_fees(other);
        let amounts =
            quoted.map(
                |quoted| {
                    if kind == SwapKind::ExactIn { [swap.amount, quoted] } else { [quoted, swap.amount] }
                },
            );
        let (key, before) = (
            UniswapV4::key(self.hook(), self.addresses[token_in], self.addresses[token_out]),
            self.balances.clone(),
        );
        let value = amounts.filter(|_| self.addresses[token_in].is_zero()).map_or(U256::ZERO, |_| owed[0]);
        let executed = self.transact(user, &Tx { value, ..self.rig.uniswap.bare_swap(key, &swap) });
        let moved = executed.then(|| {
            [self.balances[token_in] - before[token_in], before[token_out] - self.balances[token_out]]
        });
        assert_eq!(moved, amounts, "{swap:?} on {before:?}");
        if !other.is_zero() {
            assert_eq!(
                self.uniswaps_fees(other) - fees_before,
                quoted.map_or(U256::ZERO, |quoted| quoted.abs_diff(traded))
            );
        }
        executed
    }

    /// What Uniswap has been paid of a token, also in claims.
    fn uniswaps_fees(&self, token: Address) -> U256 {
        if token.is_zero() {
            return U256::ZERO;
        }
        let claims = clp_abi::external::IManagerBooks::balanceOfCall {
            owner: CONTROLLER,
            id: token.into_word().into(),
        };
        view(&self.chain, token, IPool::balanceOfCall { account: CONTROLLER })
            + view(&self.chain, self.rig.uniswap.manager, claims)
    }

    fn join_or_exit(&mut self, user: Address, is_join: bool) -> bool {
        let amount = self.part_of(if is_join { self.supply } else { self.shares_of(user) });
        let (before, supply) =
            (self.balances.clone(), view(&self.chain, self.hook(), IV2Pool::getActualSupplyCall {}));
        let expected = if is_join {
            shares::amounts_in(&before, amount, supply)
        } else {
            shares::amounts_out(&before, amount, supply)
        }
        .unwrap();
        let tx = if is_join {
            self.venue.join(user, &self.addresses, amount, &expected)
        } else {
            self.exit(user, amount, &expected)
        };
        let fits = expected.iter().all(|&amount| amount <= MOST);
        let is_possible = if is_join {
            let stays_priced =
                before.iter().zip(&expected).all(|(reserve, amount)| (reserve + amount).bit_len() <= 128);
            let is_frozen = self.frozen.is_some_and(|index| !expected[index].is_zero());
            fits && stays_priced && self.is_open() && self.supply > LOCKED && !is_frozen
        } else {
            (fits || self.frozen.is_some()) && amount <= self.shares_of(user)
        };
        assert_eq!(self.transact(user, &tx), is_possible);
        assert!(
            !is_possible
                || self.balances.iter().zip(before).map(|(now, before)| now.abs_diff(before)).eq(expected)
        );
        is_possible
    }

    fn gift(&mut self, user: Address) -> bool {
        let index = self.rng.usize(..self.tokens.len());
        let (currency, amount) = (self.addresses[index], self.part_of(self.balances[index]));
        if self.frozen == Some(index) {
            return false;
        }
        let value = if currency.is_zero() { amount } else { U256::ZERO };
        send(
            &mut self.chain,
            user,
            &Tx { value, ..Tx::call(self.rig.minter, &depositCall { currency, user, amount }) },
        );
        self.transact(
            user,
            &Tx::call(
                self.rig.uniswap.manager,
                &transferCall { receiver: self.hook(), id: currency.into_word().into(), amount },
            ),
        )
    }

    /// Moves a rate, or breaks or mends its provider.
    fn change_rate(&mut self) -> bool {
        let index = self.rng.usize(..self.tokens.len());
        let token = self.tokens[index];
        if token.has_rate() {
            let rate = token.rate() * U256::from(self.rng.u32(980_000..1_020_000)) / U256::from(1_000_000);
            let mode = if self.rng.u8(..8) == 0 { self.rng.u8(1..5) } else { 0 };
            send(&mut self.chain, ADMIN, &Tx::call(self.rig.providers[index], &setCall { rate, mode }));
            (self.tokens[index], self.broken[index]) = (
                Token::new(token.decimals(), Some(rate))
                    .and_then(|new| new.with_uniswap_fees(token.uniswap_fees()))
                    .unwrap(),
                mode != 0,
            );
            self.refresh();
        }
        token.has_rate()
    }

    /// Pauses the hook now and then, and otherwise undoes that.
    fn pause(&mut self) -> bool {
        self.paused = self.rng.u8(..4) == 0;
        let tx = if self.paused {
            Tx::call(self.hook(), &IV2Pool::pauseCall {})
        } else {
            Tx::call(self.hook(), &IV2Pool::unpauseCall {})
        };
        assert!(self.transact(ADMIN, &tx));
        true
    }

    /// Brings Stylus in, or ends it in one of four ways. Half the time nobody tells the hook.
    fn change_stylus(&mut self) -> &'static str {
        let (codehash, program) = (keccak256(KERNEL.root()), KERNEL.address());
        let name = match self.rng.u8(..8) {
            0 => {
                send(
                    &mut self.chain,
                    ADMIN,
                    &Tx::call(ARB_WASM, &IArbWasm::deactivateCodehashCall { codehash }),
                );
                "stop Stylus"
            }
            1 => {
                send(
                    &mut self.chain,
                    ADMIN,
                    &Tx::call(ARB_WASM_CACHE, &IArbWasmCache::evictCodehashCall { codehash }),
                );
                "evict"
            }
            // Nine years would end the pause window.
            2 if self.chain.timestamp < self.rig.chain.timestamp + 3000 * 86_400 => {
                self.chain.next_block(366 * 86_400);
                "expire"
            }
            2 | 3 => {
                self.chain.quirks.traps = true;
                "trap"
            }
            _ => {
                (self.chain.settings.activation_gas, self.chain.quirks.traps) = (0, false);
                send(
                    &mut self.chain,
                    ADMIN,
                    &Tx { value: ONE, ..Tx::call(ARB_WASM, &IArbWasm::activateProgramCall { program }) },
                );
                send(
                    &mut self.chain,
                    ADMIN,
                    &Tx::call(ARB_WASM_CACHE, &IArbWasmCache::cacheProgramCall { program }),
                );
                "start Stylus"
            }
        };
        if name == "start Stylus" || self.rng.bool() {
            assert!(self.transact(USERS[0], &Tx::call(self.hook(), &IHookV2::refreshCall {})));
            assert_eq!(
                view(&self.chain, self.hook(), IHookV2::getKernelsCall {}).asksStylus,
                name == "start Stylus"
            );
        }
        name
    }

    /// Freezes a token that can be, or thaws the frozen one.
    fn freeze(&mut self) -> bool {
        let Some(index) = self.addresses.iter().position(|token| self.rig.freezing.contains(token)) else {
            return false;
        };
        self.frozen = (self.frozen.is_none() && self.rng.bool()).then_some(index);
        send(
            &mut self.chain,
            ADMIN,
            &Tx::call(self.addresses[index], &freezeCall { frozen: self.frozen.is_some() }),
        );
        self.refresh();
        true
    }

    fn change_uniswaps_fee(&mut self) -> bool {
        let (i, j) = sample::pair(&mut self.rng, self.tokens.len());
        let (low, high, fees) =
            (i.min(j), i.max(j), [(); 2].map(|()| self.rng.u16(..=1500).saturating_sub(500)));
        for (sold, bought, fee) in [(low, high, fees[0]), (high, low, fees[1])] {
            let mut all = self.tokens[sold].uniswap_fees();
            all[bought] = fee;
            self.tokens[sold] = self.tokens[sold].with_uniswap_fees(all).unwrap();
        }
        let key = (self.addresses[low], self.addresses[high], U24::ZERO, I24::ONE, self.hook()).into();
        let fee = U24::from(u32::from(fees[1]) << 12 | u32::from(fees[0]));
        assert!(
            self.transact(CONTROLLER, &Tx::call(self.rig.uniswap.manager, &setProtocolFeeCall { key, fee }))
        );
        self.transact(USERS[0], &Tx::call(self.hook(), &IHookV2::refreshCall {}))
    }

    /// Everybody leaves, and one user funds the hook again at another price.
    fn empty_and_fund(&mut self, user: Address) -> bool {
        if !self.is_open() || self.frozen.is_some() || self.balances.iter().any(|&balance| balance > MOST) {
            return false;
        }
        let deposit: Vec<_> =
            self.balances.clone().into_iter().map(|balance| self.part_of(balance)).collect();
        for holder in USERS.into_iter().chain([COLLECTOR]) {
            let shares = self.shares_of(holder);
            let tx = self.exit(holder, shares, &vec![U256::ZERO; deposit.len()]);
            assert!(shares.is_zero() || succeeded(&send(&mut self.chain, holder, &tx)));
        }
        self.refresh();
        let is_unowned = self.supply == LOCKED;
        let tx = self.venue.first_join(user, &self.addresses, &deposit);
        if !is_unowned {
            return self.transact(user, &tx);
        }
        let funded = succeeded(&send(&mut self.chain, user, &tx));
        self.refresh();
        if funded {
            self.checkpoint = &self.invariant / Num::from(self.supply);
        }
        funded
    }

    pub fn step(&mut self) -> (&'static str, bool) {
        let user = USERS[self.rng.usize(..3)];
        match self.rng.u8(..100) {
            0..43 => ("swap", self.swap(user)),
            43..46 => ("freeze", self.freeze()),
            46..49 => ("Uniswap's fee", self.change_uniswaps_fee()),
            49 => ("empty and fund", self.empty_and_fund(user)),
            50..62 => ("join", self.join_or_exit(user, true)),
            62..74 => ("exit", self.join_or_exit(user, false)),
            74..79 => ("gift", self.gift(user)),
            79..85 => ("rate", self.change_rate()),
            85..90 => (self.change_stylus(), true),
            90..95 => ("pause", self.pause()),
            95..98 => {
                let (to, amount) = (USERS[self.rng.usize(..3)], self.part_of(self.shares_of(user)));
                ("transfer", self.transact(user, &Tx::call(self.hook(), &IPool::transferCall { to, amount })))
            }
            _ => {
                self.fee = MIN_SWAP_FEE * U256::from(10).pow(U256::from(self.rng.u8(..6)));
                (
                    "swap fee",
                    self.transact(
                        ADMIN,
                        &Tx::call(
                            self.hook(),
                            &IV2Pool::setSwapFeePercentageCall { swapFeePercentage: self.fee },
                        ),
                    ),
                )
            }
        }
    }
}
