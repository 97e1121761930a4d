//! The chart's curves, as points.

use super::x_axis::XAxis;
use crate::{Curve, CurveSpec, Sample};
use treelab_engine::analysis::budget::{Basis, Cause};
use treelab_engine::analysis::expansion::Obstacle;
use treelab_engine::analysis::{audit, expansion};
use treelab_engine::text::significant;
use treelab_engine::valuation::Quantity;
use treelab_picture::{Anchor, ColourRole, Panel, Picture, Point};
use treelab_session::{Chart, Experiment};

/// A line that turns more often than this is a blur, at any size.
const MOST_TURNS: usize = 32;

type Line = Vec<Option<Point>>;

/// All that is drawn for one scheme.
pub(super) struct Trace {
    pub name: String,
    /// The part of the error that the trace shows, in the budget chart.
    pub cause: Option<Cause>,
    pub role: ColourRole,
    pub measured: Line,
    pub predicted: Line,
    pub predicted_name: String,
    pub envelope: [Line; 2],
    pub ghost: Line,
    /// Boxes within which an error cannot be told from the reference's own, or from rounding.
    pub uncertainty_bands: Vec<[Point; 2]>,
    /// Errors too small to measure, at the size that they are below.
    pub floor: Vec<Point>,
    /// The point at the cursor, and its value.
    pub reading: Option<(Point, String)>,
    pub complete: bool,
}

impl Trace {
    fn new(name: String, role: ColourRole, measured: Line, cursor: f64, chart: Chart) -> Self {
        let value = |height: f64| match chart {
            Chart::Price => significant(height, 7),
            _ if chart.definition().is_log => significant(10f64.powf(height), 3),
            _ => significant(height, 3),
        };
        let reading = measured
            .iter()
            .flatten()
            .find(|point| (point[0] - cursor).abs() <= 1e-11 * cursor.abs())
            .map(|point| (*point, value(point[1])));
        let (predicted, predicted_name, envelope, ghost, uncertainty_bands, floor) = Default::default();
        Self {
            name,
            cause: None,
            role,
            measured,
            predicted,
            predicted_name,
            envelope,
            ghost,
            uncertainty_bands,
            floor,
            reading,
            complete: true,
        }
    }

    pub fn heights(&self) -> impl Iterator<Item = f64> {
        let lines = [&self.measured, &self.predicted, &self.envelope[0], &self.envelope[1], &self.ghost];
        lines.into_iter().flatten().flatten().chain(&self.floor).map(|point| point[1])
    }
}

/// The residual and the envelope use the drawn prediction, or all of it while none is drawn.
pub(super) fn terms_taken_off(experiment: &Experiment) -> usize {
    if experiment.view.prediction == 0 { 3 } else { experiment.view.prediction }
}

/// Whether the prediction is drawn from the budget, because the three terms miss the error.
pub(super) fn needs_budget(spec: &CurveSpec) -> bool {
    let view = &spec.experiment.view;
    let is_drawn =
        view.prediction > 0 && !matches!(view.chart, Chart::Residual | Chart::Cost | Chart::Moments | Chart::Boundary);
    is_drawn && spec.quantity == Quantity::Price && expansion::caveat(spec.problem, &spec.method).is_some()
}

/// Returns, for each curve, the pinned one behind it: the same method, or the one that it has replaced.
pub(super) fn ghosts(x_axis: XAxis<'_>) -> Vec<Option<CurveSpec<'_>>> {
    let Some(pinned) = &x_axis.source.retained.pinned else { return Vec::new() };
    let now = x_axis.source.experiment.methods();
    let then = pinned.experiment.methods();
    // Along a term, the step count is part of what was pinned.
    let experiment = if x_axis.over().is_some() { &pinned.experiment } else { x_axis.source.experiment };
    let ghost = |(at, method)| {
        let method = then.iter().find(|old| *old == method).or(then.get(at).filter(|old| !now.contains(old)))?;
        Some(CurveSpec { experiment, problem: &pinned.problem, ..x_axis.spec(*method) })
    };
    now.iter().enumerate().map(ghost).collect()
}

/// Returns at least one trace. Whatever the traces lack is explained in the picture's notes.
pub(super) fn all(x_axis: XAxis, chart: Chart, picture: &mut Picture) -> Vec<Trace> {
    if chart == Chart::Moments {
        return moments(x_axis, picture);
    }
    let source = x_axis.source;
    let mut traces = Vec::new();
    for (index, method) in source.experiment.methods().into_iter().enumerate() {
        let spec = x_axis.spec(method);
        let curve = spec.curve(source.answers);
        let plotter = Plotter { curve: &curve, x_axis, chart };
        let mut trace = plotter.trace(method.to_string(), ColourRole::Curve(index), plotter.measured());
        if chart == Chart::Log {
            trace.floor = plotter.floor();
        }
        trace.uncertainty_bands = plotter.uncertainty_bands();
        curve.gap.iter().for_each(|gap| picture.note(ColourRole::Alarm, gap));
        plotter.predict(&spec, &mut trace, picture);
        traces.push(trace);
    }
    for (trace, ghost) in traces.iter_mut().zip(ghosts(x_axis)) {
        let measured = |ghost: CurveSpec| Plotter { curve: &ghost.curve(source.answers), x_axis, chart }.measured();
        trace.ghost = ghost.map(measured).unwrap_or_default();
    }
    traces
}

/// Turns a curve's prices into heights on one kind of chart.
pub(super) struct Plotter<'a> {
    pub curve: &'a Curve<'a>,
    pub x_axis: XAxis<'a>,
    pub chart: Chart,
}

