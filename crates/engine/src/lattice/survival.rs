//! The probability of ending on each node with the option alive: every knock-in touched, and no knock-out.
//!
//! It is found by forward induction, P(i + 1, j) = Σₖ pₖ·P(i, j − k) (Jamshidian 1991).

use super::DiscretizedOption;
use super::band::{DEVIATIONS, Envelope};
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::numeric::binomial::Weights;
use crate::scheme::Step;
use std::ops::Range;

/// Spreads the root's probability forwards over the band, with the probabilities of `step`.
pub fn alive(option: &DiscretizedOption, step: Step, control: &Control) -> Result<Weights> {
    let problem = &option.problem;
    let most = control.limits.rollback_steps;
    if option.tree.steps > most + 1 {
        refuse!("steps", "steps {} is out of range for a barrier option; use 1 to {most}", option.tree.steps);
    }
    // One layer of masses for each set of touched knock-ins, as a bit mask.
    let mut states = vec![vec![0.0]; 1 << problem.knock_ins().count()];
    states[0][0] = if problem.is_knocked_out() { 0.0 } else { 1.0 };
    let mut nodes = 0..1;
    let mut padded = Vec::new();
    let envelope = Envelope::new(&step, [DEVIATIONS; 2]);
    let span = step.span();
    for layer in 1..=option.tree.steps {
        control.check()?;
        let earlier = nodes;
        let wanted = envelope.nodes(layer);
        nodes = wanted.start.max(earlier.start)..wanted.end.min(earlier.end + span);
        for masses in &mut states {
            padded.clear();
            padded.resize(span, 0.0);
            padded.append(masses);
            padded.resize(padded.len() + span, 0.0);
            let parents = padded[nodes.start - earlier.start..].windows(span + 1).take(nodes.len());
            let middle = step.middle.unwrap_or(0.0);
            masses.extend(parents.map(|from| step.p * from[0] + middle * from[1] + step.q * from[span]));
        }
        let places = |touching: Range<usize>| {
            let place = |node: usize| node.clamp(nodes.start, nodes.end) - nodes.start;
            place(touching.start)..place(touching.end)
        };
        for (bit, barrier) in problem.knock_ins().enumerate() {
            for state in (0..states.len()).filter(|state| state >> bit & 1 == 0) {
                for place in places(option.touching(layer, barrier)) {
                    states[state | 1 << bit][place] += std::mem::take(&mut states[state][place]);
                }
            }
        }
        for barrier in problem.knock_outs() {
            let knocked_out = places(option.touching(layer, barrier));
            states.iter_mut().for_each(|masses| masses[knocked_out.clone()].fill(0.0));
        }
    }
    Ok(Weights { first: nodes.start, values: states.pop().unwrap_or_default() })
}
