//! The typed results of a [`Pricer`](crate::Pricer), each with the code that fills it.
//!
//! A struct's fields are in the order of the commands' CSV columns, and its serialized names are their JSON fields. Both are
//! released, so a new field goes last.

pub mod analysis;
pub mod audit;
pub mod comparison;
pub mod greeks;
pub mod implied;
pub mod nodes;
pub mod schemes;
pub mod sweep;
pub mod valuation;

/// Serializes each of these types as the text that it displays.
macro_rules! serialize_as_text {
    ($($name:ty),+) => {$(
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }
    )+};
}

serialize_as_text!(
    crate::analysis::audit::Anomaly,
    crate::analysis::audit::VarianceKept,
    crate::analysis::pattern::Pattern,
    crate::lattice::NodeStatus,
    crate::reference::ReferenceMethod,
    crate::scheme::Scheme,
    crate::valuation::Method,
    crate::valuation::ReferenceKind
);
