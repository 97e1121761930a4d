//! The spot that a page points at.

use treelab_picture::{Anchor, Arrangement, ColourRole, Marker, Panel, Picture, Point, Shape, Stroke, StyledText};
use treelab_session::{Experiment, Tab};

/// `tab` is the view that the picture belongs to.
pub(super) fn added(mut picture: Picture, experiment: &Experiment, tab: Tab) -> Picture {
    let Some(mark) = experiment.view.mark.as_ref().filter(|_| experiment.view.tab == tab) else { return picture };
    let selected = if let Arrangement::Strips { selected } = picture.arrangement { selected } else { 0 };
    let Some(panel) = picture.panels.get_mut(selected) else { return picture };
    let across = if panel.x.log { mark.at.log10() } else { mark.at };
    if (panel.x.min..=panel.x.max).contains(&across) {
        match on_curve(panel, across).filter(|_| tab == Tab::Converge) {
            Some((at, side)) => {
                panel.add(ColourRole::Paying, Shape::Dots(Marker::Ring, vec![at]));
                panel.label(at, side, StyledText::new(&mark.text, ColourRole::Paying).bold());
            }
            None => panel.add(ColourRole::Paying, Shape::Vertical(across, mark.text.clone())),
        }
    }
    picture
}

/// The measured point that is nearest to this place. With it, the side on which its label is clear of the curve.
fn on_curve(panel: &Panel, across: f64) -> Option<(Point, Anchor)> {
    let lines = panel.marks.iter().rev().filter_map(|(_, shape)| match shape {
        Shape::Line(Stroke::Solid, points) => Some(points),
        _ => None,
    });
    let distance = |point: &Point| (point[0] - across).abs();
    let near: Vec<Point> =
        lines.flatten().flatten().copied().filter(|point| distance(point) < 0.05 * panel.x.span()).collect();
    let at = near.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    let is_in_a_dip = 2 * near.iter().filter(|point| point[1] > at[1]).count() > near.len();
    Some((at, if is_in_a_dip && at[1] > panel.y.at_share(0.2) { Anchor::Below } else { Anchor::Above }))
}
