//! The list of schemes.

use crate::scheme::{Definition, REGISTRY, Scheme};
use serde::Serialize;

/// A description of one scheme.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SchemeInfo {
    /// Its name, such as `general`.
    pub name: &'static str,
    /// Its name with any arguments, such as `general:P`.
    pub usage: String,
    /// The assets that it is for.
    pub assets: SchemeAssets,
    /// Whether it raises an even step count by one.
    pub odd_only: bool,
    /// What it is, in a line.
    pub summary: &'static str,
    /// Where it was published.
    pub source: &'static str,
    /// What QuantLib and the papers call it.
    pub also_known_as: &'static str,
    /// The scheme itself, with example arguments where it needs some.
    #[serde(skip)]
    pub example: Scheme,
}

/// The assets that a scheme is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum SchemeAssets {
    /// One asset.
    One,
    /// Several assets.
    Several,
}

/// Every scheme that can be parsed by name.
pub fn schemes() -> Vec<SchemeInfo> {
    let describe = |definition: &Definition| SchemeInfo {
        name: definition.name,
        usage: definition.usage(),
        assets: if definition.is_multi() { SchemeAssets::Several } else { SchemeAssets::One },
        odd_only: definition.odd_only,
        summary: definition.summary,
        source: definition.source,
        also_known_as: definition.also_known_as,
        example: Scheme::named(&definition.example()),
    };
    REGISTRY.iter().map(describe).collect()
}
