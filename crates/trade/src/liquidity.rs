//! Adding and removing liquidity without moving the prices (CFMM paper, sections 2.6 and 3.2).

use crate::{
    Pool, Result, TradingFunction,
    cones::{Affine, Deadline, Program},
    error::{check_amounts, check_list, ensure},
    formulate::stableswap_gain,
};

impl Pool {
    /// The basket worth `value` at the present prices that leaves them as they are. A negative value
    /// removes liquidity. For a homogeneous function it is a share of the reserves; for Curve's it solves
    /// problem (14).
    pub fn liquidity_change(&self, value: f64) -> Result<Vec<f64>> {
        check_list("value", &[value], 1)?;
        let (total, prices) = (self.reserve_value(), self.prices());
        ensure(value > -total, || format!("the pool is worth only {total}"))?;
        let proportional = self.reserves.iter().map(|reserve| reserve * value / total);
        let TradingFunction::Stableswap { alpha } = self.function else { return Ok(proportional.collect()) };

        // Centred on the proportional change, which is worth the same.
        let centre: Vec<f64> =
            proportional.zip(&self.reserves).map(|(change, reserve)| reserve + change).collect();
        let mut program = Program::default();
        let changes: Vec<Affine> = centre.iter().map(|&reserve| program.variable() * reserve).collect();
        let spent =
            changes.iter().zip(&prices).map(|(change, &price)| change.clone() * price).sum::<Affine>();
        program.zero(spent * (1.0 / (total + value)));
        let gain = stableswap_gain(&mut program, alpha, &centre, &changes, 1.0);
        program.maximise(gain);
        let solution =
            program.solve(Deadline::after(std::time::Duration::from_secs(crate::limits::SECONDS)))?;
        Ok((0..centre.len()).map(|i| centre[i] + changes[i].at(&solution) - self.reserves[i]).collect())
    }

    /// Whether adding `basket` moves no price by more than `tolerance` of itself (12).
    pub fn is_valid_liquidity_change(&self, basket: &[f64], tolerance: f64) -> Result<bool> {
        check_list("basket", basket, self.reserves.len())?;
        let reserves = self.reserves.iter().zip(basket).map(|(reserve, change)| reserve + change).collect();
        let Ok(after) = Self::new(self.function.clone(), reserves, 0.0) else { return Ok(false) };
        Ok(after
            .prices()
            .iter()
            .zip(self.prices())
            .all(|(after, before)| (after / before - 1.0).abs() <= tolerance))
    }
}

/// The providers' share weights after `provider` has changed the reserves' value from `before` to `after` (13).
pub fn share_weights_after(weights: &[f64], provider: usize, before: f64, after: f64) -> Result<Vec<f64>> {
    check_amounts("weights", weights, weights.len())?;
    check_amounts("values", &[before, after], 2)?;
    ensure(provider < weights.len() && after > 0.0, || {
        "there is no such provider, or nothing is left".to_owned()
    })?;
    ensure(before - after <= weights[provider] * before * (1.0 + 1e-12), || {
        "the provider removes more than its share".to_owned()
    })?;
    let own = |index: usize| if index == provider { after - before } else { 0.0 };
    Ok(weights
        .iter()
        .enumerate()
        .map(|(index, weight)| ((weight * before + own(index)) / after).max(0.0))
        .collect())
}
