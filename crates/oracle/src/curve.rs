//! The three curves, as the papers print them.

use alloy_primitives::U256;

use crate::Num;

/// A real-valued curve.
#[derive(Clone, Debug)]
pub struct Oracle(Shape);

#[derive(Clone, Debug)]
enum Shape {
    /// The matrix `A` by rows, and `χ`.
    Ellipse([[Num; 2]; 2], [Num; 2]),
    /// Each token's virtual offset per unit of invariant.
    Product(Vec<Num>),
}

fn apply(matrix: &[[Num; 2]; 2], point: &[Num]) -> [Num; 2] {
    [dot(&matrix[0], point), dot(&matrix[1], point)]
}

fn dot(a: &[Num], b: &[Num]) -> Num {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Oracle {
    /// The curve with these 18-decimal parameters: five for an E-CLP, two for a 2-CLP, one for a 3-CLP.
    pub fn new(params: &[U256]) -> Self {
        let one = Num::from(1);
        let params: Vec<Num> = params.iter().map(|&value| Num::fixed(value)).collect();
        Self(match params.as_slice() {
            [root3_alpha] => Shape::Product(vec![root3_alpha.clone(); 3]),
            [sqrt_alpha, sqrt_beta] => Shape::Product(vec![one / sqrt_beta, sqrt_alpha.clone()]),
            [alpha, beta, c, s, lambda] => {
                let norm = (c * c + s * s).sqrt();
                let (c, s) = (c / &norm, s / &norm);
                let inverse = [[&c * lambda, s.clone()], [-(&s * lambda), c.clone()]];
                let corner = |price: &Num| {
                    let zeta = lambda * (&c * price - &s) / (&c + &s * price);
                    let length = (&one + &zeta * &zeta).sqrt();
                    apply(&inverse, &[zeta / &length, &one / length])
                };
                let ([chi_x, _], [_, chi_y]) = (corner(beta), corner(alpha));
                Shape::Ellipse([[&c / lambda, -(&s / lambda)], [s, c]], [chi_x, chi_y])
            }
            _ => panic!("no curve has {} parameters", params.len()),
        })
    }

    /// The invariant: E-CLP paper, proposition 13; CLP paper, proposition 1 and appendix A.
    pub fn invariant(&self, balances: &[Num]) -> Num {
        let (one, two, three) = (Num::from(1), Num::from(2), Num::from(3));
        match (&self.0, balances) {
            (Shape::Ellipse(a, chi), _) => {
                let (at, a_chi) = (apply(a, balances), apply(a, chi));
                let (mixed, leading) = (dot(&at, &a_chi), dot(&a_chi, &a_chi) - one);
                ((&mixed * &mixed - &leading * dot(&at, &at)).abs().sqrt() + mixed) / leading
            }
            (Shape::Product(offsets), [x, y]) => {
                let (half, leading) =
                    ((y * &offsets[0] + x * &offsets[1]) / two, one - &offsets[0] * &offsets[1]);
                ((&half * &half + &leading * x * y).sqrt() + half) / leading
            }
            (Shape::Product(offsets), [x, y, z]) => {
                let root = &offsets[0];
                let a = &one - root * root * root;
                let (b, c, d) = ((x + y + z) * root * root, (x * y + y * z + x * z) * root, x * y * z);
                // By the inequality of the means, this starts above the root.
                let mut l = (x + y + z) / (&three * (one - root));
                while !l.at_most(&Num::from(0)) {
                    let step =
                        (((&a * &l - &b) * &l - &c) * &l - &d) / ((&three * &a * &l - &two * &b) * &l - &c);
                    l = l - &step;
                    if step.abs().at_most(&Num::from(0)) {
                        break;
                    }
                }
                l
            }
            _ => panic!("the wrong number of balances"),
        }
    }

    /// The balance `index` that gives `invariant` with the others, or `None` if it is negative or the
    /// others are past the curve's end: E-CLP paper, proposition 14; CLP paper, propositions 4 and 12.
    pub fn balance(&self, invariant: &Num, balances: &[Num], index: usize) -> Option<Num> {
        let mut others = balances.to_vec();
        others[index] = Num::from(0);
        if !self.invariant(&others).at_most(invariant) {
            return None;
        }
        Some(match &self.0 {
            Shape::Ellipse(a, chi) => {
                let column = |i: usize| [a[0][i].clone(), a[1][i].clone()];
                let (own, other) = (column(index), column(1 - index));
                let shifted = &balances[1 - index] - invariant * &chi[1 - index];
                let (leading, half) = (dot(&own, &own), dot(&own, &other) * &shifted);
                let constant = dot(&other, &other) * &shifted * &shifted - invariant * invariant;
                let root = (&half * &half - &leading * constant).abs().sqrt();
                invariant * &chi[index] - (half + root) / leading
            }
            Shape::Product(offsets) => {
                let factors = (0..offsets.len()).filter(|&i| i != index);
                let virtual_reserve = factors
                    .fold(invariant.clone(), |v, i| v * invariant / (&balances[i] + invariant * &offsets[i]));
                virtual_reserve - invariant * &offsets[index]
            }
        })
    }

    /// The other side of a swap without fees, or `None` if it is out of range.
    pub fn swap(
        &self,
        balances: &[Num],
        exact_in: bool,
        token_in: usize,
        token_out: usize,
        amount: &Num,
    ) -> Option<Num> {
        let (invariant, mut after) = (self.invariant(balances), balances.to_vec());
        if exact_in {
            after[token_in] = &balances[token_in] + amount;
            Some(&balances[token_out] - self.balance(&invariant, &after, token_out)?)
        } else if amount.at_most(&balances[token_out]) {
            after[token_out] = (&balances[token_out] - amount).abs();
            Some(self.balance(&invariant, &after, token_in)? - &balances[token_in])
        } else {
            None
        }
    }

    /// The marginal price of `base` in `quote`: E-CLP paper, proposition 12; CLP paper, lemma 9.
    pub fn price(&self, balances: &[Num], base: usize, quote: usize) -> Num {
        let invariant = self.invariant(balances);
        match &self.0 {
            Shape::Ellipse(a, chi) => {
                let point = apply(a, &[0, 1].map(|i| &balances[i] - &invariant * &chi[i]));
                let along = |i: usize| &point[0] * &a[0][i] + &point[1] * &a[1][i];
                along(base) / along(quote)
            }
            Shape::Product(offsets) => {
                let virtual_reserve = |i: usize| &balances[i] + &invariant * &offsets[i];
                virtual_reserve(quote) / virtual_reserve(base)
            }
        }
    }
}
