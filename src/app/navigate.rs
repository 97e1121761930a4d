//! Changes to the view: the cursor, the zoom, the selected node and the probe.

use super::App;
use crate::engine::control::Limits;
use crate::engine::refusal::Refusal;
use crate::engine::text::wrapped;
use crate::report::views::carried_probe;
use crate::session::{Tab, parameters};

impl App {
    pub(super) fn move_cursor(&mut self, by: isize, far: bool) {
        let (experiment, cursor) = (self.experiment(), self.view().cursor);
        let [from, to] = experiment.window();
        let distance = if far { ((to - from) / 10).max(1) } else { 1 };
        let charted = self.view().tab == Tab::Converge;
        let mut counts = experiment.steps.counts().filter(|steps| !charted || self.view().parity.admits(*steps));
        let next = if by > 0 {
            counts.find(|steps| *steps >= cursor + distance)
        } else {
            counts.rfind(|steps| steps + distance <= cursor)
        };
        drop(counts);
        let end = if by > 0 { experiment.steps.last() } else { experiment.steps.first() };
        if cursor == end {
            self.inform(format!("n = {end} ends the range {}; change steps to go further", experiment.steps));
        }
        self.place_cursor(next.unwrap_or(end));
    }

    /// Moves the cursor to the nearest count of the range, and the zoom with it if need be.
    pub(super) fn place_cursor(&mut self, near: usize) {
        let steps = self.experiment().steps.counts().min_by_key(|steps| steps.abs_diff(near)).unwrap_or(near);
        let [from, to] = self.experiment().window();
        self.view_mut().cursor = steps;
        if steps < from {
            self.set_window(steps, to - from);
        } else if steps > to {
            self.set_window(steps - (to - from), to - from);
        }
    }

    fn set_window(&mut self, from: usize, width: usize) {
        let (first, last) = (self.experiment().steps.first(), self.experiment().steps.last());
        self.view_mut().zoom =
            (width < last - first).then(|| from.clamp(first, last - width)).map(|from| [from, from + width]);
    }

    pub(super) fn zoom(&mut self, by: isize) {
        let [from, to] = self.experiment().window();
        let width = if by > 0 { ((to - from) / 2).max(8) } else { 2 * (to - from) };
        self.set_window(self.view().cursor.saturating_sub(width / 2), width);
    }

    pub(super) fn pan(&mut self, by: isize) {
        let [from, to] = self.experiment().window();
        self.set_window(from.saturating_add_signed(by * ((to - from) / 4).max(1) as isize), to - from);
        let [from, to] = self.experiment().window();
        self.view_mut().cursor = self.view().cursor.clamp(from, to);
    }

    /// Takes the next of a view parameter's choices.
    pub(super) fn cycle_view(&mut self, name: &str, by: isize) -> Result<(), Refusal> {
        let parameter = parameters::find(name)?;
        let (choices, current) = (parameter.choices(), (parameter.get)(self.experiment()));
        let next =
            &choices[wrapped(choices.iter().position(|choice| *choice == current).unwrap_or(0), by, choices.len())];
        let axes = self.view().axes;
        parameter.set(self.session.experiment_mut(), next)?;
        if self.view().axes != axes && !self.problem.is_single() {
            self.view_mut().probe = carried_probe(self.source(), axes);
        }
        self.inform(match next.as_str() {
            "true" => format!("{name}: on"),
            "false" => format!("{name}: off"),
            _ => format!("{name}: {next}"),
        });
        Ok(())
    }

    pub(super) fn move_node(&mut self, layers: isize, ups: isize) {
        let [layer, node] = self.experiment().node();
        let next = layer.saturating_add_signed(layers).min(self.experiment().tree_steps());
        // Crossing layers zigzags, so that the selection keeps its height.
        let scheme = self.experiment().selected().scheme;
        let node =
            (node + scheme.top_node(next) / 2).saturating_sub(scheme.top_node(layer) / 2).saturating_add_signed(ups);
        self.view_mut().node = [next, node.min(scheme.top_node(next))];
    }

    pub(super) fn toggle_play(&mut self) {
        self.playing = !self.playing && self.experiment().tree_steps() <= Limits::DEFAULT.diagram_steps + 1;
        self.play_on();
    }

    pub(super) fn play_on(&mut self) {
        if self.playing {
            self.reveal_earlier();
            self.playing = self.view().reveal > 0;
        }
    }

    /// Shows one more layer's values, or starts again from maturity.
    pub(super) fn reveal_earlier(&mut self) {
        let steps = self.experiment().tree_steps();
        let layer = self.view().reveal.min(steps).checked_sub(1).unwrap_or(steps);
        let middle = self.experiment().selected().scheme.top_node(layer).div_ceil(2);
        (self.view_mut().reveal, self.view_mut().node) = (layer, [layer, middle]);
    }

    pub(super) fn move_probe(&mut self, axis: usize, by: isize) {
        let view = self.view_mut();
        view.probe[axis] = (view.probe[axis] + by as f64 / (32.0 * view.magnify)).clamp(0.0, 1.0);
    }

    pub(super) fn magnify(&mut self, by: isize) {
        self.view_mut().magnify = (self.view().magnify * 2f64.powi(by as i32)).clamp(1.0, 64.0);
    }

    pub(super) fn next_pair(&mut self) {
        let ([a, b], assets) = (self.experiment().pair(), self.experiment().assets());
        self.view_mut().pair =
            [[a, b + 1], [a + 1, a + 2]].into_iter().find(|[a, b]| a < b && *b < assets).unwrap_or([0, 1]);
    }
}
