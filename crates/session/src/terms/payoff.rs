//! Whether a payoff is a call or a put.

use treelab_engine::Payoff;
use treelab_engine::contract::Shape;

/// Returns 1 for any kind of call and -1 for any kind of put. Cash and a typed formula have no sign.
pub fn payoff_sign(payoff: Payoff) -> Option<f64> {
    match (payoff.shape(), payoff) {
        (Shape::Vanilla { sign, .. } | Shape::Digital { sign }, _) => Some(sign),
        (_, Payoff::LookbackCall | Payoff::AsianCall) => Some(1.0),
        (_, Payoff::LookbackPut | Payoff::AsianPut) => Some(-1.0),
        _ => None,
    }
}
