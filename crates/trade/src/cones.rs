//! A small builder of conic programs for Clarabel.

use std::{
    ops::{Add, Mul, Sub},
    time::{Duration, Instant},
};

use clarabel::{
    algebra::CscMatrix,
    solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT},
};

use crate::{Error, Result, largest};

/// The solver aims for 1e-12 in a problem of up to this many variables, and for proportionally less in a
/// larger one, whose rounding errors add up.
const SMALL_PROBLEM: f64 = 50.0;

/// A result is never shown with a larger error, in units of a pool's value.
const WORST_ERROR: f64 = 1e-7;

/// Up to this error, a result is still a better place to start again from.
const WORST_GUESS: f64 = 1e-2;

/// The longest step, the regularisation, and whether the solver scales the problem again. Where one
/// choice stalls, another usually does not.
const ATTEMPTS: [(f64, f64, bool); 4] =
    [(0.99, 1e-8, false), (0.9, 1e-11, true), (0.9, 1e-6, false), (0.7, 1e-9, true)];

/// The time that all programs of one problem share.
#[derive(Clone, Copy)]
pub struct Deadline {
    start: Instant,
    limit: Duration,
}

impl Deadline {
    pub fn after(limit: Duration) -> Self {
        Self { start: Instant::now(), limit }
    }

    fn seconds_left(self) -> Result<f64> {
        let left = self.limit.checked_sub(self.start.elapsed());
        left.map(|left| left.as_secs_f64()).ok_or(Error::TimeLimit(self.limit.as_secs_f64()))
    }
}

/// `constant + Σ coefficient·variable`.
#[derive(Clone, Debug, Default)]
pub struct Affine {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

impl Affine {
    pub fn at(&self, solution: &[f64]) -> f64 {
        self.constant
            + self.terms.iter().map(|&(variable, coefficient)| coefficient * solution[variable]).sum::<f64>()
    }

    /// The same inequality, with its largest number made one.
    pub fn normalised(self) -> Self {
        let size = largest(self.terms.iter().map(|term| term.1).chain([self.constant]));
        if size > 0.0 { self * (1.0 / size) } else { self }
    }
}

impl From<f64> for Affine {
    fn from(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl<T: Into<Self>> Add<T> for Affine {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        let other = other.into();
        self.terms.extend(other.terms);
        self.constant += other.constant;
        self
    }
}

impl<T: Into<Self>> Sub<T> for Affine {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self + other.into() * -1.0
    }
}

impl Mul<f64> for Affine {
    type Output = Self;

    fn mul(mut self, factor: f64) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.constant *= factor;
        self
    }
}

impl std::iter::Sum for Affine {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

/// Maximises an affine function less a quadratic one, over affine expressions in cones.
#[derive(Clone, Default)]
pub struct Program {
    variables: usize,
    zeros: Vec<Affine>,
    non_negatives: Vec<Affine>,
    cones: Vec<(SupportedConeT<f64>, [Affine; 3])>,
    objective: Affine,
    /// The upper triangle of `P` in the penalty `½xᵀPx`.
    penalty: Vec<(usize, usize, f64)>,
}

impl Program {
    pub fn variable(&mut self) -> Affine {
        self.variables += 1;
        Affine { terms: vec![(self.variables - 1, 1.0)], constant: 0.0 }
    }

    pub fn zero(&mut self, expression: Affine) {
        self.zeros.push(expression);
    }

    pub fn non_negative(&mut self, expression: Affine) {
        self.non_negatives.push(expression.normalised());
    }

    /// `p·q ≥ w²`, with `p` and `q` not negative.
    pub fn rotated_cone(&mut self, p: Affine, q: Affine, w: Affine) {
        self.cones.push((SupportedConeT::SecondOrderConeT(3), [p.clone() + q.clone(), p - q, w * 2.0]));
    }

    /// `x^weight · y^(1 − weight) ≥ |z|`.
    pub fn power_cone(&mut self, weight: f64, x: Affine, y: Affine, z: Affine) {
        self.cones.push((SupportedConeT::PowerConeT(weight), [x, y, z]));
    }

    /// `logarithm ≤ ln(argument)`.
    pub fn logarithm_cone(&mut self, logarithm: Affine, argument: Affine) {
        self.cones.push((SupportedConeT::ExponentialConeT(), [logarithm, 1.0.into(), argument]));
    }

    pub fn maximise(&mut self, objective: Affine) {
        self.objective = objective;
    }

    /// Takes `factor·a·b` off the objective, for multiples of one variable each.
    pub fn penalise(&mut self, factor: f64, a: &Affine, b: &Affine) {
        for (&(i, left), &(j, right)) in a.terms.iter().zip(&b.terms) {
            self.penalty.push((i.min(j), i.max(j), factor * left * right * if i == j { 2.0 } else { 1.0 }));
        }
    }

    /// The values of the variables at the optimum.
    pub fn solve(&self, deadline: Deadline) -> Result<Vec<f64>> {
        let (values, stall) = self.approach(deadline)?;
        stall.map_or(Ok(values), Err)
    }

