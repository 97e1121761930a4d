//! The shape of an error sequence, in a word. The first three are Chance's (2008), the next two Müller's (2009).

use crate::text::words;

words! {
    /// The shape of a method's errors against the step count.
    #[non_exhaustive]
    pub enum Pattern {
        /// The sign alternates from one count to the next.
        OddEven = "odd-even",
        /// Each error is smaller than the one before.
        Monotone = "monotone",
        /// Each error is smaller than the one two counts before.
        AlternatingMonotone = "alternating monotone",
        /// The error drifts and then jumps.
        Sawtooth = "sawtooth",
        /// The error runs in arches.
        Scallops = "scallops",
        /// None of these.
        Irregular = "irregular",
    }
}

/// `errors` are (steps, error) in rising order; `order` is the rate at which their size falls.
pub fn classify(errors: &[(usize, f64)], order: f64) -> Option<Pattern> {
    if errors.len() < 8 {
        return None;
    }
    let consecutive = errors.windows(2).all(|pair| pair[1].0 == pair[0].0 + 1);
    let shrinks = |gap: usize| errors.iter().zip(&errors[gap..]).all(|(old, new)| new.1.abs() < old.1.abs());
    if shrinks(1) {
        return Some(Pattern::Monotone);
    }
    if consecutive && errors.windows(2).all(|pair| pair[0].1 * pair[1].1 < 0.0) {
        return Some(Pattern::OddEven);
    }
    if consecutive && shrinks(2) {
        return Some(Pattern::AlternatingMonotone);
    }
    // Along one parity Δn drifts slowly and then wraps: an error linear in it jumps, a quadratic one only bends.
    let later = errors[errors.len() / 8..].iter().step_by(if consecutive { 2 } else { 1 });
    let scaled: Vec<f64> = later.map(|(steps, error)| error * (*steps as f64).powf(order)).collect();
    let range = scaled.iter().copied().fold(f64::MIN, f64::max) - scaled.iter().copied().fold(f64::MAX, f64::min);
    let jumps = scaled.windows(2).filter(|pair| (pair[1] - pair[0]).abs() > 0.5 * range).count();
    let turns = scaled.windows(3).filter(|three| (three[1] - three[0]) * (three[2] - three[1]) < 0.0).count();
    Some(match jumps {
        _ if 5 * turns > 2 * scaled.len() => Pattern::Irregular,
        0 => Pattern::Scallops,
        _ => Pattern::Sawtooth,
    })
}
