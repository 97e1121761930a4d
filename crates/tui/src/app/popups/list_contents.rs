//! What each pop-up list holds, and what choosing from it or pressing its own keys does.

use super::palette;
use crate::app::editing::schemes;
use crate::app::input::commands;
use crate::app::input::keys::ListAction;
use crate::app::{App, ClassRequest, GuestInfo, Item, List, ListKind, PendingAction, Purpose, Request, Row};
use treelab_engine::refusal::Refusal;
use treelab_engine::scheme::Definition;
use treelab_session::parameters::{self, Group, Parameter};
use treelab_session::{Experiment, Original, Response, SessionSummary, lessons};

/// The last of the payoffs, which opens a field.
const TYPED: &str = "type a formula…";

pub fn items(app: &App, list: &List) -> Vec<Item> {
    let experiment = app.experiment();
    match list.kind {
        ListKind::Schemes => {
            let chosen = experiment.chosen();
            let item = |each: &Definition| {
                let is_on = chosen.iter().any(|method| method.scheme.definition().name == each.name);
                Item::new(format!("{} {}", if is_on { "[x]" } else { "[ ]" }, each.usage()), each.summary)
            };
            schemes::matching(experiment.assets(), &list.filter).into_iter().map(item).collect()
        }
        ListKind::Choice(parameter) => {
            let typed = (parameter == Parameter::PAYOFF).then(|| TYPED.into());
            Item::bare(parameter.choices_for(experiment).into_iter().chain(typed))
        }
        ListKind::Themes => Item::bare(&app.appearance.themes),
        ListKind::Answers => Item::bare(app.asked().map(|asked| asked.poll.spelled_options()).unwrap_or_default()),
        ListKind::Question => {
            let parts = Group::Question.parameters();
            parts.map(|each| Item::new(each.name, each.shown(&each.get(experiment)))).collect()
        }
        ListKind::Find => {
            palette::found(app, &list.filter).into_iter().map(|entry| Item::new(entry.name, entry.about)).collect()
        }
        ListKind::Experiments => {
            let pages = app.session().experiments.iter().enumerate();
            pages.map(|(at, page)| Item::new((at + 1).to_string(), &page.title)).collect()
        }
        ListKind::Sessions => list
            .sessions
            .iter()
            .map(|each| Item::new(&each.name, format!("{}  {}", each.modified, each.title)))
            .collect(),
        ListKind::Lessons => lessons::LESSONS.iter().map(|lesson| Item::new(lesson.name, lesson.summary())).collect(),
        ListKind::Roster => {
            let guests = app.role.class().into_iter().flat_map(|class| &class.guests);
            guests.map(|guest| Item::new(&guest.name, activity(experiment, guest))).collect()
        }
    }
}

/// Describes how a guest's settings differ from the teacher's, or names the page that the guest is on.
fn activity(teachers: &Experiment, guest: &GuestInfo) -> String {
    let Some(own) = guest.copy.as_ref().map(|copy| copy.experiment()) else { return "following".into() };
    if own.title != teachers.title {
        return format!("exploring  {}", own.title);
    }
    format!("exploring  {}", parameters::differences(teachers, own, &[Group::Terms, Group::Method, Group::View]))
}

fn guest_at(app: &App, index: usize) -> Option<GuestInfo> {
    app.role.class()?.guests.get(index).cloned()
}

/// Whether the list stays open once its selected item is chosen.
pub(in crate::app) fn outlasts_choice(app: &App, list: &List) -> bool {
    match list.kind {
        ListKind::Schemes | ListKind::Question => true,
        ListKind::Roster => guest_at(app, list.index).is_none_or(|guest| guest.copy.is_none()),
        _ => false,
    }
}

pub(in crate::app) fn choose(app: &mut App, list: &List) -> Result<(), Refusal> {
    let name = items(app, list).swap_remove(list.index).name;
    let index = list.index;
    match list.kind {
        ListKind::Schemes => schemes::toggle(app, schemes::matching(app.experiment().assets(), &list.filter)[index])?,
        ListKind::Choice(parameter) => choose_word(app, parameter, index)?,
        ListKind::Answers => {
            app.questions.respond(app.document.session().current, &app.role, Response::Choice(index))?
        }
        ListKind::Question => {
            let row = Row::of(Group::Question.parameters().nth(index).expect("the list has an item for each"));
            app.prompt(Purpose::Row(row), &row.text(app.experiment()));
        }
        ListKind::Find => palette::go_to(app, palette::found(app, &list.filter).swap_remove(index))?,
        ListKind::Lessons => commands::lesson(app, &name)?,
        ListKind::Sessions => {
            let path = list.sessions[index].path.to_string_lossy();
            app.replace_session(PendingAction::Request(Request::Open(path.into())));
        }
        ListKind::Roster => match guest_at(app, index).and_then(|guest| guest.copy) {
            Some(copy) => app.show_to_all(&name, &copy)?,
            None => app.show_message(format!("{name} is following, so there is nothing else to show")),
        },
        ListKind::Experiments | ListKind::Themes => {}
    }
    Ok(())
}

