//! The Converge chart as data, for the terminal and for SVG alike.

use super::{Axis, Curve};
use crate::engine::Problem;
use crate::engine::analysis::{audit, expansion, league::boyle_lau_steps};
use crate::engine::text::{exact, number, significant};
use crate::engine::valuation::{Method, Quantity, ReferenceKind};
use crate::session::{Chart, Experiment};
use crate::worker::{Answer, Answers, Ask, Point, Query};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stroke {
    Solid,
    /// A prediction, a bound or a true value.
    Dotted,
    /// Single points that are not to be read as errors.
    Floor,
}

#[derive(Debug, Clone)]
pub struct Series {
    /// Empty for a series that the legend leaves out.
    pub label: String,
    /// The index of its colour and marker.
    pub colour: usize,
    pub stroke: Stroke,
    /// In plot coordinates; `None` breaks the line.
    pub points: Vec<Option<(f64, f64)>>,
}

#[derive(Debug, Clone)]
pub struct Figure {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// A horizontal line with its label: the limit, or the strike.
    pub level: Option<(f64, String)>,
    pub cursor: Option<f64>,
    /// Boyle-Lau step counts.
    pub marks: Vec<f64>,
    /// Explanations of gaps and of what is missing.
    pub remarks: Vec<String>,
}

impl Figure {
    pub fn queries(experiment: &Experiment, problem: &Problem) -> Vec<Query> {
        let view = &experiment.view;
        let mut asks = vec![Ask::Limit(view.quantity)];
        asks.extend(
            experiment.methods().into_iter().map(|method| Ask::Sweep(method, view.quantity, experiment.steps.clone())),
        );
        if view.chart == Chart::Boundary {
            asks.push(Ask::Boundary(experiment.selected().scheme, view.cursor));
        }
        asks.into_iter().map(|ask| Query { problem: problem.clone(), ask }).collect()
    }

    pub fn new(experiment: &Experiment, problem: &Problem, answers: &Answers) -> Self {
        let view = &experiment.view;
        let log = matches!(view.chart, Chart::Log | Chart::Moments);
        let on_axis = |steps: usize| if log { (steps as f64).log10() } else { steps as f64 };
        let window = experiment.window();
        let mut figure = Self {
            title: String::new(),
            x: steps_axis(log, window.map(on_axis)),
            y: Axis::around("", log, [], 0.0),
            series: Vec::new(),
            level: None,
            cursor: Some(on_axis(view.cursor)),
            marks: boyle_lau_steps(problem, window[1]).into_iter().map(on_axis).collect(),
            remarks: Vec::new(),
        };
        let label = match view.chart {
            Chart::Moments => figure.moments(experiment, problem),
            Chart::Boundary => figure.boundary(experiment, problem, answers),
            _ => figure.convergence(experiment, problem, answers),
        };
        let heights = figure.series.iter().flat_map(|series| series.points.iter().flatten().map(|point| point.1));
        figure.y = Axis::around(&label, figure.x.log, heights.chain(figure.level.as_ref().map(|level| level.0)), 0.03);
        figure.title = format!("{label} against {}", if view.chart == Chart::Boundary { "time" } else { "steps" });
        figure
    }

    fn add(&mut self, label: &str, colour: usize, stroke: Stroke, points: impl Iterator<Item = Option<(f64, f64)>>) {
        let placed =
            points.map(|point| point.map(|(x, y)| (self.x.coordinate(x), y)).filter(|point| point.1.is_finite()));
        let series = Series { label: label.into(), colour, stroke, points: placed.collect() };
        if stroke == Stroke::Solid || series.points.iter().any(Option::is_some) {
            self.series.push(series);
        }
    }