impl Plotter<'_> {
    pub fn trace(&self, name: String, role: ColourRole, line: Line) -> Trace {
        let cursor = self.x_axis.cursor_of(self.curve.spec.method);
        Trace { complete: self.curve.complete, ..Trace::new(name, role, line, cursor, self.chart) }
    }

    pub fn line(&self, height: impl Fn(&Sample) -> Option<f64>) -> Line {
        let point = |sample: &Sample| {
            Some([self.x_axis.place(sample.at), height(sample).filter(|height| height.abs() < 1e300)?])
        };
        self.curve.samples.iter().map(point).collect()
    }

    fn errors(&self, error: impl Fn(&Sample) -> Option<f64>) -> Line {
        self.line(|sample| {
            let error = error(sample)?;
            match self.chart {
                Chart::Price => Some(sample.limit?.value + error),
                Chart::Log => (error.abs() > self.curve.floor(sample)).then(|| error.abs().log10()),
                Chart::Scaled => Some(error * (sample.steps as f64).powf(self.x_axis.source.experiment.view.power)),
                _ => Some(error),
            }
        })
    }

    pub fn measured(&self) -> Line {
        let terms = terms_taken_off(self.x_axis.source.experiment);
        match self.chart {
            Chart::Price => self.line(|sample| Some(sample.point?.value)),
            Chart::Residual => self.errors(|sample| Some(sample.error()? - sample.point?.expansion?.error(terms))),
            _ => self.errors(|sample| sample.error()),
        }
    }

    fn floor(&self) -> Vec<Point> {
        let hidden = |sample: &Sample| {
            (sample.error()?.abs() <= self.curve.floor(sample)).then(|| self.curve.floor(sample).log10())
        };
        self.line(hidden).into_iter().flatten().collect()
    }

    fn uncertainty_bands(&self) -> Vec<[Point; 2]> {
        let edges = |sample: &Sample| {
            let limit = sample.limit?;
            // On log axes, dots mark the floor that rounding sets.
            let size = if self.chart == Chart::Log { limit.uncertainty } else { self.curve.floor(sample) };
            match self.chart {
                Chart::Log => Some([f64::NEG_INFINITY, size.log10()]),
                Chart::Price => Some([limit.value - size, limit.value + size]),
                Chart::Scaled => Some(
                    [-size, size]
                        .map(|size| size * (sample.steps as f64).powf(self.x_axis.source.experiment.view.power)),
                ),
                _ => Some([-size, size]),
            }
            .filter(|_| size > 0.0)
        };
        let between = |pair: &[Sample]| {
            let [low, high] = edges(&pair[1])?;
            Some([[self.x_axis.place(pair[0].at), low], [self.x_axis.place(pair[1].at), high]])
        };
        let mut boxes: Vec<[Point; 2]> = self.curve.samples.windows(2).filter_map(between).collect();
        boxes.dedup_by(|next, kept| {
            let is_alike = [next[0][1], next[1][1]] == [kept[0][1], kept[1][1]];
            kept[1][0] = if is_alike { next[1][0] } else { kept[1][0] };
            is_alike
        });
        boxes
    }

    /// Adds the prediction and the envelope that the view asks for, or says why there is none.
    fn predict(&self, spec: &CurveSpec, trace: &mut Trace, picture: &mut Picture) {
        let view = &spec.experiment.view;
        let samples = &self.curve.samples;
        let is_residual = self.chart == Chart::Residual;
        if needs_budget(spec) {
            trace.predicted = self.errors(|sample| sample.budget?.prediction());
            let is_trend =
                samples.iter().any(|sample| sample.budget.is_some_and(|budget| budget.basis == Basis::Trend));
            trace.predicted_name = if is_trend { "predicted trend" } else { "predicted by the budget" }.into();
        } else if view.prediction > 0 && !is_residual {
            let mut expansions = samples.iter().filter_map(|sample| sample.point?.expansion).peekable();
            if expansions.peek().is_some() && expansions.all(|expansion| expansion.error(view.prediction) == 0.0) {
                picture.note(ColourRole::Text, "the 1/√n term is zero here; p adds the next");
            } else {
                trace.predicted = self.errors(|sample| Some(sample.point?.expansion?.error(view.prediction)));
                trace.predicted_name = format!("predicted, {} of 3 terms", view.prediction);
            }
        } else if self.chart == Chart::Price && spec.over.is_some() {
            (trace.predicted, trace.predicted_name) = (self.errors(|_| Some(0.0)), "limit".into());
        }
        if view.envelope && !is_residual {
            let terms = terms_taken_off(spec.experiment);
            let bounds = |sample: &Sample| Some(<[f64; 2]>::from(sample.point?.expansion?.envelope(terms)));
            trace.envelope = [0, 1].map(|side| self.errors(|sample| Some(bounds(sample)?[side])));
        }
        let uncovered = match expansion::obstacle(spec.problem, &spec.method) {
            _ if spec.quantity != Quantity::Price => "a Greek".into(),
            Some(Obstacle::Scheme) => spec.method.to_string(),
            Some(obstacle) => obstacle.to_string(),
            None => return,
        };
        let is_predicted = !trace.complete
            || samples.iter().any(|sample| sample.budget.is_some_and(|budget| budget.prediction().is_some()));
        if is_residual {
            picture.note(ColourRole::Alarm, format!("no three terms to take off for {uncovered}"));
        } else if view.prediction > 0 && !(needs_budget(spec) && is_predicted) {
            // Other schemes may have a budget for the same contract.
            let is_own = needs_budget(spec) && spec.problem.is_european();
            let uncovered = if is_own { format!("{} here", spec.method) } else { uncovered };
            picture.note(ColourRole::Alarm, format!("no prediction for {uncovered}"));
        } else if view.envelope {
            picture.note(ColourRole::Alarm, format!("no envelope for {uncovered}"));
        }
    }
}

