//! One plot of the chart, and the legend of them all.

use super::across::Across;
use super::scales::Scale;
use super::traces::{self, Trace};
use treelab_engine::text::{number, significant};
use treelab_engine::valuation::{Reference, ReferenceKind};
use treelab_picture::{Axis, Fill, Ink, Panel, Picture, Pip, Place, Point, Sample, Shape, Snap, Stroke, Words};
use treelab_session::Chart;
use treelab_session::parameters::{self, Group};

/// What all of a chart's plots have in common.
pub(super) struct Frame<'a> {
    pub across: Across<'a>,
    /// Of the upright axis.
    pub log: bool,
    /// The height of the limit.
    pub level: Option<f64>,
    /// `None` where each prediction takes its curve's.
    pub predicted_ink: Option<Ink>,
}

fn is_shaded(panel: &Panel) -> bool {
    panel.marks.iter().any(|(_, shape)| matches!(shape, Shape::Area(..)))
}

impl Frame<'_> {
    /// The axes, the limit and the cursor.
    pub fn blank(&self, scale: &Scale) -> Panel {
        let snap = if self.log { Snap::Free } else { Snap::Ticks { origin: self.level.unwrap_or(0.0) } };
        let mut panel = self.across.panel(Axis { snap, log: self.log, ..Axis::around("", scale.ends, 0.0) });
        panel.marks.splice(0..0, self.level.map(|level| (Ink::Faint, Shape::Level(level, String::new()))));
        panel
    }

    pub fn draw(&self, panel: &mut Panel, trace: &Trace) {
        // A band too thin to see would be drawn a whole cell thick.
        let shows =
            |[low, high]: &[Point; 2]| high[1].min(panel.y.max) - low[1].max(panel.y.min) > 0.03 * panel.y.span();
        if trace.doubtful.iter().any(shows) && !is_shaded(panel) {
            panel.marks.insert(0, (Ink::Muted, Shape::Area(Fill::Tint, trace.doubtful.clone())));
        }
        for line in traces::legible(&trace.ghost) {
            panel.add(Ink::Faint, Shape::Line(Stroke::Thin, line));
        }
        for bound in &trace.envelope {
            panel.add(self.predicted_ink.unwrap_or(trace.ink), Shape::Line(Stroke::Guide, bound.clone()));
        }
        for line in traces::legible(&trace.measured) {
            panel.add(trace.ink, Shape::Line(Stroke::Solid, line));
        }
        panel.add(trace.ink, Shape::Dots(Pip::Floor, trace.floor.clone()));
        for line in traces::legible(&trace.predicted) {
            panel.add(Ink::Text, Shape::Line(Stroke::Predicted, line));
        }
        panel.add(trace.ink, Shape::Dots(Pip::Reading, trace.reading.iter().map(|(at, _)| *at).collect()));
    }

    pub fn strip(&self, trace: &Trace, scale: &Scale, is_selected: bool) -> Panel {
        let mut panel = self.blank(scale);
        panel
            .heading
            .push(Words::new(format!("{}{}", if is_selected { "►" } else { "" }, trace.name), trace.ink).bold());
        panel.heading.extend(scale.is_finer.then(|| Words::new("own scale", Ink::Text)));
        if let Some((at, value)) = &trace.reading {
            panel.label(*at, Place::Overhead, Words::new(value, trace.ink).bold());
        }
        self.slope_guides(&mut panel);
        self.draw(&mut panel, trace);
        for (at, place, parity) in traces::parities(&trace.measured, &panel, self.across.cursor()) {
            panel.label(at, place, Words::new(parity, trace.ink));
        }
        panel
    }

    pub fn overlay(&self, traces: &[Trace], scale: &Scale) -> Panel {
        let mut panel = self.blank(scale);
        self.slope_guides(&mut panel);
        // The selected scheme comes last, so that it lies on top.
        let selected = self.across.source.experiment.selected_index().min(traces.len() - 1);
        for trace in traces[selected + 1..].iter().chain(&traces[..=selected]) {
            self.draw(&mut panel, trace);
        }
        for trace in traces {
            if let Some((at, value)) = &trace.reading {
                panel.label(*at, Place::Overhead, Words::new(format!("{} {value}", trace.name), trace.ink).bold());
            }
        }
        panel
    }

    /// Lines that fall like 1/n², 1/n and 1/√n, side by side along the foot, so that each label is plainly its line's.
    fn slope_guides(&self, panel: &mut Panel) {
        let is_log = panel.x.log;
        for (order, from, name) in [(2.0, 0.0, "2"), (1.0, 0.3, "1"), (0.5, 0.6, "½")].into_iter().filter(|_| is_log) {
            let (left, foot) = (panel.x.at_share(from), panel.y.at_share(0.04));
            let length = (0.23 * panel.x.span()).min(0.5 * panel.y.span() / order);
            let end = [left + length, foot];
            panel.add(Ink::Muted, Shape::Line(Stroke::Guide, vec![Some([left, foot + order * length]), Some(end)]));
            panel.label(end, Place::After, Words::new(name, Ink::Text));
        }
    }

    pub fn explain(&self, picture: &mut Picture, traces: &[Trace], limit: Option<Reference>) {
        let along_steps = self.across.over().is_none();
        match limit.filter(|_| self.level.is_some() && along_steps) {
            Some(Reference { value, kind: ReferenceKind::Estimate, uncertainty, .. }) => picture.key(
                Ink::Faint,
                Sample::Level,
                format!("estimate {} ± {}", number(value), significant(uncertainty, 1)),
            ),
            Some(Reference { value, uncertainty, .. }) if uncertainty > 2e-6 * value.abs().max(1.0) => {
                picture.key(
                    Ink::Faint,
                    Sample::Level,
                    format!("limit {} ± {}", significant(value, 7), significant(uncertainty, 1)),
                );
            }
            Some(limit) => picture.key(Ink::Faint, Sample::Level, format!("limit {}", significant(limit.value, 7))),
            None if !self.log || !along_steps => {}
            None => picture.key(Ink::Muted, Sample::Line(Stroke::Guide), "slopes of orders ½, 1, 2"),
        }
        for trace in traces.iter().filter(|trace| trace.predicted.iter().any(Option::is_some)) {
            picture.key(Ink::Text, Sample::Line(Stroke::Predicted), &trace.predicted_name);
        }
        if traces.iter().flat_map(|trace| &trace.envelope[0]).any(Option::is_some) {
            picture.key(Ink::Text, Sample::Line(Stroke::Guide), "envelope");
        }
        if picture.panels.iter().any(is_shaded) {
            let is_uncertain = limit.is_none_or(|limit| limit.uncertainty > 0.0);
            picture.key(
                Ink::Muted,
                Sample::Area(Fill::Tint),
                if is_uncertain { "within the reference's uncertainty" } else { "only rounding" },
            );
        }
        if traces.iter().any(|trace| !trace.floor.is_empty()) {
            picture.key(Ink::Text, Sample::Dot(Pip::Floor), "too small to measure");
        }
        if !self.across.suited_counts().is_empty() {
            picture.key(Ink::Text, Sample::Sign('•'), "Boyle-Lau n");
        }
        let (experiment, pinned) = (self.across.source.experiment, &self.across.source.hindsight.pinned);
        if let Some(pinned) = pinned.as_ref().filter(|_| experiment.view.chart != Chart::Moments) {
            let mut changed = parameters::differences(experiment, &pinned.experiment, &[Group::Terms, Group::Method]);
            if !along_steps && pinned.experiment.view.cursor != experiment.view.cursor {
                let separator = if changed.is_empty() { "" } else { ", " };
                changed = format!("n = {}{separator}{changed}", pinned.experiment.view.cursor);
            }
            let then = if changed.is_empty() { "as now".into() } else { changed };
            picture.key(Ink::Faint, Sample::Line(Stroke::Thin), format!("pinned: {then}"));
        }
        if picture.legend.is_empty() {
            // The row is kept while the limit is computed, so that the strips do not jump.
            picture.key(Ink::Text, Sample::Sign(' '), "");
        }
    }
}