/// A choice that takes an argument opens a field, and so does the item after the last choice, which is for a formula.
fn choose_word(app: &mut App, parameter: Parameter, index: usize) -> Result<(), Refusal> {
    let purpose = Purpose::Row(Row::Value(parameter, None));
    match parameter.choices_for(app.experiment()).get(index) {
        Some(word) if word.contains(':') => app.prompt(purpose, word),
        Some(word) => app.set(parameter, word)?,
        None => {
            let own = app.experiment().terms.formula().map(ToString::to_string);
            let example = if app.experiment().assets() == 1 { "max(S-K,0)" } else { "max(S1-S2,0)" };
            app.prompt(purpose, own.as_deref().unwrap_or(example));
        }
    }
    Ok(())
}

/// Applies the selection of the Themes and Experiments lists as it moves, so that it shows behind them.
pub(in crate::app) fn preview(app: &mut App, list: &List) {
    match list.kind {
        ListKind::Themes => app.appearance.theme = app.appearance.themes[list.index].clone(),
        ListKind::Experiments if list.index != app.session().current => app.turn_to(list.index),
        _ => {}
    }
}

pub(in crate::app) fn act(app: &mut App, list: &mut List, action: ListAction, by: isize) -> Result<(), Refusal> {
    match (list.kind, list.sessions.get(list.index)) {
        (ListKind::Experiments, _) => {
            act_on_page(app, action, by)?;
            list.index = app.session().current;
        }
        (ListKind::Sessions, Some(session)) => act_on_session(app, action, session),
        (ListKind::Roster, _) => act_on_class(app, action, list.index),
        _ => {}
    }
    Ok(())
}

fn act_on_page(app: &mut App, action: ListAction, by: isize) -> Result<(), Refusal> {
    let page = app.experiment().clone();
    match action {
        ListAction::Add => app.insert_page(Experiment { title: "New experiment".into(), ..Experiment::default() })?,
        ListAction::Duplicate => app.insert_page(page)?,
        ListAction::Rename => app.prompt(Purpose::Row(Row::of(Parameter::TITLE)), &page.title),
        ListAction::Note => app.prompt(Purpose::Row(Row::of(Parameter::NOTE)), &page.note),
        ListAction::Move => app.document.move_page(by),
        ListAction::Delete => app.delete_page()?,
        _ => {}
    }
    Ok(())
}

fn act_on_session(app: &mut App, action: ListAction, SessionSummary { name, path, .. }: &SessionSummary) {
    let copy = |original| Purpose::Copy { from: path.clone(), original };
    match action {
        ListAction::Delete => {
            app.confirm(
                &format!("Delete the session {name} for good?"),
                PendingAction::Request(Request::Delete(path.clone())),
            );
        }
        ListAction::Rename => app.prompt(copy(Original::Remove), name),
        ListAction::Duplicate => app.prompt(copy(Original::Keep), name),
        _ => {}
    }
}

fn act_on_class(app: &mut App, action: ListAction, index: usize) {
    let is_locked = app.role.class().is_some_and(|class| class.locked);
    match action {
        ListAction::CallBack => app.request(Request::Class(ClassRequest::CallBack)),
        ListAction::NewCode => app.request(Request::Class(ClassRequest::NewCode)),
        ListAction::Lock => {
            app.request(Request::Class(if is_locked { ClassRequest::Unlock } else { ClassRequest::Lock }))
        }
        ListAction::Hide => {
            if let Some(host) = app.role.host() {
                host.hides_invitation = !host.hides_invitation;
            }
        }
        ListAction::Delete => {
            if let Some(GuestInfo { id, name, .. }) = guest_at(app, index) {
                let action = PendingAction::Request(Request::Class(ClassRequest::Remove(id)));
                app.confirm(&format!("Remove {name} from the class?"), action);
            }
        }
        _ => {}
    }
}
