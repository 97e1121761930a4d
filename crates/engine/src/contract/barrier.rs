//! Barriers: levels at which an option is knocked out or in.

use super::TOUCH;
use crate::text::{exact, words};
use std::fmt;

words! {
    /// The side of a barrier, and what touching it does.
    #[non_exhaustive]
    pub enum BarrierKind {
        /// The option is knocked out when the asset rises to the level.
        UpOut = "up-out",
        /// The option is knocked in when the asset rises to the level.
        UpIn = "up-in",
        /// The option is knocked out when the asset falls to the level.
        DownOut = "down-out",
        /// The option is knocked in when the asset falls to the level.
        DownIn = "down-in",
    }
}

/// A level against which one asset is monitored, at every step of a tree.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Barrier {
    /// Its side, and what touching it does.
    pub kind: BarrierKind,
    /// The price at which it is touched.
    pub level: f64,
    /// The index of the asset, counted from 0.
    pub asset: usize,
}

impl Barrier {
    /// A barrier on the asset with this index, counted from 0.
    pub fn new(kind: BarrierKind, level: f64, asset: usize) -> Self {
        Self { kind, level, asset }
    }
}

#[doc(hidden)]
impl Barrier {
    pub fn is_up(&self) -> bool {
        matches!(self.kind, BarrierKind::UpOut | BarrierKind::UpIn)
    }

    pub fn knocks_in(&self) -> bool {
        matches!(self.kind, BarrierKind::UpIn | BarrierKind::DownIn)
    }

    /// The level moved inwards by the rounding allowance, so that a node on the barrier touches it.
    pub fn trigger(&self) -> f64 {
        self.level * if self.is_up() { 1.0 - TOUCH } else { 1.0 + TOUCH }
    }

    /// A price just short of the level, and clear of the allowances of the barrier and of a strike on it.
    pub fn just_short(&self) -> f64 {
        self.level * if self.is_up() { 1.0 - 10.0 * TOUCH } else { 1.0 + 10.0 * TOUCH }
    }

    pub fn touched_by(&self, price: f64) -> bool {
        if self.is_up() { price >= self.trigger() } else { price <= self.trigger() }
    }
}

impl fmt::Display for Barrier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.kind, exact(self.level))?;
        if self.asset > 0 { write!(f, "@{}", self.asset.saturating_add(1)) } else { Ok(()) }
    }
}
