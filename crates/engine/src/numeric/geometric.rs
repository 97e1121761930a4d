//! Geometric sequences, such as the prices along a layer.

/// The largest exponent that is used, a little below the overflow of a double at 709.8.
pub const LARGEST_LOG: f64 = 705.0;

/// exp((`first` + k)·`spacing`) for `count` whole numbers k from 0, with few calls of `exp`.
pub fn geometric_sequence(first: f64, spacing: f64, count: usize) -> Vec<f64> {
    const BLOCK: usize = 16;
    let power = |exponent: f64| (exponent * spacing).min(LARGEST_LOG).exp();
    // A block multiplies its first term by at most e⁴, which `LARGEST_LOG` leaves room for. Wider blocks could
    // overflow.
    if (BLOCK as f64 * spacing).abs() > 4.0 {
        return (0..count).map(|i| power(first + i as f64)).collect();
    }
    let ratios: [f64; BLOCK] = std::array::from_fn(|i| power(i as f64));
    let mut terms = Vec::with_capacity(count + BLOCK);
    for start in (0..count).step_by(BLOCK) {
        let block_start = power(first + start as f64);
        terms.extend(ratios.map(|ratio| block_start * ratio));
    }
    terms.truncate(count);
    terms
}
