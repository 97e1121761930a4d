//! The changes that the lab makes to an experiment. None checks its result.

use crate::app::Row;
use treelab_engine::Suggestion;
use treelab_engine::refusal::Refusal;
use treelab_engine::valuation::{Method, Refinement};
use treelab_session::parameters::{Kind, Parameter};
use treelab_session::{Experiment, adapt_to_assets, remove_asset, values};

/// Sets a parameter, and fits the others to it.
pub fn set(experiment: &mut Experiment, parameter: Parameter, text: &str) -> Result<(), Refusal> {
    let old = experiment.terms.clone();
    parameter.set(experiment, text)?;
    adapt_to_assets(experiment, &old);
    if parameter == Parameter::PAYOFF && !experiment.terms.payoff.is_digital() {
        experiment.terms.strike.truncate(1);
    }
    Ok(())
}

/// The text of the row's whole parameter, once this is typed in the row. Empty text drops the item from its list.
pub fn with_item(experiment: &Experiment, row: Row, text: &str) -> Result<String, Refusal> {
    let parameter = row.parameter();
    let (Row::Value(_, Some(at)) | Row::Model(at)) = row else { return Ok(text.into()) };
    if parameter.kind != Kind::List && (text.contains(',') || values::is_none(text)) {
        let way_out = format!("write it with a point, or use :set {parameter} for the whole list");
        return Err(Refusal::new("is not one number", way_out).of(parameter.name, text));
    }
    let mut items: Vec<String> = parameter.get(experiment).split(',').map(String::from).collect();
    // A class that is being followed can have shortened the list since the prompt opened.
    *items.get_mut(at).ok_or(Refusal::new("this row is gone", "press Esc"))? = text.into();
    items.retain(|item| !values::is_none(item));
    Ok(items.join(","))
}

pub fn set_correlation(experiment: &mut Experiment, [a, b]: [usize; 2], value: f64) -> Result<(), Refusal> {
    let terms = &mut *experiment.terms;
    if a == b || a.max(b) >= terms.spot.len() {
        return Err(Refusal::new("an asset's correlation with itself is 1", "choose another cell"));
    }
    let all = terms.correlation[0];
    let at = terms.pairs().index(a, b);
    terms.correlation.resize(terms.pairs().count(), all);
    terms.correlation[at] = value;
    Ok(())
}

pub fn add_asset(experiment: &mut Experiment) -> Result<(), Refusal> {
    let old = experiment.terms.clone();
    experiment.terms.spot.push(old.spot[0]);
    adapt_to_assets(experiment, &old);
    // One row each, so that each can be nudged.
    experiment.terms.vol.resize(old.spot.len() + 1, old.vol[0]);
    Ok(())
}

/// The row's own asset, or else the last.
pub fn drop_asset(experiment: &mut Experiment, row: Row) -> Result<(), Refusal> {
    match (experiment.assets(), row) {
        (1, _) => return Err(Refusal::new("the last asset stays", "A adds another")),
        (_, Row::Value(parameter, Some(at))) if parameter.is_per_asset => remove_asset(experiment, at),
        (assets, _) => remove_asset(experiment, assets - 1),
    }
    Ok(())
}

pub fn set_models(experiment: &mut Experiment, models: &[Method], selected: usize) -> Result<(), Refusal> {
    if models.is_empty() {
        return Err(Refusal::new("at least one scheme stays on", "switch another on first"));
    }
    set(experiment, Parameter::MODEL, &models.iter().map(Method::to_string).collect::<Vec<_>>().join(","))?;
    experiment.view.selected = selected.min(experiment.models.len() - 1);
    Ok(())
}

/// Adds the suggested method as a curve, selects it, and moves the cursor to its step count.
pub fn add_suggestion(experiment: &mut Experiment, suggestion: Suggestion) -> Result<(), Refusal> {
    const POINTS: usize = 500;
    let Suggestion { model, steps, .. } = suggestion;
    // A refinement for all curves would change the suggested one too, so each curve takes it as its own.
    let mut models = experiment.methods();
    experiment.refinements = Default::default();
    if !models.contains(&model) {
        models.push(model);
    }
    set_models(experiment, &models, 0)?;
    experiment.view.selected = experiment.models.iter().position(|own| *own == model).unwrap_or(0);
    if model.scheme.steps_used(experiment.view.cursor) == steps {
        return Ok(());
    }
    if steps > experiment.steps.last() {
        // An odd stride keeps both odd and even counts.
        let stride = (steps / POINTS) | 1;
        let first = experiment.steps.first();
        let first = first + (steps - first) % stride;
        set(experiment, Parameter::STEPS, &format!("{first}:{stride}:{steps}"))?;
    }
    experiment.view.zoom = experiment.view.zoom.filter(|[_, last]| *last >= steps);
    experiment.view.cursor = steps;
    Ok(())
}

/// Adds the selected scheme with this refinement as a curve of its own, or drops that curve.
pub fn toggle_refined(experiment: &mut Experiment, refinement: Refinement) -> Result<(), Refusal> {
    let mut models = experiment.chosen();
    let selected = experiment.selected_index();
    let refined = models[selected].with(refinement, true);
    let next = match models.iter().position(|model| *model == refined) {
        Some(at) => {
            models.remove(at);
            at.saturating_sub(1)
        }
        None => {
            models.insert(selected + 1, refined);
            selected + 1
        }
    };
    set_models(experiment, &models, next)
}
