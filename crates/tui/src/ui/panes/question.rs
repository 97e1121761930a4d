//! The page's question; after the reveal, its answer and how the class's answers spread.

use crate::app::{App, Asked, Part};
use crate::ui::paint::{Painter, Span, after, line};
use ratatui::layout::Rect;
use treelab_engine::text::packed;
use treelab_report::Truth;
use treelab_report::poll::{Camp, Phase};

/// The least columns of the spread, and those of a count with its mark.
const SPREAD: u16 = 32;
const COUNT: usize = 10;

fn camps(app: &App, asked: Asked) -> Vec<Camp> {
    if app.is_veiled() || asked.poll.responses.is_empty() { Vec::new() } else { asked.poll.spread() }
}

/// The columns for the text, in a pane with this many inside.
fn text_width(camps: &[Camp], width: u16) -> u16 {
    if camps.is_empty() { width } else { width.saturating_sub(SPREAD.max(width * 2 / 5) + 2) }
}

/// The lines that the pane needs inside its frame.
pub fn lines(app: &App, painter: &Painter, asked: Asked, width: u16) -> u16 {
    let camps = camps(app, asked);
    let width = text_width(&camps, width);
    let text = paragraphs(app, painter, asked, width).into_iter().map(|(text, _)| painter.wrapped(&text, width).len());
    text.sum::<usize>().max(camps.len()).min(99) as u16
}

pub fn draw(app: &App, painter: &mut Painter, asked: Asked, area: Rect, focused: bool) {
    let (inside, camps) = (painter.frame(area, &title(app, asked), focused), camps(app, asked));
    let width = text_width(&camps, inside.width);
    let scroll = if focused { app.scroll } else { 0 };
    painter.paragraphs(Rect { width, ..inside }, &paragraphs(app, painter, asked, width), scroll);
    bars(painter, &camps, after(inside, usize::from(width) + 2), scroll);
}

fn title(app: &App, Asked { poll, part, .. }: Asked) -> String {
    let answered = app.role.ballots().iter().filter(|ballot| ballot.poll == poll.id).count();
    match (part, poll.phase) {
        (Part::Waiting, _) => "Question, for when the teacher asks it".into(),
        (Part::Teacher, Phase::Open) => {
            format!(
                "Question: {answered} answered, {} in class",
                app.role.class().map_or(0, |class| class.guests.len())
            )
        }
        (Part::Teacher, Phase::Closed) => format!("Question, closed: {answered} answered"),
        (_, Phase::Open) => "Question: predict, then see".into(),
        (_, Phase::Closed) => "Question, closed".into(),
        (_, Phase::Revealed) if poll.responses.is_empty() => "Answer".into(),
        (_, Phase::Revealed) => format!("Answer, and what the class said: {} answered", poll.responses.len()),
    }
}

fn paragraphs(app: &App, painter: &Painter, asked: Asked, width: u16) -> Vec<Span> {
    let (Asked { poll, part, own }, look) = (asked, &painter.look);
    if !app.is_veiled() {
        return revealed(app, painter, asked);
    }
    let mut lines = vec![(poll.question.text.clone(), look.text.bold())];
    lines.extend(packed(&poll.spelled_options(), "    ", width.into()).into_iter().map(|row| (row, look.text)));
    let wanted = match poll.question.solution {
        _ if !poll.options.is_empty() => "pick a letter".into(),
        Some(_) => format!("give a number; within {} is right", poll.question.tolerance),
        None => "give a number".into(),
    };
    lines.extend(match (part, poll.phase, own.map(|own| poll.spelled(own))) {
        (Part::Teacher | Part::Waiting, ..) => None,
        (_, Phase::Open, None) => Some((format!("Press y and {wanted}."), look.accent)),
        (_, Phase::Open, Some(own)) => Some((format!("You answered {own}. Press y to change that."), look.accent)),
        (_, _, own) => own.map(|own| (format!("You answered {own}."), look.accent)),
    });
    lines
}

fn revealed(app: &App, painter: &Painter, Asked { poll, own, .. }: Asked) -> Vec<Span> {
    let (look, mut verdict) = (&painter.look, poll.verdict());
    let is_right = own.and_then(|own| poll.is_right(own));
    match own.map(|own| poll.spelled(own)) {
        Some(_) if is_right == Some(true) => verdict = format!("Right. {verdict}"),
        Some(own) => verdict = format!("You said {own}. {verdict}"),
        None => {}
    }
    // The picture follows the terms, and the answer is for those that were asked about.
    let is_own_page = app.experiment().question == poll.question && app.experiment().options() == poll.options;
    match Truth::of(app.source()) {
        Truth::Known(now) if is_own_page && poll.truth != Truth::Pending && poll.truth != Truth::Known(now) => {
            verdict += &format!(" As the page stands now, it is {}.", poll.spelled(now));
        }
        _ => {}
    }
    vec![
        (poll.question.text.clone(), look.muted),
        (verdict, if is_right == Some(false) { look.error } else { look.accent }),
        (poll.question.explanation.clone(), look.text),
    ]
}

fn bars(painter: &mut Painter, camps: &[Camp], area: Rect, scroll: usize) {
    let (look, most) = (painter.look.clone(), camps.iter().map(|camp| camp.count).max().unwrap_or(0).max(1));
    let labels =
        camps.iter().map(|camp| painter.width(&camp.label)).max().unwrap_or(0).min(usize::from(area.width) / 2);
    let reach = usize::from(area.width).saturating_sub(labels + 1 + COUNT);
    let first = scroll.min(camps.len().saturating_sub(area.height.into()));
    for (row, camp) in camps[first..].iter().enumerate() {
        let (place, style) = (line(area, row), if camp.is_right { look.accent } else { look.text });
        painter.put(Rect { width: place.width.min(labels as u16), ..place }, &camp.label, style);
        let bar = "█".repeat((reach * camp.count).div_ceil(most));
        let rest = painter.put(after(place, labels + 1), &bar, if camp.is_right { style } else { look.muted });
        let gap = if bar.is_empty() { "" } else { " " };
        painter.put(rest, &format!("{gap}{}{}", camp.count, if camp.is_right { " right" } else { "" }), style);
    }
    painter.more(area, camps.len() - first > area.height.into());
}
