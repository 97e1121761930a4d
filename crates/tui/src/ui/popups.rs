//! Pop-ups and messages, over the panes.

use super::chrome::{attendance, progress};
use super::paint::{Column, Painter, Span, after, below, line};
use super::{help, panes};
use crate::app::{App, Item, List, ListKind, Overlay, PendingAction, Prompt, Purpose, Row, commands, list_contents};
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::widgets::Widget;
use treelab_engine::Formula;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::fixed;
use treelab_report::views::payoff;
use treelab_session::{Original, parameters};

/// An entry of more lines than this scrolls.
const MOST_FIELD_LINES: usize = 8;
/// The columns and rows of the plot of a payoff that is being typed.
const PLOT: [u16; 2] = [60, 13];

fn centred(within: Rect, width: usize, height: usize) -> Rect {
    let [width, height] = [width, height].map(|cells| Length(cells.min(u16::MAX.into()) as u16));
    within.centered(width, height)
}

pub fn draw(app: &App, painter: &mut Painter, screen: Rect, body: Rect) {
    let room = Rect { height: screen.height.saturating_sub(2), ..below(screen, 1) };
    let styles = painter.styles.clone();
    for overlay in &app.overlays {
        match overlay {
            Overlay::Prompt(prompt) => self::prompt(app, painter, body, prompt),
            Overlay::List(list) => self::list(app, painter, room, list),
            Overlay::Matrix { cell } => matrix(app, painter, room, *cell),
            Overlay::Help { scroll } => {
                let inside = painter.frame(centred(room, 96, 200), "Help", true);
                painter.paragraphs(inside, &help::lines(app, painter, inside.width), *scroll);
            }
            Overlay::Confirm { question, action } => {
                let answers =
                    if *action == PendingAction::Quit { "y quit   s save and quit   n stay" } else { "y yes   n no" };
                notice(painter, room, "Question", &[(question.clone(), styles.text), (answers.into(), styles.accent)]);
            }
            Overlay::Share(parts) => share(painter, room, parts),
        }
    }
    if let Some(message) = &app.message {
        // A message takes the hint line, where progress is shown.
        let text = if message.is_error() { String::new() } else { progress(app) } + &message.text;
        let lines = painter.wrapped(&text, screen.width);
        let area = below(screen, usize::from(screen.height).saturating_sub(lines.len().min(6)));
        painter.blank(area);
        painter.say(area, &text, if message.is_error() { styles.error } else { styles.accent });
    }
}

fn notice(painter: &mut Painter, room: Rect, title: &str, paragraphs: &[Span]) {
    let width = room.width.min(72);
    let height: usize = paragraphs.iter().map(|(text, _)| painter.wrapped(text, width.saturating_sub(2)).len()).sum();
    let inside = painter.frame(centred(room, width.into(), height + 2), title, true);
    painter.paragraphs(inside, paragraphs, 0);
}

/// Shows the command with no frame at its sides and a backslash at each break, so that it can be pasted into a shell.
fn share(painter: &mut Painter, room: Rect, parts: &[String]) {
    let command = parameters::wrap_command(parts, room.width.into());
    let styles = painter.styles.clone();
    let lines = painter.wrapped(&command, room.width).len();
    let area = centred(room, room.width.into(), lines + 4);
    let inside = painter.frame(area, "Share: this reopens the experiment; copied, if your terminal allows it", true);
    let open = Rect { x: area.x, width: area.width, ..inside };
    painter.blank(open);
    painter.say(below(open, 1), &command, styles.text);
}

fn prompt(app: &App, painter: &mut Painter, body: Rect, prompt: &Prompt) {
    let styles = painter.styles.clone();
    let (title, advice) = match &prompt.purpose {
        Purpose::Command => {
            let found = commands::candidates(app, &prompt.text());
            let advice = match &found[..] {
                [Item { name, about }] => format!("{name}  {about}"),
                _ => found.iter().take(60).map(|item| item.name.as_str()).collect::<Vec<_>>().join("  "),
            };
            ("Command".into(), advice)
        }
        Purpose::Row(row @ Row::Value(parameter, _)) if prompt.purpose.is_note() => {
            let advice = format!("{}; Ctrl-N starts a new line, and Ctrl-R takes back an edit", parameter.help);
            (row.label(app.experiment()), advice)
        }
        Purpose::Answer => {
            let asked = app.asked().map(|asked| asked.poll.question.text.clone());
            ("Your answer: a number, such as 6.5, 2/3 or 20%".into(), asked.unwrap_or_default())
        }
        Purpose::SaveAs(_) => {
            ("Save as".into(), "a name or a path; the one named starter is what plain treelab opens".into())
        }
        Purpose::Row(row @ Row::Value(parameter, _)) => (row.label(app.experiment()), parameter.help.into()),
        Purpose::Row(Row::Model(_)) | Purpose::NewModel => {
            ("model".into(), "the scheme's name, then its numbers after colons".into())
        }
        Purpose::Cell([a, b]) => (format!("correlation of assets {} and {}", a + 1, b + 1), "from -1 to 1".into()),
        Purpose::Copy { original: Original::Remove, .. } => ("Rename to".into(), String::new()),
        Purpose::Copy { original: Original::Keep, .. } => ("Copy to".into(), String::new()),
    };
    let payoff_text = prompt.payoff().filter(|text| !text.trim().is_empty());
    let typed = payoff_text.as_ref().map(|text| app.with_payoff(text));
    // On the command line a payoff's name that is half typed is no mistake, and keeps its completions.
    let syntax_error = payoff_text.and_then(|text| text.trim().parse::<Formula>().err()).map(Refusal::from);
    let advice = match &typed {
        Some(Err(why)) if prompt.purpose != Purpose::Command || syntax_error.as_ref() == Some(why) => why.to_string(),
        _ => advice,
    };
    let (advice, style) = prompt.error.clone().map_or((advice, styles.muted), |why| (why, styles.error));
    let lead = if prompt.purpose == Purpose::Command { ":" } else { "> " };
    // The cursor takes a cell past the text.
    let lines =
        painter.wrapped(&format!("{}_", prompt.text()), body.width.saturating_sub(5)).len().min(MOST_FIELD_LINES)
            as u16;
    let advice_lines = painter.wrapped(&advice, body.width.saturating_sub(2)).len().min(5) as u16;
    let [above, area] = Layout::vertical([Fill(1), Length(2 + lines + advice_lines)]).areas(body);
    if let Some(Ok(problem)) = typed {
        let [_, plot] = Layout::vertical([Fill(1), Length(PLOT[1])]).areas(above);
        panes::draw_in_cells(painter, &payoff::picture(&problem), Rect { width: plot.width.min(PLOT[0]), ..plot });
    }
    let [entry, under] = Layout::vertical([Length(lines), Fill(1)]).areas(painter.frame(area, &title, true));
    let [before, field] = Layout::horizontal([Length(lead.len() as u16), Fill(1)]).areas(entry);
    painter.put(before, lead, styles.accent);
    if !field.is_empty() {
        prompt.field.render(field, painter.buffer);
        painter.retransliterate(field);
    }
    painter.say(under, &advice, style);
}

