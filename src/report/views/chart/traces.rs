//! The chart's curves, as points.

use crate::engine::analysis::{audit, expansion};
use crate::engine::text::significant;
use crate::engine::valuation::{Method, Quantity};
use crate::picture::{Ink, Panel, Picture, Place, Point};
use crate::report::Curve;
use crate::report::views::{Pinned, Source};
use crate::session::{Chart, Experiment};
use crate::worker::{Ask, Point as Priced};

/// A line that turns more often than this is a blur, at any size.
const MOST_TURNS: usize = 32;

type Line = Vec<Option<Point>>;

/// All that is drawn for one scheme.
pub(super) struct Trace {
    pub name: String,
    pub ink: Ink,
    pub measured: Line,
    pub predicted: Line,
    pub envelope: [Line; 2],
    pub ghost: Line,
    /// Errors too small to measure, at the size that they are below.
    pub floor: Vec<Point>,
    /// The point at the cursor, and its value.
    pub reading: Option<(Point, String)>,
    pub complete: bool,
}

impl Trace {
    fn new(name: String, index: usize, measured: Line, cursor: f64, chart: Chart) -> Self {
        let value = |height: f64| match chart {
            Chart::Price => significant(height, 7),
            _ if is_log(chart) => significant(10f64.powf(height), 3),
            _ => significant(height, 3),
        };
        let reading = measured.iter().flatten().find(|point| point[0] == cursor).map(|point| (*point, value(point[1])));
        let (predicted, envelope, ghost, floor) = Default::default();
        Self { name, ink: Ink::Curve(index), measured, predicted, envelope, ghost, floor, reading, complete: true }
    }

    pub fn heights(&self) -> impl Iterator<Item = f64> {
        let lines = [&self.measured, &self.predicted, &self.envelope[0], &self.envelope[1], &self.ghost];
        lines.into_iter().flatten().flatten().chain(&self.floor).map(|point| point[1])
    }
}

pub(super) fn is_log(chart: Chart) -> bool {
    matches!(chart, Chart::Log | Chart::Moments)
}

fn across(chart: Chart, steps: usize) -> f64 {
    if is_log(chart) { (steps as f64).log10() } else { steps as f64 }
}

/// The residual and the envelope use the drawn prediction, or all of it while none is drawn.
pub(super) fn terms_taken_off(experiment: &Experiment) -> usize {
    if experiment.view.prediction == 0 { 3 } else { experiment.view.prediction }
}

/// For each curve, the pinned one behind it: the same method, or the one that it has replaced.
pub(super) fn ghost_methods(experiment: &Experiment, pinned: &Pinned) -> Vec<Option<Method>> {
    let (now, then) = (experiment.methods(), pinned.experiment.methods());
    let replaced = |at: usize| then.get(at).copied().filter(|old| !now.contains(old));
    now.iter()
        .enumerate()
        .map(|(at, method)| if then.contains(method) { Some(*method) } else { replaced(at) })
        .collect()
}

/// Never empty. What is missing from them goes into the picture's notes.
pub(super) fn all(source: Source, chart: Chart, picture: &mut Picture) -> Vec<Trace> {
    if chart == Chart::Moments {
        return moments(source, picture);
    }
    let (experiment, view) = (source.experiment, &source.experiment.view);
    let mut traces: Vec<Trace> = Vec::new();
    for (index, method) in experiment.methods().into_iter().enumerate() {
        let curve = Curve::new(experiment, source.problem, method, view.quantity, source.answers);
        let plotter = Plotter { curve: &curve, experiment, chart };
        let cursor = across(chart, method.scheme.steps_used(view.cursor));
        let mut trace = Trace::new(method.to_string(), index, plotter.measured(), cursor, chart);
        trace.complete = curve.complete && source.answer(Ask::Limit(view.quantity)).is_some();
        if chart == Chart::Log {
            trace.floor = plotter.floor();
        }
        if chart != Chart::Residual && view.prediction > 0 {
            let mut expansions = curve.points.iter().filter_map(|(_, point)| (*point)?.expansion).peekable();
            if expansions.peek().is_some() && expansions.all(|expansion| expansion.error(view.prediction) == 0.0) {
                picture.note(Ink::Text, "the 1/√n term is zero here; p adds the next");
            } else {
                trace.predicted = plotter.errors(|point| Some(point.expansion?.error(view.prediction)));
            }
        }
        if chart != Chart::Residual && view.envelope {
            let bounds =
                |point: &Priced| Some(<[f64; 2]>::from(point.expansion?.envelope(terms_taken_off(experiment))));
            trace.envelope = [0, 1].map(|side| plotter.errors(|point| Some(bounds(point)?[side])));
        }
        curve.gap.iter().for_each(|gap| picture.note(Ink::Alarm, gap));
        if view.envelope || view.prediction > 0 || chart == Chart::Residual {
            let greek = (view.quantity != Quantity::Price).then_some("no prediction for a Greek");
            if let Some(why) = greek.or_else(|| expansion::obstacle(source.problem, &method)) {
                picture.note(Ink::Alarm, why.replace("this scheme", &method.to_string()));
            }
        }
        traces.push(trace);
    }
    if let Some(pinned) = &source.hindsight.pinned {
        for (trace, method) in traces.iter_mut().zip(ghost_methods(experiment, pinned)) {
            let curve =
                method.map(|method| Curve::new(experiment, &pinned.problem, method, view.quantity, source.answers));
            trace.ghost =
                curve.map(|curve| Plotter { curve: &curve, experiment, chart }.measured()).unwrap_or_default();
        }
    }
    traces
}

