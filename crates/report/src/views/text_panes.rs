//! What the panes of text need from the worker.

use super::{Source, TextPane, distribution, tree};
use crate::{CurveSpec, Ranking};
use treelab_engine::valuation::Quantity;
use treelab_session::{Pane, Readout};
use treelab_worker::{Query, computations};

impl TextPane {
    pub fn queries(self, source: Source) -> Vec<Query> {
        match self {
            Self::ErrorAnalysis => error_analysis(source),
            Self::Audit => vec![audit(source)],
            Self::NodeArithmetic => vec![source.query(tree::computation(source.experiment))],
            Self::BinomialSums => vec![source.query(distribution::computation(source.experiment))],
            Self::League => Ranking::queries(source.experiment, source.problem),
        }
    }
}

fn audit(source: Source) -> Query {
    let scheme = source.experiment.selected().scheme;
    let steps = source.experiment.view.cursor;
    if source.problem.is_single_asset() {
        source.query(computations::Audit { scheme, steps })
    } else {
        source.query(computations::Factors { scheme, steps })
    }
}

fn error_analysis(source: Source) -> Vec<Query> {
    let Source { experiment, problem, .. } = source;
    let view = &experiment.view;
    let mut queries = vec![audit(source)];
    if view.shown_readout() != Readout::Audit && view.quantity == Quantity::Price {
        queries.push(source.query(computations::Budget { method: experiment.selected(), steps: view.cursor }));
    }
    if view.shown_readout() == Readout::Budget && !view.hidden.contains(&Pane::Readout) {
        queries.push(source.query(computations::Suggestion { method: experiment.selected(), steps: view.cursor }));
    }
    if view.shown_readout() == Readout::Coefficients {
        for method in experiment.methods() {
            let spec = CurveSpec::along_steps(experiment, problem, method, view.quantity);
            queries.extend([spec.values(), spec.sequence()]);
        }
    }
    queries
}
