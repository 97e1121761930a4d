//! The lab's state and how input changes it. Nothing here draws, prices or touches a file.

mod actions;
mod appearance;
mod asking;
pub mod commands;
mod desk;
mod edit;
mod following;
pub mod glossary;
mod graphics;
mod hindsight;
mod history;
mod input;
pub mod keys;
mod lists;
mod navigate;
mod over;
mod overlay;
mod palette;
mod polls;
mod prompt;
mod role;
mod rows;
mod stage;
mod wants;

pub use appearance::{Appearance, Depth, Glyphs};
pub use asking::{Asked, Part, Vote};
pub use desk::{ClassInfo, ClassRequest, Desk, GuestInfo, Output, Request};
pub use graphics::{Abilities, Graphics, Reply};
pub use input::{Input, Key, TICK, Target};
pub use lists::{List, ListKind};
pub use overlay::{Deed, Overlay};
pub use polls::Polls;
pub use prompt::{Prompt, Purpose};
pub use role::Role;
pub use rows::Row;
pub use stage::Stage;

use crate::engine::Problem;
use crate::engine::refusal::Refusal;
use crate::engine::text::Word;
use crate::report::views::Hindsight;
use crate::session::{Experiment, Origin, Pane, Session, Tab, View};
use crate::worker::Answers;
use history::History;
use std::sync::Arc;

#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    pub text: String,
    pub is_error: bool,
}

pub struct App {
    pub session: Session,
    /// The current experiment's terms, checked.
    pub problem: Problem,
    pub answers: Arc<Answers>,
    pub hindsight: Hindsight,
    pub polls: Arc<Polls>,
    votes: asking::Votes,
    /// What the header calls the session.
    pub name: String,
    pub role: Role,
    pub appearance: Appearance,
    pub focus: Pane,
    /// The selected row of the Parameters pane, and the first shown line of the readout.
    pub row: usize,
    pub scroll: usize,
    pub shows_spare_rows: bool,
    /// Pop-ups, the one in front last.
    pub overlays: Vec<Overlay>,
    pub message: Option<Message>,
    /// How many exports are still being computed.
    pub exports: usize,
    pub has_quit: bool,
    playing: bool,
    history: History,
    clipboard: Option<String>,
}

impl App {
    fn new(session: Session, name: String, role: Role, appearance: Appearance) -> Self {
        let mut app = Self {
            polls: Arc::default(),
            votes: Default::default(),
            problem: session.experiment().problem().expect("a session holds only checked terms"),
            focus: session.experiment().view.tab.first_pane(),
            history: History::new(&session, role.allowance().undos),
            session,
            answers: Arc::default(),
            hindsight: Hindsight::default(),
            name,
            role,
            appearance,
            row: 0,
            scroll: 0,
            shows_spare_rows: false,
            overlays: Vec::new(),
            message: None,
            exports: 0,
            has_quit: false,
            playing: false,
            clipboard: None,
        };
        app.enter_experiment();
        app.settle();
        app
    }

    /// The lab of someone at their own machine.
    pub fn owner(session: Session, name: String, origin: Option<Origin>, appearance: Appearance) -> Self {
        Self::new(session, name, Role::Owner(Desk { origin, ..Desk::default() }), appearance)
    }

    pub fn experiment(&self) -> &Experiment {
        self.session.experiment()
    }

    pub fn view(&self) -> &View {
        &self.experiment().view
    }

    fn view_mut(&mut self) -> &mut View {
        &mut self.session.experiment_mut().view
    }

