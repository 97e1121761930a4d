//! What happens to the option at a node.

use crate::text::words;

words! {
    /// What happens to the option at a node.
    #[non_exhaustive]
    pub enum NodeStatus {
        /// The option is worth its continuation value.
        Held = "held",
        /// The option is exercised early, for its intrinsic value.
        Exercised = "exercised",
        /// The node is at maturity.
        Expired = "expired",
        /// The node is at or beyond a knock-out barrier.
        KnockedOut = "knocked-out",
        /// The node is at or beyond a knock-in barrier.
        KnockedIn = "knocked-in",
    }
}
