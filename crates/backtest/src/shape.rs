//! The curves in floats. They only choose trades and steer the search: no exact result is priced here.

use clp_math::{Params, U256};

/// A curve. Its prices are of the first token in the second, after rates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// The lowest and the highest price.
    pub range: [f64; 2],
    form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Ellipse {
        ellipse: Ellipse,
        centre: [f64; 2],
    },
    /// A product of virtual reserves, with each token's offset at an invariant of one.
    Product {
        offsets: [f64; 3],
        count: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Ellipse {
    c: f64,
    s: f64,
    stretch: f64,
}

impl Ellipse {
    /// `ζ` (The Elliptic Concentrated Liquidity Pool, proposition 5).
    fn zeta(&self, price: f64) -> f64 {
        self.stretch * (self.c * price - self.s) / (self.c + self.s * price)
    }

    /// `A⁻¹τ`: the way from the balances at this price to the centre (propositions 6 and 7).
    fn radius(&self, price: f64) -> [f64; 2] {
        let (Self { c, s, stretch }, zeta) = (*self, self.zeta(price));
        let scale = (1.0 + zeta * zeta).sqrt().recip();
        [(c * stretch * zeta + s) * scale, (c - s * stretch * zeta) * scale]
    }

    /// `A`, which makes the ellipse a circle.
    fn to_circle(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [(self.c * x - self.s * y) / self.stretch, self.s * x + self.c * y]
    }
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

impl Shape {
    /// An E-CLP.
    pub fn eclp(range: [f64; 2], peak: f64, stretch: f64) -> Self {
        let ellipse = Ellipse { c: peak.hypot(1.0).recip(), s: peak / peak.hypot(1.0), stretch };
        Self {
            range,
            form: Form::Ellipse {
                ellipse,
                centre: [ellipse.radius(range[1])[0], ellipse.radius(range[0])[1]],
            },
        }
    }

    /// A 2-CLP. From zero to infinity, it is the constant product.
    pub fn clp2(range: [f64; 2]) -> Self {
        Self {
            range,
            form: Form::Product { offsets: [range[1].sqrt().recip(), range[0].sqrt(), 0.0], count: 2 },
        }
    }

    /// A 3-CLP.
    pub fn clp3(min_price: f64) -> Self {
        Self {
            range: [min_price, min_price.recip()],
            form: Form::Product { offsets: [min_price.cbrt(); 3], count: 3 },
        }
    }

    /// A pool's curve, with its two tokens exchanged if `inverted`.
    pub fn of(params: &Params, inverted: bool) -> Self {
        let float = |value: U256| f64::from(value) / 1e18;
        let range = |low: f64, high: f64| if inverted { [high.recip(), low.recip()] } else { [low, high] };
        match *params {
            Params::Eclp(params) => {
                let peak = if inverted {
                    float(params.c) / float(params.s)
                } else {
                    float(params.s) / float(params.c)
                };
                Self::eclp(
                    range(float(params.alpha), float(params.beta)),
                    peak.min(1e30),
                    float(params.lambda),
                )
            }
            Params::Clp2 { sqrt_alpha, sqrt_beta } => {
                Self::clp2(range(float(sqrt_alpha).powi(2), float(sqrt_beta).powi(2)))
            }
            Params::Clp3 { root3_alpha } => Self::clp3(float(root3_alpha).powi(3)),
        }
    }

    /// The ordered pairs of tokens that can be swapped.
    pub(crate) fn pairs(&self) -> &'static [(usize, usize)] {
        const PAIRS: [(usize, usize); 6] = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)];
        if matches!(self.form, Form::Product { count: 3, .. }) { &PAIRS } else { &PAIRS[..2] }
    }

    /// Whether the curve can quote these prices, pair by pair.
    pub fn contains(&self, prices: [f64; 3]) -> bool {
        self.pairs()
            .iter()
            .step_by(2)
            .all(|&(base, quote)| (self.range[0]..=self.range[1]).contains(&(prices[base] / prices[quote])))
    }

    /// The invariant (proposition 8; Concentrated Liquidity Pools, propositions 1 and 4).
    pub(crate) fn invariant(&self, [x, y, z]: [f64; 3]) -> f64 {
        match self.form {
            Form::Ellipse { ellipse, centre } => {
                let (point, centre) = (ellipse.to_circle([x, y]), ellipse.to_circle(centre));
                let (along, excess) = (dot(point, centre), dot(centre, centre) - 1.0);
                (along + (along * along - excess * dot(point, point)).max(0.0).sqrt()) / excess
            }
            Form::Product { offsets: [a, b, _], count: 2 } => {
                let (linear, square) = (x * b + y * a, 1.0 - a * b);
                (linear + (linear * linear + 4.0 * square * x * y).sqrt()) / (2.0 * square)
            }
            Form::Product { offsets: [a, ..], .. } => {
                let terms = [1.0 - a.powi(3), (x + y + z) * a * a, (x * y + y * z + z * x) * a, x * y * z];
                // Newton's method, from the invariant of equal balances, which is above.
                (0..8).fold((x + y + z) / (3.0 - 3.0 * a), |l, _| {
                    l - (((terms[0] * l - terms[1]) * l - terms[2]) * l - terms[3])
                        / ((3.0 * terms[0] * l - 2.0 * terms[1]) * l - terms[2])
                })
            }
        }
    }

    /// The balances at an invariant of one where the curve has these prices, or the nearest that it can.
    pub fn unit_balances(&self, prices: [f64; 3]) -> [f64; 3] {
        let price = (prices[0] / prices[1]).clamp(self.range[0], self.range[1]);
        let balances = match self.form {
            Form::Ellipse { ellipse, centre } => {
                let radius = ellipse.radius(price);
                [centre[0] - radius[0], centre[1] - radius[1], 0.0]
            }
            Form::Product { offsets, count: 2 } => {
                [price.sqrt().recip() - offsets[0], price.sqrt() - offsets[1], 0.0]
            }
            Form::Product { offsets, .. } => {
                let mean = prices.iter().product::<f64>().cbrt();
                prices.map(|price| mean / price - offsets[0])
            }
        };
        balances.map(|balance| balance.max(0.0))
    }

    /// What goes in, after the fee, and what comes out, until the pool's price of `token_out` in `token_in` is `price`.
    pub(crate) fn move_to(
        &self,
        balances: [f64; 3],
        invariant: f64,
        (token_in, token_out): (usize, usize),
        price: f64,
    ) -> [f64; 2] {
        let (before_in, before_out) = (balances[token_in], balances[token_out]);
        match self.form {
            Form::Ellipse { .. } => {
                let prices = if token_out == 0 { [price, 1.0, 1.0] } else { [1.0, price, 1.0] };
                let after = self.unit_balances(prices);
                [invariant * after[token_in] - before_in, before_out - invariant * after[token_out]]
            }
            Form::Product { offsets, .. } => {
                let (held_in, held_out) =
                    (before_in + invariant * offsets[token_in], before_out + invariant * offsets[token_out]);
                let out = (held_out - (held_in * held_out / price).sqrt()).min(before_out);
                [held_in * out / (held_out - out), out]
            }
        }
    }

    /// The second tokens that would move the first one's price by 1%, at the curve's slope at this price.
    pub fn depth(&self, balances: [f64; 3], invariant: f64, price: f64) -> f64 {
        0.01 * match self.form {
            Form::Ellipse { ellipse: ellipse @ Ellipse { c, s, stretch }, .. } => {
                let zeta = ellipse.zeta(price);
                let square = 1.0 + zeta * zeta;
                price * invariant * stretch * (s * stretch + c * zeta)
                    / ((c + s * price).powi(2) * square * square.sqrt())
            }
            Form::Product { offsets, .. } => {
                ((balances[0] + invariant * offsets[0]) * (balances[1] + invariant * offsets[1]) * price)
                    .sqrt()
                    / 2.0
            }
        }
    }
}
