//! The page's question; after the reveal, its answer and how the class's answers spread.

use crate::app::{ActiveQuestion, App, Participant};
use crate::ui::paint::{Painter, Span, after, line};
use ratatui::layout::Rect;
use treelab_engine::text::packed;
use treelab_report::CorrectAnswer;
use treelab_report::poll::{AnswerGroup, Phase};

/// The least columns of the spread, and those of a count with its mark.
const SPREAD: u16 = 32;
const COUNT: usize = 10;

fn groups(app: &App, asked: ActiveQuestion) -> Vec<AnswerGroup> {
    if app.is_concealed() || asked.poll.responses.is_empty() { Vec::new() } else { asked.poll.spread() }
}

/// The columns for the text, in a pane with this many inside.
fn text_width(groups: &[AnswerGroup], width: u16) -> u16 {
    if groups.is_empty() { width } else { width.saturating_sub(SPREAD.max(width * 2 / 5) + 2) }
}

/// The lines that the pane needs inside its frame.
pub fn lines(app: &App, painter: &Painter, asked: ActiveQuestion, width: u16) -> u16 {
    let groups = groups(app, asked);
    let width = text_width(&groups, width);
    let text = paragraphs(app, painter, asked, width).into_iter().map(|(text, _)| painter.wrapped(&text, width).len());
    text.sum::<usize>().max(groups.len()).min(99) as u16
}

pub fn draw(app: &App, painter: &mut Painter, asked: ActiveQuestion, area: Rect, focused: bool) {
    let inside = painter.frame(area, &title(app, asked), focused);
    let groups = groups(app, asked);
    let width = text_width(&groups, inside.width);
    let scroll = if focused { app.scroll } else { 0 };
    painter.paragraphs(Rect { width, ..inside }, &paragraphs(app, painter, asked, width), scroll);
    bars(painter, &groups, after(inside, usize::from(width) + 2), scroll);
}

fn title(app: &App, ActiveQuestion { poll, participant, .. }: ActiveQuestion) -> String {
    let answered = app.role.ballots().iter().filter(|ballot| ballot.poll == poll.id).count();
    match (participant, poll.phase) {
        (Participant::Waiting, _) => "Question, for when the teacher asks it".into(),
        (Participant::Teacher, Phase::Open) => {
            format!(
                "Question: {answered} answered, {} in class",
                app.role.class().map_or(0, |class| class.guests.len())
            )
        }
        (Participant::Teacher, Phase::Closed) => format!("Question, closed: {answered} answered"),
        (_, Phase::Open) => "Question: predict, then see".into(),
        (_, Phase::Closed) => "Question, closed".into(),
        (_, Phase::Revealed) if poll.responses.is_empty() => "Answer".into(),
        (_, Phase::Revealed) => format!("Answer, and what the class said: {} answered", poll.responses.len()),
    }
}

fn paragraphs(app: &App, painter: &Painter, asked: ActiveQuestion, width: u16) -> Vec<Span> {
    let ActiveQuestion { poll, participant, own } = asked;
    let styles = &painter.styles;
    if !app.is_concealed() {
        return revealed(app, painter, asked);
    }
    let mut lines = vec![(poll.question.text.clone(), styles.text.bold())];
    lines.extend(packed(&poll.spelled_options(), "    ", width.into()).into_iter().map(|row| (row, styles.text)));
    let wanted = match poll.question.solution {
        _ if !poll.options.is_empty() => "pick a letter".into(),
        Some(_) => format!("give a number; within {} is right", poll.question.tolerance),
        None => "give a number".into(),
    };
    lines.extend(match (participant, poll.phase, own.map(|own| poll.spelled(own))) {
        (Participant::Teacher | Participant::Waiting, ..) => None,
        (_, Phase::Open, None) => Some((format!("Press y and {wanted}."), styles.accent)),
        (_, Phase::Open, Some(own)) => Some((format!("You answered {own}. Press y to change that."), styles.accent)),
        (_, _, own) => own.map(|own| (format!("You answered {own}."), styles.accent)),
    });
    lines
}

fn revealed(app: &App, painter: &Painter, ActiveQuestion { poll, own, .. }: ActiveQuestion) -> Vec<Span> {
    let styles = &painter.styles;
    let mut verdict = poll.verdict();
    let is_right = own.and_then(|own| poll.is_right(own));
    match own.map(|own| poll.spelled(own)) {
        Some(_) if is_right == Some(true) => verdict = format!("Right. {verdict}"),
        Some(own) => verdict = format!("You said {own}. {verdict}"),
        None => {}
    }
    // The picture follows the terms, and the answer is for those that were asked about.
    let is_own_page = app.experiment().question == poll.question && app.experiment().options() == poll.options;
    match CorrectAnswer::of(app.source()) {
        CorrectAnswer::Known(now)
            if is_own_page
                && poll.correct_answer != CorrectAnswer::Pending
                && poll.correct_answer != CorrectAnswer::Known(now) =>
        {
            verdict += &format!(" As the page stands now, it is {}.", poll.spelled(now));
        }
        _ => {}
    }
    vec![
        (poll.question.text.clone(), styles.muted),
        (verdict, if is_right == Some(false) { styles.error } else { styles.accent }),
        (poll.question.explanation.clone(), styles.text),
    ]
}

fn bars(painter: &mut Painter, groups: &[AnswerGroup], area: Rect, scroll: usize) {
    let styles = painter.styles.clone();
    let most = groups.iter().map(|group| group.count).max().unwrap_or(0).max(1);
    let labels =
        groups.iter().map(|group| painter.width(&group.label)).max().unwrap_or(0).min(usize::from(area.width) / 2);
    let reach = usize::from(area.width).saturating_sub(labels + 1 + COUNT);
    let first = scroll.min(groups.len().saturating_sub(area.height.into()));
    for (row, group) in groups[first..].iter().enumerate() {
        let place = line(area, row);
        let style = if group.is_right { styles.accent } else { styles.text };
        painter.put(Rect { width: place.width.min(labels as u16), ..place }, &group.label, style);
        let bar = "█".repeat((reach * group.count).div_ceil(most));
        let rest = painter.put(after(place, labels + 1), &bar, if group.is_right { style } else { styles.muted });
        let gap = if bar.is_empty() { "" } else { " " };
        painter.put(rest, &format!("{gap}{}{}", group.count, if group.is_right { " right" } else { "" }), style);
    }
    painter.more(area, groups.len() - first > area.height.into());
}
