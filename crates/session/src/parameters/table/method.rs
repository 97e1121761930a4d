//! The parameters that choose the schemes, the step counts and the refinements.

use super::declare::{assign, joined, parameters, shown_if, texts};
use crate::parameters::definition::Relevance::Shown;
use crate::parameters::definition::{Definition, Kind, Unit};
use crate::parameters::id::{Group, Parameter};
use crate::values::{ParseError, list, switch};
use crate::{Experiment, Move, Steps};
use treelab_engine::refusal::Refusal;
use treelab_engine::scheme::REGISTRY;
use treelab_engine::valuation::{Method, Refinement};

const MOST_MODELS: usize = 40;

parameters![
    Group::Method,
    MODEL = Definition {
        name: "model",
        kind: Kind::List,
        help: "schemes by name (default leisen-reimer; crr for a payoff of the path; orthogonal for several assets); \
            add +smooth, +derman-kani or +extrapolate to refine one",
        get: |experiment| joined(&experiment.models, ","),
        parse: |experiment, text| assign(&mut experiment.models, models(text)),
        choices: || texts(REGISTRY.iter().map(|scheme| scheme.example())),
        nudge_step: Some(0.01),
        synonyms: "scheme tree",
    },
    UP = Definition {
        name: "up",
        kind: Kind::Numbers,
        help: "a step's up move in place of a vol, as a factor or a return: 1.23 or 23%; needs down and steps",
        get: |experiment| Move::Up.of(&experiment.models),
        parse: |experiment, text| parse_move(Move::Up, experiment, text),
        unit: Unit::Factor(Move::Up),
        nudge_step: Some(0.01),
        relevance: |experiment| shown_if(experiment.factors().is_some()),
        synonyms: "u up-factor up-move up-return up-movement upward-factor",
    },
    DOWN = Definition {
        name: "down",
        kind: Kind::Numbers,
        help: "its down move: 0.96 or -4%",
        get: |experiment| Move::Down.of(&experiment.models),
        parse: |experiment, text| parse_move(Move::Down, experiment, text),
        unit: Unit::Factor(Move::Down),
        nudge_step: Some(0.01),
        relevance: |experiment| shown_if(experiment.factors().is_some()),
        synonyms: "d down-factor down-move down-return down-movement downward-factor",
    },
    STEPS = Definition {
        name: "steps",
        kind: Kind::Word,
        help: "N (default 101 for one price), or FROM:TO, FROM:BY:TO or a comma list (default 10:500)",
        get: |experiment| experiment.steps.to_string(),
        parse: |experiment, text| assign(&mut experiment.steps, Steps::parse(text)),
        unit: Unit::Steps,
        relevance: |_| Shown,
        symbols: "n",
        synonyms: "periods number-steps number-periods num-steps no-steps n-steps nsteps time-steps \
            number-time-steps tree-steps",
    },
    EXTRAPOLATE = Definition {
        name: "extrapolate",
        kind: Kind::Switch,
        help: "Richardson extrapolation from n and n/2 steps",
        get: |experiment| experiment.refinements[Refinement::Extrapolate as usize].to_string(),
        parse: |experiment, text| assign(&mut experiment.refinements[Refinement::Extrapolate as usize], switch(text)),
    },
    SMOOTH = Definition {
        name: "smooth",
        kind: Kind::Switch,
        help: "a Black-Scholes last step",
        get: |experiment| experiment.refinements[Refinement::Smooth as usize].to_string(),
        parse: |experiment, text| assign(&mut experiment.refinements[Refinement::Smooth as usize], switch(text)),
    },
    DERMAN_KANI = Definition {
        name: "derman-kani",
        kind: Kind::Switch,
        help: "interpolate beside barriers",
        get: |experiment| experiment.refinements[Refinement::DermanKani as usize].to_string(),
        parse: |experiment, text| assign(&mut experiment.refinements[Refinement::DermanKani as usize], switch(text)),
    },
];

fn models(text: &str) -> Result<Vec<Method>, ParseError> {
    let parse = |name: &str| Method::parse(name, "`treelab models` lists them all");
    let mut models = Vec::new();
    for method in list(text, parse).map_err(|error| ParseError::Sentence(error.to_string()))? {
        if models.len() == MOST_MODELS {
            return Err(Refusal::new("is too long a list", format!("use at most {MOST_MODELS}")).into());
        }
        if !models.contains(&method) {
            models.push(method);
        }
    }
    Ok(models)
}

fn parse_move(side: Move, experiment: &mut Experiment, text: &str) -> Result<(), ParseError> {
    experiment.models = side.set(&experiment.models, text)?;
    Ok(())
}
