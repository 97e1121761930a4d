//! Keeps axes still while a parameter is nudged, so that the marks move and not the numbers.

use std::collections::BTreeMap;
use treelab_picture::Axis;

/// Marks that take less than this share of a held axis can no longer be read on it.
pub(super) const LEAST_USE: f64 = 0.2;
/// Each chart and step count has its own keys, so old ones are forgotten.
const MOST_KEYS: usize = 400;

/// Axes, under names that say what they measure.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct AxisRanges(BTreeMap<String, Axis>);

impl AxisRanges {
    pub(super) fn get(&self, key: &str) -> Option<[f64; 2]> {
        self.0.get(key).map(Axis::ends)
    }

    pub(super) fn set(&mut self, key: String, axis: Axis) {
        if self.0.len() > MOST_KEYS {
            self.0.clear();
        }
        self.0.insert(key, axis);
    }

    /// The held axis in place of a fitted one, unless it would cut more than `slack` of that one's length at an end.
    pub(super) fn held_or_fitted(&mut self, key: String, fitted: Axis, slack: f64) -> Axis {
        let suits = |&&Axis { min, max, .. }: &&Axis| {
            let cut = (min - fitted.min).max(fitted.max - max);
            cut <= slack * fitted.span() && fitted.span() >= 2.0 * LEAST_USE * (max - min)
        };
        let axis = self.0.get(&key).filter(suits).unwrap_or(&fitted).clone();
        self.set(key, axis.clone());
        axis
    }
}
