//! Pop-up lists: schemes, choices, experiments, sessions, lessons, themes and the roster.

use super::keys::{self, Action};
use super::{App, ClassRequest, Deed, GuestInfo, Key, Overlay, Purpose, Request, Row};
use crate::engine::refusal::Refusal;
use crate::engine::scheme::{Arguments, Definition, REGISTRY};
use crate::engine::text::wrapped;
use crate::engine::{Scheme, valuation::Method};
use crate::session::parameters::{self, Group, PARAMETERS, Parameter};
use crate::session::{Experiment, LETTERS, Listed, Response, Session, lessons};

/// The last of the payoffs, which opens a field.
const TYPED: &str = "type a formula…";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ListKind {
    Schemes,
    Choice(&'static Parameter),
    Experiments,
    Sessions,
    Lessons,
    Themes,
    Roster,
    /// The options of the question on the screen.
    Answers,
    /// The parts of the page's question, for its author.
    Question,
    Find,
}

impl ListKind {
    pub fn title(self) -> String {
        match self {
            Self::Choice(parameter) => parameter.name[..1].to_uppercase() + &parameter.name[1..],
            Self::Answers => "Your answer".into(),
            _ => format!("{self:?}"),
        }
    }

    /// Whether letters narrow it. In other lists they are commands.
    pub fn is_filtered(self) -> bool {
        matches!(self, Self::Schemes | Self::Find)
    }
}

#[derive(Debug, Clone)]
pub struct List {
    pub kind: ListKind,
    pub index: usize,
    pub filter: String,
    sessions: Vec<Listed>,
}

impl List {
    pub(super) fn narrow(&mut self, c: char) {
        if self.kind.is_filtered() && self.filter.len() < 40 && !c.is_control() {
            self.filter.extend(c.to_lowercase());
            self.index = 0;
        }
    }
}

/// What a guest has set otherwise than the teacher, or the page that they are on.
fn differences(teacher: &Experiment, guest: &Experiment) -> String {
    if teacher.title != guest.title {
        return guest.title.clone();
    }
    parameters::differences(teacher, guest, &[Group::Terms, Group::Method, Group::View])
}

impl App {
    pub(super) fn open_list(&mut self, kind: ListKind) {
        let position = |among: &[String], value: String| among.iter().position(|each| *each == value).unwrap_or(0);
        let index = match kind {
            ListKind::Sessions => return self.request(Request::ListSessions),
            ListKind::Choice(parameter) => {
                let (choices, own) = (parameter.choices_for(self.experiment()), (parameter.get)(self.experiment()));
                choices.iter().position(|choice| *choice == own).unwrap_or(choices.len())
            }
            ListKind::Themes => position(&self.appearance.themes, self.appearance.theme.clone()),
            ListKind::Experiments => self.session.current,
            ListKind::Lessons => lessons::names().position(|name| name == self.name).map_or(0, |at| at + 1),
            _ => 0,
        };
        self.overlays.push(Overlay::List(List { kind, index, filter: String::new(), sessions: Vec::new() }));
    }

    pub fn show_sessions(&mut self, sessions: Vec<Listed>) {
        self.overlays =
            vec![Overlay::List(List { kind: ListKind::Sessions, index: 0, filter: String::new(), sessions })];
    }

    pub(super) fn schemes(&self, filter: &str) -> Vec<&'static Definition> {
        let assets = self.experiment().assets();
        let fits = |each: &&Definition| {
            each.is_multi() == (assets > 1) && Scheme::named(&each.example()).check_assets(assets).is_ok()
        };
        let found = |each: &&Definition| {
            [each.name, each.summary, each.source].iter().any(|text| text.to_lowercase().contains(filter))
        };
        let mut schemes: Vec<_> = REGISTRY.iter().filter(fits).filter(found).collect();
        schemes.sort_by_key(|each| !each.name.starts_with(filter));
        schemes
    }

    /// Each item's name and description.
    pub fn items(&self, list: &List) -> Vec<(String, String)> {
        let bare = |names: Vec<String>| names.into_iter().map(|name| (name, String::new())).collect();
        match list.kind {
            ListKind::Schemes => {
                let chosen = self.experiment().chosen();
                let mark = |name: &str| {
                    if chosen.iter().any(|method| method.scheme.definition().name == name) { "[x]" } else { "[ ]" }
                };
                self.schemes(&list.filter)
                    .into_iter()
                    .map(|each| (format!("{} {}", mark(each.name), each.usage()), each.summary.into()))
                    .collect()
            }
            ListKind::Choice(parameter) => {
                let typed = (parameter.name == "payoff").then(|| TYPED.into());
                bare(parameter.choices_for(self.experiment()).into_iter().chain(typed).collect())
            }
            ListKind::Themes => bare(self.appearance.themes.clone()),
            ListKind::Answers => bare(self.asked().map(|asked| asked.poll.spelled_options()).unwrap_or_default()),
            ListKind::Question => {
                let parts = PARAMETERS.iter().filter(|each| each.group == Group::Question);
                parts.map(|each| (each.name.into(), each.shown(&(each.get)(self.experiment())))).collect()
            }
            ListKind::Find => self.found(&list.filter).into_iter().map(|entry| (entry.name, entry.about)).collect(),
            ListKind::Experiments => self
                .session
                .experiments
                .iter()
                .zip(1..)
                .map(|(each, at): (_, usize)| (at.to_string(), each.title.clone()))
                .collect(),
            ListKind::Sessions => list
                .sessions
                .iter()
                .map(|each| (each.name.clone(), format!("{}  {}", each.modified, each.title)))
                .collect(),
            ListKind::Lessons => lessons::LESSONS.iter().map(|lesson| (lesson.name.into(), lesson.summary())).collect(),
            ListKind::Roster => {
                let guests = self.role.class().into_iter().flat_map(|class| &class.guests);
                let state =
                    |copy: &Session| format!("exploring  {}", differences(self.experiment(), copy.experiment()));
                guests
                    .map(|guest| (guest.name.clone(), guest.copy.as_deref().map_or("following".into(), state)))
                    .collect()
            }
        }
    }

    pub(super) fn press_in_list(&mut self, key: Key) {
        let action = keys::lookup(self, key);
        let Some(Overlay::List(mut list)) = self.overlays.pop() else { return };
        let (len, depth) = (self.items(&list).len(), self.overlays.len());
        list.index = list.index.min(len.saturating_sub(1));
        let (filtered, mut stays) = (list.kind.is_filtered(), true);
        let lettered = LETTERS.iter().take(len).position(|letter| key == Key::Char(*letter));
        let key = match lettered.filter(|_| list.kind == ListKind::Answers) {
            Some(index) => {
                list.index = index;
                Key::Enter
            }
            None => key,
        };
        match (key, action) {
            (Key::Char(' '), _) if list.kind == ListKind::Find => list.narrow(' '),
            (Key::Enter | Key::Char(' '), _) if len > 0 => stays = self.choose(&list),
            (Key::Char(c), _) if filtered => list.narrow(c),
            (Key::Backspace, _) => drop(list.filter.pop()),
            (Key::Up | Key::BackTab | Key::Char('k'), _) => list.index = wrapped(list.index, -1, len),
            (Key::Down | Key::Tab | Key::Char('j'), _) => list.index = wrapped(list.index, 1, len),
            (Key::PageUp | Key::Home, _) => list.index = 0,
            (Key::PageDown | Key::End, _) => list.index = len.saturating_sub(1),
            (Key::Char('q'), _) => stays = false,
            (_, Some(pressed)) => self.act_in_list(&mut list, pressed.action, pressed.by),
            _ => {}
        }
        if !stays {
            return;
        }
        // These two show the choice behind the list as it moves.
        match list.kind {
            ListKind::Themes => self.appearance.theme = self.appearance.themes[list.index].clone(),
            ListKind::Experiments if list.index != self.session.current => self.go_to_experiment(list.index),
            _ => {}
        }
        self.overlays.insert(depth, Overlay::List(list));
    }

    /// Returns whether the list stays open.
    fn choose(&mut self, list: &List) -> bool {
        let name = self.items(list).swap_remove(list.index).0;
        let result = match list.kind {
            ListKind::Schemes => self.toggle_scheme(self.schemes(&list.filter)[list.index]),
            ListKind::Choice(parameter) if name == TYPED => {
                let own = self.experiment().terms.formula().map(ToString::to_string);
                let example = if self.experiment().assets() == 1 { "max(S-K,0)" } else { "max(S1-S2,0)" };
                self.prompt(Purpose::Row(Row::Value(parameter, None)), own.as_deref().unwrap_or(example));
                Ok(())
            }
            ListKind::Choice(parameter) if name.contains(':') => {
                self.prompt(Purpose::Row(Row::Value(parameter, None)), &name);
                Ok(())
            }
            ListKind::Choice(parameter) => self.set(parameter.name, &name),
            ListKind::Answers => self.respond(Response::Choice(list.index)),
            ListKind::Question => {
                let row = Row::named(&name);
                self.prompt(Purpose::Row(row), &row.text(self.experiment()));
                Ok(())
            }
            ListKind::Find => self.go_to(self.found(&list.filter).swap_remove(list.index)),
            ListKind::Lessons => super::commands::lesson(self, &name),
            ListKind::Sessions => {
                self.replace_session(Deed::Request(Request::Open(
                    list.sessions[list.index].path.to_string_lossy().into(),
                )));
                Ok(())
            }
            ListKind::Roster => match self.guest_at(list.index).and_then(|guest| guest.copy) {
                Some(copy) => {
                    self.show_to_all(&name, &copy);
                    Ok(())
                }
                None => {
                    self.inform(format!("{name} is following, so there is nothing else to show"));
                    return true;
                }
            },
            ListKind::Experiments | ListKind::Themes => Ok(()),
        };
        self.report(result);
        matches!(list.kind, ListKind::Schemes | ListKind::Question)
    }

    pub(super) fn toggle_scheme(&mut self, definition: &'static Definition) -> Result<(), Refusal> {
        let mut models = self.experiment().chosen();
        let is_it = |method: &Method| method.scheme.definition().name == definition.name;
        if models.iter().any(is_it) {
            models.retain(|method| !is_it(method));
        } else if matches!(definition.arguments, Arguments::Lambda | Arguments::Probability | Arguments::UpAndDown) {
            self.prompt(Purpose::NewModel, &definition.example());
            return Ok(());
        } else {
            models.push(Scheme::named(definition.name).into());
        }
        self.set_models(&models, self.experiment().selected_index())
    }

    fn guest_at(&self, index: usize) -> Option<GuestInfo> {
        self.role.class()?.guests.get(index).cloned()
    }

    fn act_in_list(&mut self, list: &mut List, action: Action, by: isize) {
        let experiment = self.experiment().clone();
        match (list.kind, action, list.sessions.get(list.index)) {
            (ListKind::Experiments, ..) => {
                match action {
                    Action::Add => {
                        self.insert_experiment(Experiment { title: "New experiment".into(), ..Experiment::default() })
                    }
                    Action::Duplicate => self.insert_experiment(experiment),
                    Action::Rename => self.prompt(Purpose::Row(Row::named("title")), &experiment.title),
                    Action::Note => self.prompt(Purpose::Row(Row::named("note")), &experiment.note),
                    Action::Move => self.move_experiment(by),
                    _ => self.delete_experiment(),
                }
                list.index = self.session.current;
            }
            (ListKind::Sessions, Action::Delete, Some(session)) => {
                self.confirm(
                    &format!("Delete the session {} for good?", session.name),
                    Deed::Request(Request::Delete(session.path.clone())),
                );
            }
            (ListKind::Sessions, _, Some(session)) => {
                self.prompt(
                    Purpose::Copy { from: session.path.clone(), rename: action == Action::Rename },
                    &session.name,
                );
            }
            (ListKind::Roster, Action::CallBack, _) => self.request(Request::Class(ClassRequest::CallBack)),
            (ListKind::Roster, Action::NewCode, _) => self.request(Request::Class(ClassRequest::NewCode)),
            (ListKind::Roster, Action::Hide, _) => {
                self.role.desk().into_iter().for_each(|desk| desk.hides_invitation ^= true)
            }
            (ListKind::Roster, Action::Lock, _) => {
                self.request(Request::Class(ClassRequest::Lock(!self.role.class().is_some_and(|class| class.locked))));
            }
            (ListKind::Roster, ..) => {
                if let Some(GuestInfo { id, name, .. }) = self.guest_at(list.index) {
                    let question = format!("Remove {name} from the class?");
                    self.confirm(&question, Deed::Request(Request::Class(ClassRequest::Remove(id))));
                }
            }
            _ => {}
        }
    }
}