/// Turns a curve's prices into heights on one kind of chart.
struct Plotter<'a> {
    curve: &'a Curve<'a>,
    experiment: &'a Experiment,
    chart: Chart,
}

impl Plotter<'_> {
    fn line(&self, height: impl Fn(usize, &Priced) -> Option<f64>) -> Line {
        let point = |(steps, priced): &(usize, Option<&Priced>)| {
            Some([across(self.chart, *steps), height(*steps, (*priced)?).filter(|height| height.abs() < 1e300)?])
        };
        self.curve.points.iter().map(point).collect()
    }

    fn error(&self, priced: &Priced) -> Option<f64> {
        Some(priced.value - self.curve.limit?.value)
    }

    fn errors(&self, error: impl Fn(&Priced) -> Option<f64>) -> Line {
        self.line(|steps, priced| {
            let error = error(priced)?;
            match self.chart {
                Chart::Price => Some(self.curve.limit?.value + error),
                Chart::Log => (error.abs() > self.curve.floor(steps)).then(|| error.abs().log10()),
                Chart::Scaled => Some(error * (steps as f64).powf(self.experiment.view.power)),
                _ => Some(error),
            }
        })
    }

    fn measured(&self) -> Line {
        match self.chart {
            Chart::Price => self.line(|_, priced| Some(priced.value)),
            Chart::Residual => self
                .errors(|priced| Some(self.error(priced)? - priced.expansion?.error(terms_taken_off(self.experiment)))),
            _ => self.errors(|priced| self.error(priced)),
        }
    }

    fn floor(&self) -> Vec<Point> {
        let floor = |steps: usize| self.curve.floor(steps);
        let hidden =
            self.line(|steps, priced| (self.error(priced)?.abs() <= floor(steps)).then(|| floor(steps).log10()));
        hidden.into_iter().flatten().collect()
    }
}

fn moments(source: Source, picture: &mut Picture) -> Vec<Trace> {
    let (experiment, problem) = (source.experiment, source.problem);
    let (scheme, [from, to]) = (experiment.selected().scheme, experiment.window());
    let mut counts = experiment.steps.counts_for(&scheme);
    counts.retain(|steps| (from..=to).contains(steps) && problem.is_single());
    let moments: Vec<_> = counts.iter().map(|steps| (*steps, audit::moments(problem, &scheme, *steps))).collect();
    let cursor = across(Chart::Moments, scheme.steps_used(experiment.view.cursor));
    let trace = |(at, name): (usize, &str)| {
        if !problem.is_single() {
            picture.note(Ink::Alarm, "Leisen and Reimer's moments are for one asset");
        } else if moments.iter().all(|(_, all)| all[at] == 0.0) {
            picture.note(Ink::Text, format!("the {name} is matched exactly"));
        }
        let points = moments.iter().map(|(steps, all)| [across(Chart::Moments, *steps), all[at].abs().log10()]);
        Trace::new(
            name.into(),
            at,
            points.map(|point| point[1].is_finite().then_some(point)).collect(),
            cursor,
            Chart::Moments,
        )
    };
    audit::MOMENT_NAMES.into_iter().enumerate().map(trace).collect()
}

fn turns(line: &[Option<Point>]) -> usize {
    let turns =
        |three: &&[Option<Point>]| matches!(three, [Some(a), Some(b), Some(c)] if (b[1] - a[1]) * (c[1] - b[1]) < 0.0);
    line.windows(3).filter(turns).count()
}

/// A fast wobble between alternate step counts is two lines that can be read; anything else is one.
pub(super) fn legible(line: &[Option<Point>]) -> Vec<Line> {
    let (whole, halves) =
        (turns(line), [0, 1].map(|first| line.iter().skip(first).step_by(2).copied().collect::<Line>()));
    let is_calmer = 3 * (turns(&halves[0]) + turns(&halves[1])) < 2 * whole;
    if whole > MOST_TURNS && is_calmer { halves.into() } else { vec![line.into()] }
}

/// Names for the two lines of odd and even n, where they stay furthest apart and the cursor's reading is not.
pub(super) fn parities(line: &[Option<Point>], panel: &Panel, cursor: f64) -> Vec<(Point, Place, &'static str)> {
    let (x, is_odd) = (&panel.x, |point: Point| point[0] % 2.0 == 1.0);
    let apart = |run: &[Option<Point>]| {
        let gaps = run.windows(2).map(|pair| Some((pair[0]?[1] - pair[1]?[1]).abs()));
        let pair = [run[2]?, run[3]?];
        let is_clear = (0.1..0.8).contains(&x.share(pair[0][0])) && (pair[0][0] - cursor).abs() > 0.15 * x.span();
        Some((gaps.collect::<Option<Vec<f64>>>()?.into_iter().reduce(f64::min)?, pair)).filter(|_| is_clear)
    };
    if x.log || legible(line).len() < 2 {
        return Vec::new();
    }
    match line.windows(6).filter_map(apart).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((gap, [a, b])) if is_odd(a) != is_odd(b) && gap > 0.12 * panel.y.span() => {
            let (upper, lower) = if a[1] > b[1] { (a, b) } else { (b, a) };
            let name = |point| if is_odd(point) { "odd" } else { "even" };
            vec![(upper, Place::Above, name(upper)), (lower, Place::Below, name(lower))]
        }
        _ => Vec::new(),
    }
}
