//! The header above the panes, and the note, message and hints below them.

use super::paint::{Hit, Painter, after, below, line};
use crate::app::keys::{self, Action};
use crate::app::{App, ClassInfo, HostRequests, InvitationPart, ListKind, Overlay, Role, Target};
use ratatui::layout::Rect;
use treelab_engine::text::{Word, packed};
use treelab_report::views;
use treelab_session::Tab;

/// The width from which the Nodes pane fits beside the chart.
pub const WIDE: u16 = 110;

pub fn header(app: &App, painter: &mut Painter, area: Rect) {
    let styles = painter.styles.clone();
    let mut rest = match app.role {
        Role::Guest { following: true, .. } => painter.put(area, " following ", styles.accent.reversed()),
        Role::Guest { teacher: Some(_), .. } => painter.put(area, " exploring ", styles.error.reversed()),
        _ => painter.put(area, "treelab ", styles.accent),
    };
    if let Role::Guest { return_code, .. } = &app.role {
        rest = painter.put(rest, &format!(" #{return_code} "), styles.muted);
    }
    for (tab, number) in Tab::ALL.iter().zip(1..) {
        let current = *tab == app.view().tab;
        let definition = views::definition(*tab);
        let label = match area.width {
            _ if current || area.width >= WIDE => format!(" {number} {} ", definition.title),
            ..80 => format!(" {number} "),
            _ => format!(" {number} {}", definition.short_title),
        };
        // The highlight must not touch the label before it.
        rest = after(rest, usize::from(current && number > 1 && area.width < WIDE));
        painter.hits.push((Rect { width: rest.width.min(label.len() as u16), ..rest }, Hit::Fixed(Target::Tab(*tab))));
        rest = painter.put(rest, &label, if current { styles.selected() } else { styles.muted });
    }
    let session = app.session();
    let star = if app.is_dirty() { "*" } else { "" };
    let rest = after(rest, 2);
    let page = format!("{}/{} {}", session.current + 1, session.experiments.len(), app.experiment().title);
    let named = format!("{}{star}  {page}", app.name);
    let place = if painter.width(&named) <= rest.width.into() { named } else { format!("{star}{page}") };
    painter.put_right(rest, &place, styles.text.bold());
}

pub fn attendance(class: &ClassInfo) -> String {
    format!("{} in class{}", class.guests.len(), if class.locked { ", locked" } else { "" })
}

/// Nobody can use the invitation to a locked class, so its lines go back to the panes.
fn class_lines(painter: &Painter, class: &ClassInfo, width: u16) -> Vec<String> {
    let mut parts: Vec<String> =
        class.invitation().into_iter().filter(|_| !class.locked).map(InvitationPart::brief).collect();
    parts.insert(parts.len().min(2), attendance(class));
    packed(&parts, " · ", width.into()).iter().flat_map(|line| painter.wrapped(line, width)).collect()
}

fn warning(app: &App) -> Option<&String> {
    if let Role::Owner(host) = &app.role { host.autosave_fault.as_ref() } else { None }
}

/// Draws from the bottom up, and returns what is left for the panes.
pub fn footer(app: &App, painter: &mut Painter, area: Rect) -> Rect {
    let styles = painter.styles.clone();
    let mut lines: Vec<_> =
        painter.wrapped(&app.experiment().note, area.width).into_iter().map(|text| (text, styles.text)).collect();
    let most = usize::from(area.height / 4 + 1);
    if lines.len() > most {
        lines.truncate(most);
        lines[most - 1].0 += " …";
    }
    lines.extend(
        warning(app).iter().flat_map(|text| painter.wrapped(text, area.width)).map(|text| (text, styles.error)),
    );
    if let Role::Owner(HostRequests { class: Some(class), hides_invitation: false, .. }) = &app.role {
        lines.extend(class_lines(painter, class, area.width).into_iter().map(|text| (text, styles.accent.not_bold())));
    }
    let body = Rect { height: area.height.saturating_sub(lines.len() as u16 + 1), ..area };
    let foot = below(area, body.height.into());
    for (at, (text, style)) in lines.iter().enumerate() {
        painter.put(line(foot, at), text, *style);
    }
    if app.message.is_none() {
        hints(app, painter, line(foot, lines.len()));
    }
    body
}

pub fn progress(app: &App) -> String {
    app.answers.progress.map(|done| format!("computing {:2.0}%  ", (100.0 * done).floor())).unwrap_or_default()
}

struct Hint {
    keys: String,
    text: &'static str,
    rank: u8,
}

/// When the line is short the highest ranks go first, so that the ways to get on and to get out keep their place.
fn rank(action: Action) -> u8 {
    match action {
        Action::Answer | Action::Advance | Action::Follow | Action::Help | Action::Quit => 0,
        Action::Experiment | Action::Open(ListKind::Find) => 1,
        Action::Focus | Action::Cursor => 2,
        _ => 3,
    }
}

fn hints(app: &App, painter: &mut Painter, area: Rect) {
    let styles = painter.styles.clone();
    let mut rest = painter.put(area, &progress(app), styles.accent);
    let fixed: &[(&str, &str)] = match app.overlays.last() {
        None | Some(Overlay::Confirm { .. }) => &[],
        Some(Overlay::Prompt(_)) => &[("Enter", "accept"), ("Esc", "cancel")],
        Some(Overlay::List(list)) if list.kind == ListKind::Roster => &[("Enter", "show to all"), ("Esc", "close")],
        Some(Overlay::List(_)) => &[("Enter", "choose"), ("Esc", "close")],
        Some(Overlay::Matrix { .. }) => &[("Enter", "edit"), ("-+", "nudge"), ("Esc", "close")],
        Some(Overlay::Help { .. }) => &[("↑↓", "scroll"), ("Esc", "close")],
        Some(Overlay::Share(_)) => &[("Esc", "close")],
    };
    let bound = keys::hinted(app).filter_map(|binding| {
        Some(Hint { keys: binding.main_keys(), text: binding.hint?, rank: rank(binding.action) })
    });
    let mut hints: Vec<Hint> =
        bound.chain(fixed.iter().map(|(keys, text)| Hint { keys: (*keys).into(), text, rank: 0 })).collect();
    while hints.iter().map(|hint| painter.width(&hint.keys) + hint.text.len() + 3).sum::<usize>()
        > usize::from(rest.width) + 2
    {
        hints.remove(hints.iter().enumerate().max_by_key(|(_, hint)| hint.rank).map_or(0, |(at, _)| at));
    }
    for Hint { keys, text, .. } in hints {
        rest = painter.put(rest, &keys, styles.accent);
        rest = after(painter.put(after(rest, 1), text, styles.muted), 2);
    }
}
