//! What lets a change be seen: axes that hold still, a pinned ghost, and the choice of strips or one plot.

use super::App;
use crate::engine::refusal::Refusal;
use crate::picture::Slide;
use crate::report::views::{Pinned, Ranges, overlays_by_default};
use crate::session::Stacking;
use std::sync::Arc;

impl App {
    /// Makes a change. If it is gradual, the pictures keep the axes that they have now.
    pub(super) fn with_axes_held(&mut self, is_gradual: bool, change: impl FnOnce(&mut Self) -> Result<(), Refusal>) {
        let mut held = self.hindsight.held.clone();
        for drawing in self.drawings().into_iter().filter(|_| is_gradual) {
            // An axis's range does not depend on the room, so any will do.
            drawing.drawn(self.source(), Slide::MEDIUM, &mut held);
        }
        let result = change(self);
        if is_gradual {
            self.hindsight.held = held;
        }
        self.report(result);
    }

    pub(super) fn release_axes(&mut self) {
        self.hindsight.held = Ranges::default();
    }

    pub(super) fn toggle_pin(&mut self) {
        // A follower's pictures are the teacher's, so a pin needs a copy of their own.
        self.role.stop_following();
        if self.hindsight.pinned.take().is_none() {
            let pinned = Pinned { experiment: self.experiment().clone(), problem: self.problem.clone() };
            self.hindsight.pinned = Some(Arc::new(pinned));
            self.inform("pinned; change a parameter, and these curves stay behind as a ghost until the next P");
        }
    }

    /// Goes to the other layout, by way of `auto` where that gives it.
    pub(super) fn restack(&mut self) {
        let by_default =
            if overlays_by_default(self.experiment(), &self.problem) { Stacking::Overlay } else { Stacking::Strips };
        let other = if by_default == Stacking::Overlay { Stacking::Strips } else { Stacking::Overlay };
        self.view_mut().layout = if self.view().layout == other { Stacking::Auto } else { other };
    }
}
