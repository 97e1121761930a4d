//! The lab's state, from its parts, and what keeps them in step.

use super::questions::Questions;
use super::rows::Rows;
use super::work::Work;
use super::{Appearance, Asked, Deed, Desk, List, ListKind, Overlay, Prompt, Purpose, Request, Role};
use std::sync::Arc;
use treelab_engine::Problem;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::Word;
use treelab_report::Truth;
use treelab_report::views::{self, Hindsight, Source, ViewDefinition};
use treelab_session::{Experiment, Origin, Pane, Session, SessionSummary, View};
use treelab_worker::Answers;

#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    pub text: String,
    pub kind: MessageKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MessageKind {
    Info,
    Error,
    /// The message says how pictures are drawn, and is rewritten as the terminal's replies come in.
    Graphics,
}

impl Message {
    pub fn is_error(&self) -> bool {
        self.kind == MessageKind::Error
    }
}

pub struct App {
    pub work: Work,
    pub questions: Questions,
    pub answers: Arc<Answers>,
    pub hindsight: Hindsight,
    /// What the header calls the session.
    pub name: String,
    pub role: Role,
    pub appearance: Appearance,
    pub focus: Pane,
    pub rows: Rows,
    /// The first shown line of the readout.
    pub scroll: usize,
    /// Pop-ups, the one in front last.
    pub overlays: Vec<Overlay>,
    pub message: Option<Message>,
    /// How many exports are still being computed.
    pub exports: usize,
    pub has_quit: bool,
    /// Whether the backward induction is playing, which wants ticks.
    pub is_playing: bool,
    /// Text that is still to be sent to the terminal's clipboard.
    pub clipboard: Option<String>,
}

impl App {
    pub(super) fn new(session: Session, name: String, role: Role, appearance: Appearance) -> Self {
        let mut app = Self {
            work: Work::new(session, role.allowance()),
            questions: Questions::default(),
            answers: Arc::default(),
            hindsight: Hindsight::default(),
            name,
            role,
            appearance,
            focus: Pane::Main,
            rows: Rows::default(),
            scroll: 0,
            overlays: Vec::new(),
            message: None,
            exports: 0,
            has_quit: false,
            is_playing: false,
            clipboard: None,
        };
        app.start_page();
        app.settle();
        app
    }

    /// The lab of someone at their own machine.
    pub fn owner(session: Session, name: String, origin: Option<Origin>, appearance: Appearance) -> Self {
        Self::new(session, name, Role::Owner(Desk { origin, ..Desk::default() }), appearance)
    }

    pub fn session(&self) -> &Session {
        self.work.session()
    }

    pub fn experiment(&self) -> &Experiment {
        self.work.experiment()
    }

    pub fn problem(&self) -> &Problem {
        self.work.problem()
    }

    pub fn view(&self) -> &View {
        &self.experiment().view
    }

    pub fn view_definition(&self) -> &'static ViewDefinition {
        views::definition(self.view().tab)
    }

    pub fn asked(&self) -> Option<Asked<'_>> {
        self.questions.asked(self.session().current, &self.role)
    }

    /// Whether results are kept back for a question.
    pub fn is_veiled(&self) -> bool {
        self.asked().is_some_and(|asked| asked.veils())
    }

    /// The question, if the lower pane holds it.
    pub fn shown_question(&self) -> Option<Asked<'_>> {
        self.asked().filter(|asked| asked.veils() || !self.questions.is_put_away(*asked))
    }

    /// The panes of the current view, in the order that Tab visits them.
    pub fn panes(&self) -> Vec<Pane> {
        let view = self.view();
        let is_shown = |pane: &Pane| match pane {
            Pane::Readout if self.shown_question().is_some() => true,
            _ if view.hidden.contains(pane) => false,
            Pane::Nodes => self.view_definition().side.is_some() && !self.is_veiled(),
            Pane::Readout => self.view_definition().readout.is_some(),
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
        self.role.is_owner() && !self.work.is_saved()
    }

    /// Brings what is derived from the session up to date.
    pub(super) fn settle(&mut self) {
        let checked = self.work.settle();
        self.report(checked.map_err(Refusal::from));
        self.settle_poll();
        let panes = self.panes();
        self.focus = [self.maximised(), Some(self.focus)]
            .into_iter()
            .flatten()
            .find(|pane| panes.contains(pane))
            .unwrap_or(Pane::Main);
        self.rows.select(self.work.experiment(), self.rows.index());
    }

    /// Keeps the page's poll in step with its question, its truth and the class's answers.
    pub fn settle_poll(&mut self) {
        let Self { work, answers, hindsight, .. } = self;
        let source = Source { experiment: work.experiment(), problem: work.problem(), answers, hindsight };
        self.questions.settle(work.session(), self.role.ballots(), || Truth::of(source));
    }

    /// After the work has turned to another page.
    pub(super) fn start_page(&mut self) {
        let experiment = self.work.experiment();
        (self.is_playing, self.scroll, self.hindsight) = Default::default();
        self.rows.start_page(experiment);
        let has_row = experiment.view.row.is_some_and(|parameter| self.rows.go_to(experiment, parameter));
        self.focus = if has_row { Pane::Parameters } else { self.view_definition().layout.first_focus };
    }

    /// Replaces the session with one that was just read.
    pub fn open(&mut self, session: Session, name: String, origin: Option<Origin>) {
        (self.work, self.name) = (Work::new(session, self.role.allowance()), name);
        self.overlays.clear();
        if let Some(desk) = self.role.desk() {
            desk.origin = origin;
        }
        self.questions.forget_pages(self.role.ballots());
        self.start_page();
        self.settle();
    }

    pub fn mark_saved(&mut self, origin: Origin) {
        self.work.mark_saved();
        self.name = origin.name();
        if let Some(desk) = self.role.desk() {
            desk.origin = Some(origin);
        }
    }

    /// Reveals the page's question and leaves the lower pane to the readout.
    pub fn unveil(&mut self) {
        self.questions.reveal(self.work.session().current);
        if self.shown_question().is_some() {
            self.questions.toggle_put_away(self.work.session().current, &self.role);
        }
        self.settle();
    }

    pub fn inform(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), kind: MessageKind::Info });
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), kind: MessageKind::Error });
    }

    pub(super) fn show_graphics_status(&mut self) {
        self.message = Some(Message { text: self.appearance.describe_graphics(), kind: MessageKind::Graphics });
    }

    pub(super) fn report(&mut self, result: Result<(), Refusal>) {
        if let Err(why) = result {
            self.complain(why);
        }
    }

    pub(super) fn request(&mut self, request: Request) {
        match self.role.desk() {
            Some(desk) => desk.requests.push(request),
            None => self.complain("a guest has no files here; :share gives a command that reopens this at home"),
        }
    }

    pub fn confirm(&mut self, question: &str, deed: Deed) {
        self.overlays.push(Overlay::Confirm { question: question.into(), deed });
    }

    /// Opens a field whose text is replaced by typing.
    pub(super) fn prompt(&mut self, purpose: Purpose, text: &str) {
        self.overlays.push(Overlay::Prompt(Prompt::replacing(purpose, text)));
    }

    pub fn show_sessions(&mut self, sessions: Vec<SessionSummary>) {
        self.overlays = vec![Overlay::List(List { sessions, ..List::new(ListKind::Sessions, 0) })];
    }
}
