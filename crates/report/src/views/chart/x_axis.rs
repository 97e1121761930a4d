//! The chart's lower axis: the steps, or a term at the cursor's step count.

use crate::CurveSpec;
use crate::views::Source;
use treelab_engine::analysis::boyle_lau::suited_steps;
use treelab_engine::text::number;
use treelab_engine::valuation::Method;
use treelab_picture::{Axis, ColourRole, Panel, Pick, Shape};
use treelab_session::{Chart, Parity, TermRange};

#[derive(Clone, Copy)]
pub(super) struct XAxis<'a> {
    pub source: Source<'a>,
    /// The term's range, and its own value.
    term: Option<(TermRange, f64)>,
    log: bool,
}

impl<'a> XAxis<'a> {
    pub fn new(source: Source<'a>, chart: Chart) -> Self {
        let over = source.experiment.view.over.filter(|_| chart.definition().takes_a_term);
        let term = over.and_then(|over| Some((over, over.term.value(&source.experiment.terms).ok()?)));
        Self { source, term, log: chart.definition().is_log && term.is_none() }
    }

    /// Adapts the axis to a chart that stands in for the chosen one and draws the same sweeps.
    pub fn drawn_as(self, chart: Chart) -> Self {
        Self { log: self.log && chart.definition().is_log, ..self }
    }

    pub fn over(&self) -> Option<TermRange> {
        self.term.map(|(over, _)| over)
    }

    pub fn spec(&self, method: Method) -> CurveSpec<'a> {
        let Source { experiment, problem, .. } = self.source;
        CurveSpec { experiment, problem, method, quantity: experiment.view.quantity, over: self.over() }
    }

    /// Returns the axis's name as the end of a title.
    pub fn name(&self) -> String {
        let view = &self.source.experiment.view;
        match (self.over(), view.parity) {
            (Some(over), _) => format!("{} at n = {}", over.term, view.cursor),
            (None, Parity::All) => "steps".into(),
            (None, parity) => format!("steps, {parity} n"),
        }
    }

    pub fn ends(&self) -> [f64; 2] {
        let window = self.source.experiment.window().map(|steps| self.place(steps as f64));
        self.over().map_or(window, |over| [over.from, over.to])
    }

    pub fn place(&self, at: f64) -> f64 {
        if self.log { at.log10() } else { at }
    }

    pub fn cursor(&self) -> f64 {
        self.term.map_or(self.place(self.source.experiment.view.cursor as f64), |(_, value)| value)
    }

    /// Returns the coordinate at which this method is read. A scheme that takes only odd counts uses the next one.
    pub fn cursor_of(&self, method: Method) -> f64 {
        let steps = method.scheme.steps_used(self.source.experiment.view.cursor);
        self.term.map_or(self.place(steps as f64), |(_, value)| value)
    }

    /// The counts in view that put a row of nodes on the barriers, for any of the schemes.
    pub fn suited_counts(&self) -> Vec<usize> {
        let Source { experiment, problem, .. } = self.source;
        let [from, to] = experiment.window();
        let suited = experiment.methods().into_iter().find_map(|method| suited_steps(problem, &method.scheme, to));
        suited.into_iter().flatten().filter(|steps| *steps >= from && self.term.is_none()).collect()
    }

    /// A plot with this axis, and the cursor on it.
    pub fn panel(&self, y_axis: Axis) -> Panel {
        let (label, flag) = match self.term {
            Some((over, value)) => (String::new(), format!("{}={}", over.term, number(value))),
            None => ("steps".into(), format!("n={}", self.source.experiment.view.cursor)),
        };
        let x = Axis { counts: self.term.is_none(), log: self.log, ..Axis::around(&label, self.ends(), 0.0) };
        let mut panel = Panel::new(x.clone(), y_axis);
        if self.term.is_none() {
            panel.on_click(move |[at, _]| Some(Pick::Steps(x.value(at).round() as usize)));
        }
        if (panel.x.min..=panel.x.max).contains(&self.cursor()) {
            panel.add(ColourRole::Faint, Shape::Vertical(self.cursor(), String::new()));
        }
        for steps in self.suited_counts() {
            panel.add(ColourRole::Text, Shape::Flag(self.place(steps as f64), '•', String::new()));
        }
        panel.add(ColourRole::Accent, Shape::Flag(self.cursor(), '▲', flag));
        panel
    }
}
