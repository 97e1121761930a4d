//! What keys, clicks and the wheel do in the panes.

use super::editing::setters;
use super::input::keys::{Action, Pressed};
use super::popups::overlay::scrolled;
use super::{
    ActiveQuestion, AfterSave, App, HostRequests, List, ListKind, Overlay, Participant, PendingAction, Purpose,
    Request, Role, Row, Save, Target,
};
use std::sync::Arc;
use treelab_engine::control::Limits;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{Word, wrapped};
use treelab_picture::Pick;
use treelab_report::poll::Phase;
use treelab_report::views::{AxisRanges, Pinned, carried_probe};
use treelab_session::parameters::{Kind, Parameter};
use treelab_session::{Chart, Pane, Tab, lessons, parameters, values};

/// A far nudge is this many, and a far move of the cursor this share of the chart.
const FAR: isize = 10;

impl App {
    pub(super) fn act(&mut self, Pressed { action, position, by }: Pressed) -> Result<(), Refusal> {
        let models = self.experiment().chosen().len();
        let window = self.experiment().window();
        match action {
            Action::Focus => {
                let panes = self.panes();
                let at = panes.iter().position(|pane| *pane == self.focus).unwrap_or(0);
                self.focus_on(panes[wrapped(at, by, panes.len())]);
            }
            Action::Show => self.show(Tab::ALL[position]),
            Action::Experiment => self.turn_page(by),
            Action::History => {
                let has_moved = if by < 0 { self.document.undo() } else { self.document.redo() };
                if !has_moved {
                    self.show_message(if by < 0 { "nothing to undo" } else { "nothing to redo" });
                }
            }
            Action::Help => self.overlays.push(Overlay::Help { scroll: 0 }),
            Action::Quit => self.ask_to_quit(),
            Action::Command => self.prompt(Purpose::Command, ""),
            Action::Maximise => self.document.view_mut().maximised = self.view().maximised.xor(Some(self.focus)),
            Action::Restore => self.document.view_mut().maximised = None,
            Action::Save => self.save(AfterSave::Stay),
            Action::Open(kind) => self.open_list(kind),
            Action::Glyphs => {
                self.appearance.glyphs = self.appearance.glyphs.cycled(1);
                self.show_message(format!("glyphs: {}", self.appearance.glyphs));
            }
            Action::Cursor => self.move_cursor(by),
            Action::CursorFar => self.move_cursor(by * ((window[1] - window[0]) as isize / FAR).max(1)),
            Action::CursorEnd => self.document.view_editor().place_cursor(window[position]),
            Action::Select => {
                self.document.view_mut().selected = wrapped(self.experiment().selected_index(), by, models)
            }
            Action::Refine(refinement) => self.change(|experiment| setters::toggle_refined(experiment, refinement))?,
            Action::AddSuggestion => self.add_suggestion()?,
            Action::Cycle(parameter) => self.cycle_view(parameter, by)?,
            Action::Answer => self.begin_answer(),
            Action::Advance => {
                if !self.questions.advance(self.document.session(), &self.role) {
                    self.show_message("only the teacher reveals this");
                }
            }
            Action::Unhide => {
                let view = self.document.view_mut();
                (view.hidden, view.rows) = Default::default();
            }
            Action::Share => self.share(),
            Action::Follow => self.call_back(),
            Action::Row => self.select_row(wrapped(self.rows.index(), by, self.rows.all(self.experiment()).len())),
            Action::Nudge => self.nudge(by)?,
            Action::NudgeFar => self.nudge(FAR * by)?,
            Action::Edit => self.edit_row(),
            Action::Assets if by > 0 => self.change(setters::add_asset)?,
            Action::Assets => {
                let row = self.rows.selected(self.experiment());
                self.change(|experiment| setters::drop_asset(experiment, row))?;
            }
            Action::SpareRows => self.rows.toggle_spare(self.document.experiment()),
            Action::Scroll => self.scroll = scrolled(self.scroll, by),
            Action::Zoom => self.document.view_editor().zoom(by),
            Action::Pan => self.document.view_editor().pan(by),
            Action::Unzoom => {
                let view = self.document.view_mut();
                (view.zoom, view.magnify, self.retained.held) = (None, 1.0, AxisRanges::default());
            }
            Action::Stack => {
                let problem = self.problem().clone();
                self.document.view_editor().restack(&problem);
            }
            Action::Pin => self.toggle_pin(),
            Action::Over => self.toggle_over()?,
            Action::Parts => {
                let view = self.document.view_mut();
                view.chart = if view.chart == Chart::Budget { Chart::Error } else { Chart::Budget };
            }
            Action::Power => self.document.view_editor().change_power(by),
            Action::Layer => self.document.view_editor().move_node(by, 0),
            Action::Node => self.document.view_editor().move_node(0, -by),
            Action::Play => {
                self.is_playing =
                    !self.is_playing && self.experiment().tree_steps() <= Limits::DEFAULT.diagram_steps + 1;
                self.play_on();
            }
            Action::Reveal => {
                self.is_playing = false;
                self.document.view_editor().reveal_earlier();
            }
            Action::ProbeAcross => self.document.view_editor().move_probe(0, by),
            Action::ProbeUp => self.document.view_editor().move_probe(1, -by),
            Action::Magnify => self.document.view_editor().magnify(by),
            Action::Pair => self.document.view_editor().next_pair(),
            Action::Versus => self.document.view_mut().versus = Some(wrapped(self.experiment().versus(), 1, models)),
            // A list takes its keys itself.
            Action::InList(_) => {}
        }
        Ok(())
    }

