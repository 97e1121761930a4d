//! The causes of an error, and its part from each.

use crate::text::{Word, significant, words};

words! {
    pub enum Cause {
        /// Nodes sample the payoff's kink or jump, which makes the error oscillate.
        Strike = "strike",
        /// Paths are stopped at nodes past the barrier.
        Barrier = "barrier",
        /// The tree does not grow at the forward's rate.
        Forward = "forward",
        Variance = "variance",
        /// The tree's step is skewed.
        Skewness = "skewness",
        /// The tree's tails are too thin. This part includes all the higher cumulants.
        Kurtosis = "kurtosis",
        /// A path's extreme lies on a row, half a move short of the true one.
        Extreme = "extreme",
    }
}

impl Cause {
    /// Whether it comes from a moment of the tree's step, and so changes smoothly with n.
    pub fn is_moment(self) -> bool {
        !matches!(self, Self::Strike | Self::Barrier | Self::Extreme)
    }
}

/// How much of the error the parts account for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// The whole error.
    Series,
    FewSteps,
    /// Its leading term, at this very step count.
    Shifted,
    /// Its leading term, on average over step counts.
    Trend,
    /// The error of the same option without early exercise.
    European,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Budget {
    /// Indexed by [`Cause`]; `None` for one that does not apply.
    pub(super) parts: [Option<f64>; Cause::ALL.len()],
    pub basis: Basis,
    /// The uncertainty of the sum of the parts, from that of the true prices behind them.
    pub uncertainty: f64,
}

impl Budget {
    pub(super) fn empty(basis: Basis) -> Self {
        Self { parts: [None; Cause::ALL.len()], basis, uncertainty: 0.0 }
    }

    pub(super) fn set(&mut self, cause: Cause, part: f64) {
        self.parts[cause as usize] = Some(part + 0.0);
    }

    pub fn part(&self, cause: Cause) -> Option<f64> {
        self.parts[cause as usize]
    }

    /// The parts that apply.
    pub fn parts(&self) -> impl Iterator<Item = (Cause, f64)> + '_ {
        Cause::ALL.iter().filter_map(|cause| Some((*cause, self.part(*cause)?)))
    }

    pub fn sum(&self) -> f64 {
        self.parts().map(|(_, part)| part).sum()
    }

    /// The sum, where it is a prediction of the whole error and not of a piece of it.
    pub fn prediction(&self) -> Option<f64> {
        (self.basis != Basis::European).then(|| self.sum())
    }

    /// What the parts leave out, if anything.
    pub fn caveat(&self) -> Option<String> {
        let left_out = match self.basis {
            Basis::Series => return None,
            Basis::FewSteps => "with so few steps the parts are only a guide",
            Basis::Shifted => "the rest falls like 1/n",
            Basis::Trend => "rows of nodes drift here, so the parts give only the trend",
            Basis::European => {
                "the parts are the European option's, and the rest is the error in the early-exercise premium"
            }
        };
        let uncertainty = (self.uncertainty > 1e-3 * self.sum().abs() && self.uncertainty > 1e-7)
            .then(|| format!("; they are uncertain by {}", significant(self.uncertainty, 1)));
        Some(left_out.to_owned() + &uncertainty.unwrap_or_default())
    }
}
