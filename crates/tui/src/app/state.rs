//! The lab's state, from its parts, and what keeps them in step.

use super::document::checked::Document;
use super::editing::rows::Rows;
use super::questions::asking::Questions;
use super::{
    ActiveQuestion, Appearance, HostRequests, List, ListKind, Overlay, PendingAction, Prompt, Purpose, Request, Role,
};
use std::sync::Arc;
use treelab_engine::Problem;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::Word;
use treelab_report::CorrectAnswer;
use treelab_report::views::{self, RetainedAxes, Source, ViewDefinition};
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
    pub document: Document,
    pub questions: Questions,
    pub answers: Arc<Answers>,
    pub retained: RetainedAxes,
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
            document: Document::new(session, role.quota()),
            questions: Questions::default(),
            answers: Arc::default(),
            retained: RetainedAxes::default(),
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
        app.refresh();
        app
    }

    /// The lab of someone at their own machine.
    pub fn owner(session: Session, name: String, origin: Option<Origin>, appearance: Appearance) -> Self {
        Self::new(session, name, Role::Owner(HostRequests { origin, ..HostRequests::default() }), appearance)
    }

    pub fn session(&self) -> &Session {
        self.document.session()
    }

    pub fn experiment(&self) -> &Experiment {
        self.document.experiment()
    }

    pub fn problem(&self) -> &Problem {
        self.document.problem()
    }

    pub fn view(&self) -> &View {
        &self.experiment().view
    }

    pub fn view_definition(&self) -> &'static ViewDefinition {
        views::definition(self.view().tab)
    }

    pub fn asked(&self) -> Option<ActiveQuestion<'_>> {
        self.questions.asked(self.session().current, &self.role)
    }

    /// Whether results are kept back for a question.
    pub fn is_concealed(&self) -> bool {
        self.asked().is_some_and(|asked| asked.conceals_results())
    }

    /// The question, if the lower pane holds it.
    pub fn shown_question(&self) -> Option<ActiveQuestion<'_>> {
        self.asked().filter(|asked| asked.conceals_results() || !self.questions.is_put_away(*asked))
    }

    /// The panes of the current view, in the order that Tab visits them.
    pub fn panes(&self) -> Vec<Pane> {
        let view = self.view();
        let is_shown = |pane: &Pane| match pane {
            Pane::Readout if self.shown_question().is_some() => true,
            _ if view.hidden.contains(pane) => false,
            Pane::Nodes => self.view_definition().side.is_some() && !self.is_concealed(),
            Pane::Readout => self.view_definition().readout.is_some(),
            Pane::Parameters | Pane::Main => true,
        };
        Pane::ALL.iter().copied().filter(is_shown).collect()
    }

    /// The pane that fills the screen, if one does. A question is never hidden so.
    pub fn maximised(&self) -> Option<Pane> {
        self.view().maximised.filter(|_| !self.is_concealed())
    }

    /// Whether there is work to lose. Looking around is not work.
    pub fn is_dirty(&self) -> bool {
        self.role.is_owner() && !self.document.is_saved()
    }

    /// Brings what is derived from the session up to date.
    pub(super) fn refresh(&mut self) {
        let checked = self.document.revalidate();
        self.report(checked.map_err(Refusal::from));
        self.sync_poll();
        let panes = self.panes();
        self.focus = [self.maximised(), Some(self.focus)]
            .into_iter()
            .flatten()
            .find(|pane| panes.contains(pane))
            .unwrap_or(Pane::Main);
        self.rows.select(self.document.experiment(), self.rows.index());
    }

    /// Keeps the page's poll in step with its question, its correct answer and the class's responses.
    pub fn sync_poll(&mut self) {
        let Self { document, answers, retained, .. } = self;
        let source = Source { experiment: document.experiment(), problem: document.problem(), answers, retained };
        self.questions.sync(document.session(), self.role.ballots(), || CorrectAnswer::of(source));
    }

    /// Resets what belongs to one page, after the document has turned to another.
    pub(super) fn start_page(&mut self) {
        let experiment = self.document.experiment();
        (self.is_playing, self.scroll, self.retained) = Default::default();
        self.rows.start_page(experiment);
        let has_row = experiment.view.row.is_some_and(|parameter| self.rows.go_to(experiment, parameter));
        self.focus = if has_row { Pane::Parameters } else { self.view_definition().layout.first_focus };
    }

    /// Replaces the session with one that was just read.
    pub fn open(&mut self, session: Session, name: String, origin: Option<Origin>) {
        (self.document, self.name) = (Document::new(session, self.role.quota()), name);
        self.overlays.clear();
        if let Some(host) = self.role.host() {
            host.origin = origin;
        }
        self.questions.forget_pages(self.role.ballots());
        self.start_page();
        self.refresh();
    }

    pub fn mark_saved(&mut self, origin: Origin) {
        self.document.mark_saved();
        self.name = origin.name();
        if let Some(host) = self.role.host() {
            host.origin = Some(origin);
        }
    }

    /// Reveals the page's question and leaves the lower pane to the readout.
    pub fn reveal_results(&mut self) {
        self.questions.reveal(self.document.session().current);
        if self.shown_question().is_some() {
            self.questions.toggle_put_away(self.document.session().current, &self.role);
        }
        self.refresh();
    }

    pub fn show_message(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), kind: MessageKind::Info });
    }

    pub fn show_error(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), kind: MessageKind::Error });
    }

    pub(super) fn show_graphics_status(&mut self) {
        self.message = Some(Message { text: self.appearance.describe_graphics(), kind: MessageKind::Graphics });
    }

    pub(super) fn report(&mut self, result: Result<(), Refusal>) {
        if let Err(why) = result {
            self.show_error(why);
        }
    }

    pub(super) fn request(&mut self, request: Request) {
        match self.role.host() {
            Some(host) => host.requests.push(request),
            None => self.show_error("a guest has no files here; :share gives a command that reopens this at home"),
        }
    }

    pub fn confirm(&mut self, question: &str, action: PendingAction) {
        self.overlays.push(Overlay::Confirm { question: question.into(), action });
    }

    /// Opens a field whose text is replaced by typing.
    pub(super) fn prompt(&mut self, purpose: Purpose, text: &str) {
        self.overlays.push(Overlay::Prompt(Prompt::replacing(purpose, text)));
    }

    pub fn show_sessions(&mut self, sessions: Vec<SessionSummary>) {
        self.overlays = vec![Overlay::List(List { sessions, ..List::new(ListKind::Sessions, 0) })];
    }
}