    pub fn update(&mut self, input: Input) {
        let followed = self.role.is_following().then(|| self.session.clone());
        if !matches!(input, Input::Tick | Input::Reply(_)) {
            self.message = None;
        }
        let cursor = self.view().cursor;
        match input {
            Input::Tick => self.play_on(),
            Input::Reply(reply) => self.learn(reply),
            Input::Key(Key::Ctrl('c')) => self.interrupt(),
            Input::Key(Key::Ctrl('z')) => self.suspend(),
            Input::Key(key) if self.overlays.is_empty() => self.press(key),
            Input::Key(key) => self.press_in_overlay(key),
            Input::Paste(text) => self.paste(&text),
            Input::Click(target) if self.overlays.is_empty() => self.click(target),
            Input::Wheel(target, by) if self.overlays.is_empty() => self.wheel(target, by),
            Input::Wheel(_, by) => self.press_in_overlay(if by > 0 { Key::Up } else { Key::Down }),
            Input::Click(_) => {}
        }
        // With a rate per period each step count is another problem, which the cursor keys do not check.
        if self.experiment().terms.is_per_period()
            && let Err(error) = self.experiment().problem()
        {
            self.view_mut().cursor = cursor;
            self.complain(error.to_string());
        }
        if followed.is_some_and(|followed| followed != self.session) {
            self.role.stop_following();
        }
        self.settle();
    }

    /// Brings what is derived from the session up to date.
    fn settle(&mut self) {
        if self.experiment().terms.terms(self.view().cursor).as_ref() != Ok(self.problem.terms()) {
            self.problem = self.experiment().problem().expect("a session holds only checked terms");
        }
        self.settle_poll();
        if !self.panes().contains(&self.focus) {
            self.focus = Pane::Main;
        }
        self.focus = self.maximised().filter(|pane| self.panes().contains(pane)).unwrap_or(self.focus);
        self.row = self.row.min(self.rows().len() - 1);
    }

    /// The panes of the current view, in the order that Tab visits them.
    pub fn panes(&self) -> Vec<Pane> {
        let view = self.view();
        let is_shown = |pane: &Pane| match pane {
            Pane::Readout if self.shown_question().is_some() => true,
            _ if view.hidden.contains(pane) => false,
            Pane::Nodes => view.tab == Tab::Converge && !self.is_veiled(),
            Pane::Readout => view.tab != Tab::Compare,
            Pane::Parameters | Pane::Main => true,
        };
        Pane::ALL.iter().copied().filter(is_shown).collect()
    }

    /// The pane that fills the screen, if one does. A question is never hidden so.
    pub fn maximised(&self) -> Option<Pane> {
        self.view().maximised.filter(|_| !self.is_veiled())
    }

    /// Whether there is work to lose. Looking around is not work.
    pub fn is_dirty(&self) -> bool {
        matches!(self.role, Role::Owner(_)) && !self.history.is_saved(&self.session)
    }

    /// Whether [`Input::Tick`] is wanted.
    pub fn is_animating(&self) -> bool {
        self.playing
    }

    pub fn take_clipboard(&mut self) -> Option<String> {
        self.clipboard.take()
    }

    pub fn inform(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: false });
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: true });
    }

    fn report(&mut self, result: Result<(), Refusal>) {
        if let Err(why) = result {
            self.complain(why);
        }
    }

    /// Replaces the session with one that was just read.
    pub fn open(&mut self, session: Session, name: String, origin: Option<Origin>) {
        self.history = History::new(&session, self.role.allowance().undos);
        (self.session, self.name) = (session, name);
        (self.overlays, self.playing) = Default::default();
        if let Role::Owner(desk) = &mut self.role {
            desk.origin = origin;
        }
        Arc::make_mut(&mut self.polls).forget_pages(self.role.ballots());
        self.enter_experiment();
        self.settle();
    }

    /// As [`App::open`], for work that is not in any saved file.
    pub fn recover(&mut self, session: Session) {
        self.open(session, "recovered".into(), None);
        self.mark_unsaved();
    }

    pub fn mark_unsaved(&mut self) {
        self.history.mark_unsaved();
    }

    pub fn mark_saved(&mut self, origin: Origin) {
        self.history.mark_saved(&self.session);
        self.name = origin.name();
        if let Role::Owner(desk) = &mut self.role {
            desk.origin = Some(origin);
        }
    }
}