    pub(super) fn focus_on(&mut self, pane: Pane) {
        (self.focus, self.scroll) = (pane, 0);
        self.document.view_mut().maximised = self.view().maximised.and(Some(pane));
    }

    pub(super) fn show(&mut self, tab: Tab) {
        (self.document.view_mut().tab, self.is_playing) = (tab, false);
        self.focus_on(if self.view().maximised.is_some() {
            Pane::Main
        } else {
            self.view_definition().layout.first_focus
        });
    }

    fn turn_page(&mut self, by: isize) {
        let count = self.session().experiments.len();
        self.turn_to(wrapped(self.session().current, by, count));
        if count == 1 {
            self.show_message("this session has one experiment; e adds more");
        } else if by > 0 && self.session().current == 0 {
            let next = lessons::names().skip_while(|name| *name != self.name).nth(1);
            let way_on =
                next.map_or("L opens the lessons".into(), |next| format!("L and Enter opens the next lesson, {next}"));
            self.show_message(format!("that was the last of {count}, and this is the first; {way_on}"));
        }
    }

    fn move_cursor(&mut self, by: isize) {
        let steps = &self.experiment().steps;
        let end = if by > 0 { steps.last() } else { steps.first() };
        if self.view().cursor == end {
            self.show_message(format!("n = {end} ends the range {steps}; change steps to go further"));
        }
        self.document.view_editor().move_cursor(by);
    }

    fn cycle_view(&mut self, parameter: Parameter, by: isize) -> Result<(), Refusal> {
        let axes = self.view().axes;
        let next = self.document.view_editor().cycle(parameter, by)?;
        if self.view().axes != axes && !self.problem().is_single_asset() {
            self.document.view_mut().probe = carried_probe(self.source(), axes);
        }
        let shown = match parameter.kind {
            Kind::Switch if values::switch(&next)? => "on",
            Kind::Switch => "off",
            _ => &next,
        };
        self.show_message(format!("{parameter}: {shown}"));
        Ok(())
    }

    pub(super) fn play_on(&mut self) {
        if self.is_playing {
            self.document.view_editor().reveal_earlier();
            self.is_playing = self.view().reveal > 0;
        }
    }

    fn add_suggestion(&mut self) -> Result<(), Refusal> {
        match self.suggestion() {
            _ if self.is_concealed() => self.show_message("the suggestion is hidden until the answer is revealed"),
            Some(Some(suggestion)) => self.change(|experiment| setters::add_suggestion(experiment, suggestion))?,
            Some(None) => self.show_message("no method was found that halves this error"),
            None => self.show_message("there is no suggestion yet; it appears under the error budget"),
        }
        Ok(())
    }

    fn toggle_pin(&mut self) {
        // A follower's pictures are the teacher's, so a pin needs a copy of their own.
        self.role.stop_following();
        if self.retained.pinned.take().is_none() {
            let pinned = Pinned { experiment: self.experiment().clone(), problem: self.problem().clone() };
            self.retained.pinned = Some(Arc::new(pinned));
            self.show_message("pinned; change a parameter, and these curves stay behind as a ghost until the next P");
        }
    }

    fn select_row(&mut self, index: usize) {
        self.rows.select(self.document.experiment(), index);
        if let Row::Model(at) = self.rows.selected(self.experiment()) {
            self.document.view_mut().selected = at;
        }
    }

    pub(super) fn edit_row(&mut self) {
        let experiment = self.experiment();
        let row = self.rows.selected(self.experiment());
        match row {
            Row::Value(parameter, _) if !row.choices(experiment).is_empty() => {
                self.open_list(ListKind::Choice(parameter))
            }
            _ if row == Row::of(Parameter::CORR) && experiment.assets() > 2 => {
                self.overlays.push(Overlay::Matrix { cell: [0, 1] })
            }
            Row::Model(_) if !row.text(experiment).contains(':') => self.open_list(ListKind::Schemes),
            _ => self.prompt(Purpose::Row(row), &row.editable_text(experiment)),
        }
    }

    pub(super) fn open_list(&mut self, kind: ListKind) {
        let index = match kind {
            ListKind::Sessions => return self.request(Request::ListSessions),
            ListKind::Choice(parameter) => {
                let choices = parameter.choices_for(self.experiment());
                let own = parameter.get(self.experiment());
                choices.iter().position(|choice| *choice == own).unwrap_or(choices.len())
            }
            ListKind::Themes => {
                self.appearance.themes.iter().position(|each| *each == self.appearance.theme).unwrap_or(0)
            }
            ListKind::Experiments => self.session().current,
            ListKind::Lessons => lessons::names().position(|name| name == self.name).map_or(0, |at| at + 1),
            _ => 0,
        };
        self.overlays.push(Overlay::List(List::new(kind, index)));
    }

