use crate::text::words;

words! {
    /// What happens to the option at a node.
    pub enum NodeStatus {
        Held = "held", Exercised = "exercised", Expired = "expired", KnockedOut = "knocked-out", KnockedIn = "knocked-in",
    }
}
