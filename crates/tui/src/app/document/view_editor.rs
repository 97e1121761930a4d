//! Changes to the view: the cursor, the zoom, the selected node and the probe.

use treelab_engine::Problem;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{rounded, wrapped};
use treelab_report::views::overlays_by_default;
use treelab_session::parameters::Parameter;
use treelab_session::{Chart, Experiment, Stacking, Tab};

/// An experiment of which only the view can be changed.
pub struct ViewEditor<'a>(&'a mut Experiment);

impl<'a> ViewEditor<'a> {
    pub(in crate::app) fn of(experiment: &'a mut Experiment) -> Self {
        Self(experiment)
    }

    /// Moves the cursor to the first count that is at least `by` away, or else to the range's end.
    pub(in crate::app) fn move_cursor(&mut self, by: isize) {
        let Experiment { steps, view, .. } = &*self.0;
        let mut counts = steps.counts().filter(|count| view.tab != Tab::Converge || view.parity.admits(*count));
        let next = if by > 0 {
            counts.find(|count| *count >= view.cursor + by.unsigned_abs()).unwrap_or(steps.last())
        } else {
            counts.rfind(|count| count + by.unsigned_abs() <= view.cursor).unwrap_or(steps.first())
        };
        drop(counts);
        self.place_cursor(next);
    }

    /// Moves the cursor to the nearest count of the range, and the zoom with it if need be.
    pub(in crate::app) fn place_cursor(&mut self, near: usize) {
        let steps = self.0.steps.counts().min_by_key(|steps| steps.abs_diff(near)).unwrap_or(near);
        let [from, to] = self.0.window();
        self.0.view.cursor = steps;
        if steps < from {
            self.set_window(steps, to - from);
        } else if steps > to {
            self.set_window(steps - (to - from), to - from);
        }
    }

    fn set_window(&mut self, from: usize, width: usize) {
        let first = self.0.steps.first();
        let last = self.0.steps.last();
        self.0.view.zoom =
            (width < last - first).then(|| from.clamp(first, last - width)).map(|from| [from, from + width]);
    }

    pub(in crate::app) fn zoom(&mut self, by: isize) {
        let [from, to] = self.0.window();
        let width = if by > 0 { ((to - from) / 2).max(8) } else { 2 * (to - from) };
        self.set_window(self.0.view.cursor.saturating_sub(width / 2), width);
    }

    pub(in crate::app) fn pan(&mut self, by: isize) {
        let [from, to] = self.0.window();
        self.set_window(from.saturating_add_signed(by * ((to - from) / 4).max(1) as isize), to - from);
        let [from, to] = self.0.window();
        self.0.view.cursor = self.0.view.cursor.clamp(from, to);
    }

    /// Takes the next of a view parameter's choices, and returns it.
    pub(in crate::app) fn cycle(&mut self, parameter: Parameter, by: isize) -> Result<String, Refusal> {
        let mut choices = parameter.choices();
        let current = parameter.get(self.0);
        let at = choices.iter().position(|choice| *choice == current).unwrap_or(0);
        let next = choices.swap_remove(wrapped(at, by, choices.len()));
        parameter.set(self.0, &next)?;
        Ok(next)
    }

    /// The power of n in the scaled chart, which this opens; or in the cost chart, the error.
    pub(in crate::app) fn change_power(&mut self, by: isize) {
        let view = &mut self.0.view;
        match view.chart {
            Chart::Cost => view.within = rounded(view.within * 10f64.powi(by as i32), 12).clamp(1e-12, 1e12),
            Chart::Scaled => view.power = (view.power + 0.5 * by as f64).clamp(0.0, 8.0),
            _ => view.chart = Chart::Scaled,
        }
    }

    /// Goes to the other layout, by way of `auto` where that gives it.
    pub(in crate::app) fn restack(&mut self, problem: &Problem) {
        let other = if overlays_by_default(self.0, problem) { Stacking::Strips } else { Stacking::Overlay };
        self.0.view.layout = if self.0.view.layout == other { Stacking::Auto } else { other };
    }

    pub(in crate::app) fn move_node(&mut self, layers: isize, ups: isize) {
        let [layer, node] = self.0.node();
        let next = layer.saturating_add_signed(layers).min(self.0.tree_steps());
        // Crossing layers zigzags, so that the selection keeps its height.
        let scheme = self.0.selected().scheme;
        let node =
            (node + scheme.top_node(next) / 2).saturating_sub(scheme.top_node(layer) / 2).saturating_add_signed(ups);
        self.0.view.node = [next, node.min(scheme.top_node(next))];
    }

    /// Shows one more layer's values, or starts again from maturity.
    pub(in crate::app) fn reveal_earlier(&mut self) {
        let steps = self.0.tree_steps();
        let layer = self.0.view.reveal.min(steps).checked_sub(1).unwrap_or(steps);
        let middle = self.0.selected().scheme.top_node(layer).div_ceil(2);
        (self.0.view.reveal, self.0.view.node) = (layer, [layer, middle]);
    }

    pub(in crate::app) fn move_probe(&mut self, axis: usize, by: isize) {
        let view = &mut self.0.view;
        view.probe[axis] = (view.probe[axis] + by as f64 / (32.0 * view.magnify)).clamp(0.0, 1.0);
    }

    pub(in crate::app) fn magnify(&mut self, by: isize) {
        self.0.view.magnify = (self.0.view.magnify * 2f64.powi(by as i32)).clamp(1.0, 64.0);
    }

    pub(in crate::app) fn next_pair(&mut self) {
        let [a, b] = self.0.pair();
        let assets = self.0.assets();
        self.0.view.pair =
            [[a, b + 1], [a + 1, a + 2]].into_iter().find(|[a, b]| a < b && *b < assets).unwrap_or([0, 1]);
    }
}
