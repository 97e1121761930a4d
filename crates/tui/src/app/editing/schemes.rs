//! The schemes that the lab offers, and switching one on or off.

use super::setters;
use crate::app::{App, Purpose};
use treelab_engine::refusal::Refusal;
use treelab_engine::scheme::{Arguments, Definition, REGISTRY};
use treelab_engine::{Scheme, valuation::Method};

/// Returns the schemes for this many assets that have `filter` in their name, summary or source.
pub fn matching(assets: usize, filter: &str) -> Vec<&'static Definition> {
    let fits = |each: &&Definition| {
        each.is_multi() == (assets > 1) && Scheme::named(&each.example()).check_assets(assets).is_ok()
    };
    let found = |each: &&Definition| {
        [each.name, each.summary, each.source].iter().any(|text| text.to_lowercase().contains(filter))
    };
    let mut schemes: Vec<_> = REGISTRY.iter().filter(fits).filter(found).collect();
    schemes.sort_by_key(|each| !each.name.starts_with(filter));
    schemes
}

pub fn toggle(app: &mut App, definition: &'static Definition) -> Result<(), Refusal> {
    let mut models = app.experiment().chosen();
    let is_it = |method: &Method| method.scheme.definition().name == definition.name;
    if models.iter().any(is_it) {
        models.retain(|method| !is_it(method));
    } else if matches!(definition.arguments, Arguments::Lambda | Arguments::Probability | Arguments::UpAndDown) {
        app.prompt(Purpose::NewModel, &definition.example());
        return Ok(());
    } else {
        models.push(Scheme::named(definition.name).into());
    }
    app.change(|experiment| setters::set_models(experiment, &models, experiment.selected_index()))
}

/// Adds the scheme that is typed with its numbers, and selects it.
pub fn add(app: &mut App, text: &str) -> Result<(), Refusal> {
    let mut models = app.experiment().chosen();
    models.push(text.parse()?);
    app.change(|experiment| setters::set_models(experiment, &models, models.len() - 1))
}