fn list(app: &App, painter: &mut Painter, room: Rect, list: &List) {
    let items = list_contents::items(app, list);
    let styles = painter.styles.clone();
    let lead = match list.kind {
        ListKind::Schemes | ListKind::Find => format!("type to filter: {}", list.filter),
        ListKind::Answers => app.asked().map(|asked| asked.poll.question.text.clone()).unwrap_or_default(),
        ListKind::Question => "The page's results stay hidden while it has a question that is not revealed.".into(),
        ListKind::Lessons => "In the order of the course, with their minutes and what they build on.".into(),
        ListKind::Roster => app.role.class().map_or_else(String::new, |class| {
            let exploring = class.guests.iter().filter(|guest| guest.copy.is_some()).count();
            format!("{}\n{}, {exploring} exploring", class.notice(), attendance(class))
        }),
        ListKind::Sessions if items.is_empty() => "Nothing is saved yet; :save NAME saves this session.".into(),
        _ => String::new(),
    };
    let names = items
        .iter()
        .map(|item| painter.width(&item.name))
        .max()
        .unwrap_or(0)
        .min(if list.kind == ListKind::Answers { 74 } else { 30 });
    let width = if lead.is_empty() && items.iter().all(|item| item.about.is_empty()) {
        names + 14
    } else if matches!(list.kind, ListKind::Find | ListKind::Lessons) {
        100
    } else {
        78
    };
    let lead_lines = painter.wrapped(&lead, room.width.min(width as u16).saturating_sub(2)).len();
    let height = if list.kind.is_filtered() { 29 } else { items.len() + lead_lines + 2 };
    let mut inside = painter.frame(centred(room, width, height), &list.kind.title(), true);
    painter.say(inside, &lead, if list.kind == ListKind::Roster { styles.text } else { styles.muted });
    inside = below(inside, lead_lines);
    let index = list.index.min(items.len().saturating_sub(1));
    // A description can be longer than its line, and a term's is the point of looking it up.
    if list.kind == ListKind::Find {
        let [listed, _, whole] = Layout::vertical([Fill(1), Length(1), Length(3)]).areas(inside);
        let about = items.get(index).map_or("Nothing matches; take a letter back.", |item| &item.about);
        painter.say(whole, about, styles.accent.not_bold());
        inside = listed;
    }
    let lines = usize::from(inside.height);
    let first = (index + 1).saturating_sub(lines);
    for (at, Item { name, about }) in items.iter().enumerate().skip(first).take(lines) {
        let row = line(inside, at - first);
        painter.put(
            Rect { width: row.width.min(names as u16 + 2), ..row },
            &format!(" {name} "),
            if at == index { styles.selected() } else { styles.text },
        );
        painter.put(after(row, names + 3), about, if at == index { styles.text } else { styles.muted });
    }
    painter.more(inside, items.len() > first + lines);
}

fn matrix(app: &App, painter: &mut Painter, room: Rect, cell: [usize; 2]) {
    let terms = &app.experiment().terms;
    let styles = painter.styles.clone();
    let assets = terms.spot.len();
    let inside = painter.frame(centred(room, 10 * assets + 8, assets + 3), "Correlations", true);
    let shown = (usize::from(inside.width).saturating_sub(4) / 9).max(1);
    let first = (cell[1] + 1).saturating_sub(shown);
    let column = |heading: String, cells: Vec<Span>| Column { heading, cells, expendable: 0, left: false };
    let mut columns = vec![column(String::new(), (1..=assets).map(|at| (at.to_string(), styles.muted)).collect())];
    for b in (first..assets).take(shown) {
        let entry = |a: usize| {
            (fixed(terms.pairs().correlation(a, b), 3), if [a, b] == cell { styles.selected() } else { styles.text })
        };
        columns.push(column(format!("{:>6}", b + 1), (0..assets).map(entry).collect()));
    }
    painter.table(inside, columns, (cell[0] + 2).saturating_sub(inside.height.into()));
}