    /// Opens the field or the list for an answer. After the reveal, swaps the answer's pane for the readout, or back.
    fn begin_answer(&mut self) {
        let Some(ActiveQuestion { poll, participant, .. }) = self.asked() else { return };
        match (participant, poll.phase) {
            (Participant::Waiting, _) => {
                self.show_message("the teacher is not asking this now; f returns to the class")
            }
            (_, Phase::Revealed) => self.questions.toggle_put_away(self.document.session().current, &self.role),
            (Participant::Teacher, _) => {
                self.show_message("students answer on their own screens; r closes the question, then reveals")
            }
            (_, Phase::Closed) => self.show_message("the question is closed"),
            _ if poll.options.is_empty() => self.prompt(Purpose::Answer, ""),
            _ => self.open_list(ListKind::Answers),
        }
    }

    pub(super) fn share(&mut self) {
        let parts = parameters::command_parts(self.experiment());
        self.clipboard = Some(parts.join(" "));
        self.overlays.push(Overlay::Share(parts));
    }

    /// Work that has no file yet is named first, so that one key never replaces the starter.
    fn save(&mut self, after: AfterSave) {
        match self.role.host() {
            Some(HostRequests { origin: None, .. }) => self.prompt(Purpose::SaveAs(after), ""),
            _ => self.request(Request::Save(Save { after, ..Save::default() })),
        }
    }

    /// Does something that replaces the session, asking first if that would lose work.
    pub(super) fn replace_session(&mut self, action: PendingAction) {
        if self.is_dirty() {
            self.confirm(&format!("There are unsaved changes to {}. Leave it without saving them?", self.name), action)
        } else {
            self.perform(action)
        }
    }

    pub(super) fn perform(&mut self, action: PendingAction) {
        match action {
            PendingAction::Quit => {
                self.request(Request::Abandon);
                self.has_quit = true;
            }
            PendingAction::SaveAndQuit => self.save(AfterSave::Quit),
            PendingAction::Lesson(name, session) => self.open(*session, name.into(), None),
            PendingAction::Request(request) => self.request(request),
        }
    }

    fn has_unwritten_answers(&self) -> bool {
        matches!(&self.role, Role::Owner(host) if host.written_ballots != self.role.ballots())
    }

    pub(super) fn ask_to_quit(&mut self) {
        let guests = self.role.class().map_or(0, |class| class.guests.len());
        let class = (guests > 0).then(|| format!("Quitting ends the class, with {guests} in it."));
        let work = self.is_dirty().then(|| "There are unsaved changes.".to_owned());
        let export = (self.exports > 0).then(|| "An export is not written yet.".to_owned());
        let answers = self
            .has_unwritten_answers()
            .then(|| "The class's answers are not kept unless :answers FILE.csv writes them.".to_owned());
        let losses: Vec<String> = [class, work, export, answers].into_iter().flatten().collect();
        if losses.is_empty() {
            self.has_quit = true;
        } else {
            self.confirm(&format!("{} Quit?", losses.join(" ")), PendingAction::Quit);
        }
    }

    /// A second Ctrl-C leaves at once; the autosave keeps the work.
    pub(super) fn interrupt(&mut self) {
        if matches!(self.overlays.last(), Some(Overlay::Confirm { action: PendingAction::Quit, .. })) {
            self.has_quit = true;
        } else {
            self.overlays.clear();
            self.ask_to_quit();
        }
    }

    pub(super) fn click(&mut self, target: Target) {
        self.focus_on(match target {
            Target::Pane(pane) => pane,
            Target::Row(_) => Pane::Parameters,
            _ => Pane::Main,
        });
        match target {
            Target::Tab(tab) => self.show(tab),
            Target::Pane(_) => {}
            Target::Row(row) => self.select_row(row),
            Target::Picture(Pick::Steps(steps)) => self.document.view_editor().place_cursor(steps),
            Target::Picture(Pick::Node(node)) => self.document.view_mut().node = node,
            Target::Picture(Pick::Probe(probe)) => {
                self.document.view_mut().probe = probe.map(|share| share.clamp(0.0, 1.0))
            }
        }
    }

    pub(super) fn wheel(&mut self, target: Target, by: isize) -> Result<(), Refusal> {
        match target {
            Target::Row(_) => {
                self.click(target);
                self.nudge(by)?;
            }
            Target::Picture(Pick::Steps(_)) => self.document.view_editor().zoom(by),
            Target::Picture(Pick::Probe(_)) => self.document.view_editor().magnify(by),
            Target::Picture(Pick::Node(_)) => self.document.view_editor().move_node(0, by),
            Target::Pane(_) | Target::Tab(_) => self.scroll = scrolled(self.scroll, -by),
        }
        Ok(())
    }
}