fn moments(x_axis: XAxis, picture: &mut Picture) -> Vec<Trace> {
    let experiment = x_axis.source.experiment;
    let problem = x_axis.source.problem;
    let scheme = experiment.selected().scheme;
    let [from, to] = experiment.window();
    let mut counts = experiment.steps.counts_for(&scheme);
    counts.retain(|steps| (from..=to).contains(steps) && problem.is_single_asset());
    let moments: Vec<_> = counts.iter().map(|steps| (*steps, audit::moments(problem, &scheme, *steps))).collect();
    let trace = |(at, name): (usize, &str)| {
        if !problem.is_single_asset() {
            picture.note(ColourRole::Alarm, "Leisen and Reimer's moments are for one asset");
        } else if moments.iter().all(|(_, all)| all[at] == 0.0) {
            picture.note(ColourRole::Text, format!("the {name} is matched exactly"));
        }
        let points = moments.iter().map(|(steps, all)| [x_axis.place(*steps as f64), all[at].abs().log10()]);
        let line = points.map(|point| point[1].is_finite().then_some(point)).collect();
        Trace::new(name.into(), ColourRole::Curve(at), line, x_axis.cursor_of(experiment.selected()), Chart::Moments)
    };
    audit::MOMENT_NAMES.into_iter().enumerate().map(trace).collect()
}

fn turns(line: &[Option<Point>]) -> usize {
    let turns =
        |three: &&[Option<Point>]| matches!(three, [Some(a), Some(b), Some(c)] if (b[1] - a[1]) * (c[1] - b[1]) < 0.0);
    line.windows(3).filter(turns).count()
}

/// A fast wobble between alternate step counts is two lines that can be read; anything else is one.
pub(super) fn split_by_parity(line: &[Option<Point>]) -> Vec<Line> {
    let whole = turns(line);
    let halves = [0, 1].map(|first| line.iter().skip(first).step_by(2).copied().collect::<Line>());
    let is_calmer = 3 * (turns(&halves[0]) + turns(&halves[1])) < 2 * whole;
    if whole > MOST_TURNS && is_calmer { halves.into() } else { vec![line.into()] }
}

/// Names for the two lines of odd and even n, where they stay furthest apart and the cursor's reading is not.
pub(super) fn parities(line: &[Option<Point>], panel: &Panel, cursor: f64) -> Vec<(Point, Anchor, &'static str)> {
    let x = &panel.x;
    let is_odd = |point: Point| point[0] % 2.0 == 1.0;
    let apart = |run: &[Option<Point>]| {
        let gaps = run.windows(2).map(|pair| Some((pair[0]?[1] - pair[1]?[1]).abs()));
        let pair = [run[2]?, run[3]?];
        let is_clear = (0.1..0.8).contains(&x.share(pair[0][0])) && (pair[0][0] - cursor).abs() > 0.15 * x.span();
        Some((gaps.collect::<Option<Vec<f64>>>()?.into_iter().reduce(f64::min)?, pair)).filter(|_| is_clear)
    };
    if x.log || !x.counts || split_by_parity(line).len() < 2 {
        return Vec::new();
    }
    match line.windows(6).filter_map(apart).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((gap, [a, b])) if is_odd(a) != is_odd(b) && gap > 0.12 * panel.y.span() => {
            let (upper, lower) = if a[1] > b[1] { (a, b) } else { (b, a) };
            let name = |point| if is_odd(point) { "odd" } else { "even" };
            vec![(upper, Anchor::Above, name(upper)), (lower, Anchor::Below, name(lower))]
        }
        _ => Vec::new(),
    }
}
