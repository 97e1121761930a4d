//! One plot of the chart, and the legend of them all.

use super::scales::Scale;
use super::traces::{self, Trace};
use super::x_axis::XAxis;
use treelab_engine::text::{number, significant};
use treelab_engine::valuation::{Reference, ReferenceKind};
use treelab_picture::{
    Anchor, Axis, ColourRole, Fill, Marker, Panel, Picture, Point, Shape, Snap, Stroke, StyledText, Swatch,
};
use treelab_session::Chart;
use treelab_session::parameters::{self, Group};

/// What all of a chart's plots have in common.
pub(super) struct Frame<'a> {
    pub x_axis: XAxis<'a>,
    /// Whether the vertical axis is logarithmic.
    pub log: bool,
    /// The height of the limit.
    pub level: Option<f64>,
    /// `None` where each prediction takes its curve's.
    pub predicted_role: Option<ColourRole>,
}

fn is_shaded(panel: &Panel) -> bool {
    panel.marks.iter().any(|(_, shape)| matches!(shape, Shape::Area(..)))
}

impl Frame<'_> {
    /// The axes, the limit and the cursor.
    pub fn blank(&self, scale: &Scale) -> Panel {
        let snap = if self.log { Snap::Free } else { Snap::Ticks { origin: self.level.unwrap_or(0.0) } };
        let mut panel = self.x_axis.panel(Axis { snap, log: self.log, ..Axis::around("", scale.ends, 0.0) });
        panel.marks.splice(0..0, self.level.map(|level| (ColourRole::Faint, Shape::Horizontal(level, String::new()))));
        panel
    }

    pub fn draw(&self, panel: &mut Panel, trace: &Trace) {
        // A band too thin to see would be drawn a whole cell thick.
        let shows =
            |[low, high]: &[Point; 2]| high[1].min(panel.y.max) - low[1].max(panel.y.min) > 0.03 * panel.y.span();
        if trace.uncertainty_bands.iter().any(shows) && !is_shaded(panel) {
            panel.marks.insert(0, (ColourRole::Muted, Shape::Area(Fill::Tint, trace.uncertainty_bands.clone())));
        }
        for line in traces::split_by_parity(&trace.ghost) {
            panel.add(ColourRole::Faint, Shape::Line(Stroke::Thin, line));
        }
        for bound in &trace.envelope {
            panel.add(self.predicted_role.unwrap_or(trace.role), Shape::Line(Stroke::Guide, bound.clone()));
        }
        for line in traces::split_by_parity(&trace.measured) {
            panel.add(trace.role, Shape::Line(Stroke::Solid, line));
        }
        panel.add(trace.role, Shape::Dots(Marker::Floor, trace.floor.clone()));
        for line in traces::split_by_parity(&trace.predicted) {
            panel.add(ColourRole::Text, Shape::Line(Stroke::Predicted, line));
        }
        panel.add(trace.role, Shape::Dots(Marker::Reading, trace.reading.iter().map(|(at, _)| *at).collect()));
    }

    pub fn strip(&self, trace: &Trace, scale: &Scale, is_selected: bool) -> Panel {
        let mut panel = self.blank(scale);
        panel
            .heading
            .push(StyledText::new(format!("{}{}", if is_selected { "►" } else { "" }, trace.name), trace.role).bold());
        panel.heading.extend(scale.is_finer.then(|| StyledText::new("own scale", ColourRole::Text)));
        if let Some((at, value)) = &trace.reading {
            panel.label(*at, Anchor::Overhead, StyledText::new(value, trace.role).bold());
        }
        self.slope_guides(&mut panel);
        self.draw(&mut panel, trace);
        for (at, place, parity) in traces::parities(&trace.measured, &panel, self.x_axis.cursor()) {
            panel.label(at, place, StyledText::new(parity, trace.role));
        }
        panel
    }

    pub fn overlay(&self, traces: &[Trace], scale: &Scale) -> Panel {
        let mut panel = self.blank(scale);
        self.slope_guides(&mut panel);
        // The selected scheme comes last, so that it lies on top.
        let selected = self.x_axis.source.experiment.selected_index().min(traces.len() - 1);
        for trace in traces[selected + 1..].iter().chain(&traces[..=selected]) {
            self.draw(&mut panel, trace);
        }
        for trace in traces {
            if let Some((at, value)) = &trace.reading {
                panel.label(
                    *at,
                    Anchor::Overhead,
                    StyledText::new(format!("{} {value}", trace.name), trace.role).bold(),
                );
            }
        }
        panel
    }

    /// Lines that fall like 1/n², 1/n and 1/√n, side by side along the foot, so that each label is plainly its line's.
    fn slope_guides(&self, panel: &mut Panel) {
        let is_log = panel.x.log;
        for (order, from, name) in [(2.0, 0.0, "2"), (1.0, 0.3, "1"), (0.5, 0.6, "½")].into_iter().filter(|_| is_log) {
            let left = panel.x.at_share(from);
            let foot = panel.y.at_share(0.04);
            let length = (0.23 * panel.x.span()).min(0.5 * panel.y.span() / order);
            let end = [left + length, foot];
            panel.add(
                ColourRole::Muted,
                Shape::Line(Stroke::Guide, vec![Some([left, foot + order * length]), Some(end)]),
            );
            panel.label(end, Anchor::After, StyledText::new(name, ColourRole::Text));
        }
    }

    pub fn explain(&self, picture: &mut Picture, traces: &[Trace], limit: Option<Reference>) {
        let along_steps = self.x_axis.over().is_none();
        match limit.filter(|_| self.level.is_some() && along_steps) {
            Some(Reference { value, kind: ReferenceKind::Estimate, uncertainty, .. }) => picture.add_legend(
                ColourRole::Faint,
                Swatch::Horizontal,
                format!("estimate {} ± {}", number(value), significant(uncertainty, 1)),
            ),
            Some(Reference { value, uncertainty, .. }) if uncertainty > 2e-6 * value.abs().max(1.0) => {
                picture.add_legend(
                    ColourRole::Faint,
                    Swatch::Horizontal,
                    format!("limit {} ± {}", significant(value, 7), significant(uncertainty, 1)),
                );
            }
            Some(limit) => picture.add_legend(
                ColourRole::Faint,
                Swatch::Horizontal,
                format!("limit {}", significant(limit.value, 7)),
            ),
            None if !self.log || !along_steps => {}
            None => picture.add_legend(ColourRole::Muted, Swatch::Line(Stroke::Guide), "slopes of orders ½, 1, 2"),
        }
        for trace in traces.iter().filter(|trace| trace.predicted.iter().any(Option::is_some)) {
            picture.add_legend(ColourRole::Text, Swatch::Line(Stroke::Predicted), &trace.predicted_name);
        }
        if traces.iter().flat_map(|trace| &trace.envelope[0]).any(Option::is_some) {
            picture.add_legend(ColourRole::Text, Swatch::Line(Stroke::Guide), "envelope");
        }
        if picture.panels.iter().any(is_shaded) {
            let is_uncertain = limit.is_none_or(|limit| limit.uncertainty > 0.0);
            picture.add_legend(
                ColourRole::Muted,
                Swatch::Area(Fill::Tint),
                if is_uncertain { "within the reference's uncertainty" } else { "only rounding" },
            );
        }
        if traces.iter().any(|trace| !trace.floor.is_empty()) {
            picture.add_legend(ColourRole::Text, Swatch::Dot(Marker::Floor), "too small to measure");
        }
        if !self.x_axis.suited_counts().is_empty() {
            picture.add_legend(ColourRole::Text, Swatch::Sign('•'), "Boyle-Lau n");
        }
        let experiment = self.x_axis.source.experiment;
        let pinned = &self.x_axis.source.retained.pinned;
        if let Some(pinned) = pinned.as_ref().filter(|_| experiment.view.chart != Chart::Moments) {
            let mut changed = parameters::differences(experiment, &pinned.experiment, &[Group::Terms, Group::Method]);
            if !along_steps && pinned.experiment.view.cursor != experiment.view.cursor {
                let separator = if changed.is_empty() { "" } else { ", " };
                changed = format!("n = {}{separator}{changed}", pinned.experiment.view.cursor);
            }
            let then = if changed.is_empty() { "as now".into() } else { changed };
            picture.add_legend(ColourRole::Faint, Swatch::Line(Stroke::Thin), format!("pinned: {then}"));
        }
        if picture.legend.is_empty() {
            // The row is kept while the limit is computed, so that the strips do not jump.
            picture.add_legend(ColourRole::Text, Swatch::Sign(' '), "");
        }
    }
}
