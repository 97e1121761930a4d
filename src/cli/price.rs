//! `price`, `explain` and `implied-vol`.

use super::flags::Takes;
use super::outcome::{Outcome, warn};
use super::progress::with_bar;
use super::{flags, output};
use clap::ArgMatches;
use treelab_engine::control::Control;
use treelab_engine::valuation::MethodNote;
use treelab_engine::{Error, ImpliedVol, Inverted, Pricer, Problem, Valuation, valuation};
use treelab_session::Experiment;
use treelab_session::parameters::Parameter;

pub fn run(matches: &ArgMatches) -> Outcome {
    print(matches, Request::Price)
}

pub fn explain(matches: &ArgMatches) -> Outcome {
    print(matches, Request::Explanation)
}

#[derive(Clone, Copy)]
pub enum Request {
    Price,
    ToTolerance(f64),
    Explanation,
    /// An explanation without the search for a remedy.
    Analysis,
}

fn print(matches: &ArgMatches, request: Request) -> Outcome {
    let (experiment, problem) = flags::experiment(matches, Takes::One)?;
    let request = flags::number(matches, "tolerance")?.map_or(request, Request::ToTolerance);
    let valuation = with_bar(flags::limits(matches)?, |control| {
        let pricer = Pricer::under(control);
        value(
            &experiment,
            &problem,
            request,
            if flags::is_set(matches, "greeks") { pricer.with_greeks() } else { pricer },
        )
    });
    warn_unless_shown(matches, &problem, valuation.is_ok());
    let mut valuation = valuation?;
    let is_biased = |note: &MethodNote| matches!(note, MethodNote::BarrierBetweenRows | MethodNote::FarStrike { .. });
    if matches!(request, Request::Price) && valuation::notes(&problem, &valuation.method).iter().any(is_biased) {
        valuation.notes.push("`treelab explain` searches for a method with a smaller error".into());
    }
    flags::save(matches, &experiment.into())?;
    output::record(matches, &valuation)
}

/// A slip in the terms must reach whoever pipes the result away, and may be the cause of a refusal.
fn warn_unless_shown(matches: &ArgMatches, problem: &Problem, succeeded: bool) {
    if !(succeeded && output::format(matches) == "table") {
        problem.notes().iter().for_each(|note| warn(note));
    }
}

pub fn value(experiment: &Experiment, problem: &Problem, request: Request, pricer: Pricer) -> Result<Valuation, Error> {
    let on_tree = pricer.method(experiment.selected()).steps(experiment.view.cursor);
    let mut valuation = match request {
        Request::ToTolerance(tolerance) if experiment.models.is_empty() => {
            return pricer.value_to_tolerance(problem, tolerance);
        }
        Request::ToTolerance(tolerance) => return on_tree.value_to_tolerance(problem, tolerance),
        Request::Price => on_tree.value(problem)?,
        Request::Explanation => on_tree.explain(problem)?,
        Request::Analysis => on_tree.explain_without_suggestion(problem)?,
    };
    // The model is named as it was chosen, without the refinements that flags added.
    valuation.model = experiment.chosen()[experiment.selected_index()];
    valuation.notes.extend(experiment.default_note(problem));
    Ok(valuation)
}

/// The engine may invert the true price only where the user named no tree.
pub fn solve_vol(
    experiment: &Experiment,
    problem: &Problem,
    has_steps: bool,
    target: f64,
    control: &Control,
) -> Result<ImpliedVol, Error> {
    let names_a_tree = has_steps || !experiment.models.is_empty() || !experiment.selected().is_plain();
    let pricer = if names_a_tree { experiment.pricer(control) } else { Pricer::under(control) };
    pricer.implied_vol(problem, target)
}

pub fn implied_vol(matches: &ArgMatches) -> Outcome {
    let (mut experiment, problem) = flags::experiment(matches, Takes::One)?;
    let target = flags::number(matches, "price")?.unwrap_or_default();
    let has_steps =
        [Parameter::STEPS.name, Parameter::CURSOR.name, "session"].iter().any(|name| flags::is_set(matches, name));
    let found =
        with_bar(flags::limits(matches)?, |control| solve_vol(&experiment, &problem, has_steps, target, control));
    warn_unless_shown(matches, &problem, found.is_ok());
    let mut found = found?;
    let default_note = experiment.default_note(&problem);
    experiment.terms.vol = vec![found.vol];
    flags::save(matches, &experiment.into())?;

    found.notes.splice(..0, problem.notes().iter().cloned());
    if let Inverted::Tree(method) = found.method {
        found.notes.extend(default_note);
        found.notes.extend(valuation::notes(&problem, &method).iter().map(ToString::to_string));
    } else {
        // This says what the engine's last note says, with the flags that change it.
        found.notes.pop();
        found.notes.push(
            "this inverts the true price, and steps plays no part; give --steps or --model to invert a tree".into(),
        );
    }
    if flags::is_set(matches, Parameter::VOL.name) {
        found.notes.push("the given vol is ignored: it is what this solves for".into());
    }
    if found.vols.len() == 1 && output::format(matches) == "table" {
        found.vols.clear();
    }
    output::record(matches, &found)
}