    fn remark(&mut self, remark: impl Into<String>) {
        let remark = remark.into();
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    fn convergence(&mut self, experiment: &Experiment, problem: &Problem, answers: &Answers) -> String {
        let (view, methods) = (&experiment.view, experiment.methods());
        let limit =
            answers.limit(problem, view.quantity).filter(|_| methods.iter().any(|method| method.scheme.has_limit()));
        let settled = answers.get(problem, Ask::Limit(view.quantity)).is_some();
        let chart = if settled && limit.is_none() { Chart::Price } else { view.chart };
        if chart != view.chart {
            self.remark("there is no reference to measure errors against, so these are the values themselves");
            self.x = steps_axis(false, experiment.window().map(|steps| steps as f64));
            (self.cursor, self.marks) = (Some(view.cursor as f64), Vec::new());
        }
        for (colour, method) in methods.into_iter().enumerate() {
            self.curve(experiment, problem, answers, chart, colour, method);
        }
        self.level = limit.filter(|_| chart != Chart::Log).map(|limit| {
            let label = match limit.kind {
                ReferenceKind::Estimate => {
                    format!("estimate {} ± {}", number(limit.value), significant(limit.uncertainty, 1))
                }
                _ => format!("limit {}", significant(limit.value, 7)),
            };
            (if chart == Chart::Price { limit.value } else { 0.0 }, label)
        });
        if experiment.steps.len() == 1 {
            self.remark("one step count is one dot; set steps to a range, such as 10:200");
        }
        let error = if view.quantity == Quantity::Price { "error".into() } else { format!("{} error", view.quantity) };
        let label = match chart {
            Chart::Price => view.quantity.to_string(),
            Chart::Log => format!("|{error}|"),
            Chart::Scaled => format!("{error} × n^{}", exact(view.power)),
            Chart::Residual => format!("residual after {} of 3 terms", terms_taken_off(experiment)),
            _ => error,
        };
        let estimated = chart != Chart::Price && limit.is_some_and(|limit| limit.kind == ReferenceKind::Estimate);
        label + if estimated { " from an estimate" } else { "" }
    }

    fn curve(
        &mut self,
        experiment: &Experiment,
        problem: &Problem,
        answers: &Answers,
        chart: Chart,
        colour: usize,
        method: Method,
    ) {
        let view = &experiment.view;
        let curve = Curve::new(experiment, problem, method, view.quantity, answers);
        let limit = curve.limit.map(|limit| limit.value);
        let height = |steps: usize, error: f64| match chart {
            Chart::Price => Some(limit? + error),
            Chart::Log => (error.abs() > curve.floor(steps)).then(|| error.abs().log10()),
            Chart::Scaled => Some(error * (steps as f64).powf(view.power)),
            _ => Some(error),
        };
        let line = |of: &dyn Fn(usize, &Point) -> Option<f64>| -> Vec<_> {
            curve.points.iter().map(|(steps, point)| Some((*steps as f64, of(*steps, (*point)?)?))).collect()
        };
        let own = line(&|steps, point| match chart {
            Chart::Price => Some(point.value),
            Chart::Residual => Some(point.value - limit? - point.expansion?.error(terms_taken_off(experiment))),
            _ => height(steps, point.value - limit?),
        });
        self.add(&method.to_string(), colour, Stroke::Solid, own.into_iter());
        if chart == Chart::Log {
            let floor = line(&|steps, point| {
                ((point.value - limit?).abs() <= curve.floor(steps)).then(|| curve.floor(steps).log10())
            });
            self.add("too small to measure", colour, Stroke::Floor, floor.into_iter());
        }
        if chart != Chart::Residual && view.prediction > 0 {
            let predicted = line(&|steps, point| height(steps, point.expansion?.error(view.prediction)));
            self.add(
                &format!("predicted, {} of 3 terms", view.prediction),
                colour,
                Stroke::Dotted,
                predicted.into_iter(),
            );
        }
        if chart != Chart::Residual && view.envelope {
            let bounds = |point: &Point| Some(point.expansion?.envelope(terms_taken_off(experiment)));
            let low = line(&|steps, point| height(steps, bounds(point)?.0));
            let high = line(&|steps, point| height(steps, bounds(point)?.1));
            self.add("envelope", colour, Stroke::Dotted, low.into_iter().chain([None]).chain(high));
        }
        if let Some(gap) = &curve.gap {
            self.remark(gap);
        }
        if view.envelope || view.prediction > 0 || chart == Chart::Residual {
            let greek = (view.quantity != Quantity::Price).then_some("no prediction for a Greek");
            if let Some(why) = greek.or_else(|| expansion::obstacle(problem, &method)) {
                self.remark(if why.ends_with("scheme") { format!("no prediction for {method}") } else { why.into() });
            }
        }
    }

    fn moments(&mut self, experiment: &Experiment, problem: &Problem) -> String {
        let (scheme, [from, to]) = (experiment.selected().scheme, experiment.window());
        let mut counts = experiment.steps.counts_for(&scheme);
        counts.retain(|steps| (from..=to).contains(steps) && problem.is_single());
        let moments: Vec<_> =
            counts.iter().map(|steps| (*steps as f64, audit::moments(problem, &scheme, *steps))).collect();
        for (at, name) in audit::MOMENT_NAMES.into_iter().enumerate() {
            self.add(name, at, Stroke::Solid, moments.iter().map(|(steps, all)| Some((*steps, all[at].abs().log10()))));
            if !problem.is_single() {
                self.remark("Leisen and Reimer's moments are for one asset");
            } else if moments.iter().all(|(_, all)| all[at] == 0.0) {
                self.remark(format!("the {name} is matched exactly"));
            }
        }
        format!("{scheme}'s moment errors")
    }

    fn boundary(&mut self, experiment: &Experiment, problem: &Problem, answers: &Answers) -> String {
        self.x = Axis::around("years", false, [0.0, problem.terms().maturity], 0.0);
        (self.cursor, self.marks) = (None, Vec::new());
        self.level = Some((problem.strike(0), format!("strike {}", number(problem.strike(0)))));
        let (colour, scheme) = (experiment.selected_index(), experiment.selected().scheme);
        match answers.get(problem, Ask::Boundary(scheme, experiment.view.cursor)) {
            Some(Ok(Answer::Boundary(found))) => {
                let [upper, lower] =
                    [&found.edges.upper, &found.edges.lower].map(|edge| edge.iter().copied().map(Some));
                self.add(&scheme.to_string(), colour, Stroke::Solid, upper.chain([None]).chain(lower));
                self.add(
                    "true boundary",
                    colour,
                    Stroke::Dotted,
                    found.true_boundary.iter().flatten().copied().map(Some),
                );
                let premium = if found.premium < 1e-11 * problem.scale() { 0.0 } else { found.premium };
                self.remark(format!("early-exercise premium {} at n = {}", number(premium), found.steps));
            }
            Some(Err(error)) => self.remark(error.to_string()),
            _ => {}
        }
        "exercise boundary".into()
    }
}

/// The residual and the envelope use the drawn prediction, or all of it while none is drawn.
fn terms_taken_off(experiment: &Experiment) -> usize {
    if experiment.view.prediction == 0 { 3 } else { experiment.view.prediction }
}

fn steps_axis(log: bool, ends: [f64; 2]) -> Axis {
    Axis { counts: true, ..Axis::around("steps n", log, ends, 0.0) }
}