    /// The solver's best values, and an error if they are only near the optimum.
    pub fn approach(&self, deadline: Deadline) -> Result<(Vec<f64>, Option<Error>)> {
        let rows: Vec<&Affine> = self
            .zeros
            .iter()
            .chain(&self.non_negatives)
            .chain(self.cones.iter().flat_map(|cone| &cone.1))
            .collect();
        let entries = rows
            .iter()
            .enumerate()
            .flat_map(|(row, affine)| affine.terms.iter().map(move |&(column, value)| (row, column, -value)));
        let (a, b) = (
            matrix(rows.len(), self.variables, entries),
            rows.iter().map(|row| row.constant).collect::<Vec<_>>(),
        );
        let mut q = vec![0.0; self.variables];
        self.objective.terms.iter().for_each(|&(variable, coefficient)| q[variable] -= coefficient);
        let size =
            largest(q.iter().copied().chain(self.penalty.iter().map(|entry| entry.2))).max(f64::MIN_POSITIVE);
        q.iter_mut().for_each(|coefficient| *coefficient /= size);
        let p = matrix(
            self.variables,
            self.variables,
            self.penalty.iter().map(|&(i, j, value)| (i, j, value / size)),
        );
        if !a.nzval.iter().chain(&b).chain(&q).chain(&p.nzval).all(|value| value.is_finite()) {
            return Err(Error::Invalid(
                "the problem's numbers are too large or too small for floats".to_owned(),
            ));
        }
        let linear = [
            SupportedConeT::ZeroConeT(self.zeros.len()),
            SupportedConeT::NonnegativeConeT(self.non_negatives.len()),
        ];
        let cones: Vec<_> = linear.into_iter().chain(self.cones.iter().map(|cone| cone.0.clone())).collect();

        // Short of `good` the solver tries again, and short of `accepted` it has failed.
        let target = 1e-12 * (self.variables as f64 / SMALL_PROBLEM).clamp(1.0, 100.0);
        let (good, accepted) = (1e2 * target, (1e4 * target).min(WORST_ERROR));
        let (mut status, mut best): (_, Option<(f64, Vec<f64>)>) = (SolverStatus::Unsolved, None);
        for attempt in ATTEMPTS {
            let time_limit = match deadline.seconds_left() {
                Err(_) if best.is_some() => break,
                left => left?,
            };
            let settings = DefaultSettings { time_limit, ..settings(attempt, target, accepted) };
            let solver = DefaultSolver::new(&p, &q, &a, &b, &cones, settings);
            let mut solver = solver.map_err(|error| Error::NotConverged(error.to_string()))?;
            solver.solve();
            status = solver.solution.status;
            match status {
                SolverStatus::Solved
                | SolverStatus::AlmostSolved
                | SolverStatus::InsufficientProgress
                | SolverStatus::MaxIterations => {
                    // The solver's residuals are relative to the solution, so a huge one can hide a real error.
                    let residual = solver.info.res_primal.max(solver.info.res_dual)
                        * largest(solver.solution.x.iter().copied()).max(1.0);
                    let error = residual.max(solver.info.gap_abs.min(solver.info.gap_rel));
                    if error < best.as_ref().map_or(WORST_GUESS, |best| best.0) {
                        best = Some((error, solver.solution.x));
                    }
                    if error <= good {
                        break;
                    }
                }
                SolverStatus::PrimalInfeasible if best.is_none() => {
                    return Err(Error::Infeasible(
                        "no trade leaves every holding at zero or above, and the utility defined",
                    ));
                }
                SolverStatus::DualInfeasible if best.is_none() => {
                    return Err(Error::Unbounded(
                        "the utility grows without limit; give `holdings`".to_owned(),
                    ));
                }
                SolverStatus::MaxTime if best.is_none() => {
                    return Err(Error::TimeLimit(deadline.limit.as_secs_f64()));
                }
                _ => {}
            }
        }
        let stall = Error::NotConverged(format!("its last status was {status:?}"));
        let (error, values) = best.ok_or(stall.clone())?;
        Ok((values, (error >= accepted).then_some(stall)))
    }
}

/// Entries at one place add up.
fn matrix(rows: usize, columns: usize, entries: impl Iterator<Item = (usize, usize, f64)>) -> CscMatrix<f64> {
    let (i, j, values): (Vec<_>, Vec<_>, Vec<_>) = entries.collect();
    CscMatrix::new_from_triplets(rows, columns, i, j, values)
}

fn settings(
    (max_step_fraction, static_regularization_constant, equilibrate_enable): (f64, f64, bool),
    target: f64,
    accepted: f64,
) -> DefaultSettings<f64> {
    DefaultSettings {
        verbose: false,
        max_step_fraction,
        static_regularization_constant,
        equilibrate_enable,
        tol_gap_abs: target,
        tol_gap_rel: target,
        tol_feas: target,
        reduced_tol_gap_abs: accepted,
        reduced_tol_gap_rel: accepted,
        reduced_tol_feas: accepted,
        ..DefaultSettings::default()
    }
}
