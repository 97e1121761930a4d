//! What keys, clicks and the wheel do in the panes.

use super::keys::{self, Action, Pressed};
use super::{App, Deed, Desk, Key, Overlay, Purpose, Request, Role, Target};
use crate::engine::text::{Word, rounded, wrapped};
use crate::picture::Pick;
use crate::session::{Chart, Pane, Tab, lessons};

/// No pane or pop-up has more lines to scroll through than this.
pub(super) const MOST_SCROLL: usize = 260;

impl App {
    pub(super) fn press(&mut self, key: Key) {
        if let Some(pressed) = keys::lookup(self, key) {
            self.act(pressed);
        }
    }

    pub(super) fn act(&mut self, Pressed { action, position, by }: Pressed) {
        let models = self.experiment().chosen().len();
        match action {
            Action::Focus => {
                let at = self.panes().iter().position(|pane| *pane == self.focus).unwrap_or(0);
                self.focus_on(self.panes()[wrapped(at, by, self.panes().len())]);
            }
            Action::Show => self.show(Tab::ALL[position]),
            Action::Experiment => self.turn_page(by),
            Action::History => {
                let has_moved =
                    if by < 0 { self.history.undo(&mut self.session) } else { self.history.redo(&mut self.session) };
                if !has_moved {
                    self.inform(if by < 0 { "nothing to undo" } else { "nothing to redo" });
                }
            }
            Action::Help => self.overlays.push(Overlay::Help { scroll: 0 }),
            Action::Quit => self.ask_to_quit(),
            Action::Command => self.prompt(Purpose::Command, ""),
            Action::Maximise => self.view_mut().maximised = self.view().maximised.xor(Some(self.focus)),
            Action::Restore => self.view_mut().maximised = None,
            Action::Save => self.save(false),
            Action::Open(kind) => self.open_list(kind),
            Action::Glyphs => {
                self.appearance.glyphs = self.appearance.glyphs.cycled(1);
                self.inform(format!("glyphs: {}", self.appearance.glyphs));
            }
            Action::Cursor => self.move_cursor(by, false),
            Action::CursorFar => self.move_cursor(by, true),
            Action::CursorEnd => self.place_cursor(self.experiment().window()[position]),
            Action::Select => self.view_mut().selected = wrapped(self.experiment().selected_index(), by, models),
            Action::Refine(refinement) => self.toggle_refined(refinement),
            Action::Cycle(name) => self.cycle_view(name, by).unwrap_or_else(|why| self.complain(why)),
            Action::Answer => self.begin_answer(),
            Action::Advance => self.advance_poll(),
            Action::Unhide => {
                let view = self.view_mut();
                (view.hidden, view.rows) = Default::default();
            }
            Action::Share => self.share(),
            Action::Follow => self.call_back(),
            Action::Row => self.select_row(wrapped(self.row, by, self.rows().len())),
            Action::Nudge => self.nudge(by),
            Action::NudgeFar => self.nudge(10 * by),
            Action::Edit => self.edit_row(),
            Action::Assets => self.change_assets(by > 0),
            Action::SpareRows => self.keeping_row(|app| app.shows_spare_rows ^= true),
            Action::Scroll => self.scroll = self.scroll.saturating_add_signed(by).min(MOST_SCROLL),
            Action::Zoom => self.zoom(by),
            Action::Pan => self.pan(by),
            Action::Unzoom => {
                (self.view_mut().zoom, self.view_mut().magnify) = (None, 1.0);
                self.release_axes();
            }
            Action::Stack => self.restack(),
            Action::Pin => self.toggle_pin(),
            Action::Over => self.toggle_over(),
            Action::Parts => {
                self.view_mut().chart = if self.view().chart == Chart::Budget { Chart::Error } else { Chart::Budget }
            }
            Action::Power if self.view().chart == Chart::Cost => {
                self.view_mut().within = rounded(self.view().within * 10f64.powi(by as i32), 12).clamp(1e-12, 1e12);
            }
            Action::Power => {
                let view = self.view_mut();
                if view.chart == Chart::Scaled {
                    view.power = (view.power + 0.5 * by as f64).clamp(0.0, 8.0);
                }
                view.chart = Chart::Scaled;
            }
            Action::Layer => self.move_node(by, 0),
            Action::Node => self.move_node(0, -by),
            Action::Play => self.toggle_play(),
            Action::Reveal => {
                self.playing = false;
                self.reveal_earlier();
            }
            Action::ProbeAcross => self.move_probe(0, by),
            Action::ProbeUp => self.move_probe(1, -by),
            Action::Magnify => self.magnify(by),
            Action::Pair => self.next_pair(),
            Action::Versus => self.view_mut().versus = Some(wrapped(self.experiment().versus(), 1, models)),
            // The rest belong to lists, which take their keys themselves.
            _ => {}
        }
    }

    pub(super) fn focus_on(&mut self, pane: Pane) {
        (self.focus, self.scroll) = (pane, 0);
        self.view_mut().maximised = self.view().maximised.and(Some(pane));
    }

    pub(super) fn show(&mut self, tab: Tab) {
        (self.view_mut().tab, self.playing) = (tab, false);
        self.focus_on(if self.view().maximised.is_some() { Pane::Main } else { self.view().tab.first_pane() });
    }

    fn turn_page(&mut self, by: isize) {
        let count = self.session.experiments.len();
        self.go_to_experiment(wrapped(self.session.current, by, count));
        if count == 1 {
            self.inform("this session has one experiment; e adds more");
        } else if by > 0 && self.session.current == 0 {
            let next = lessons::names().skip_while(|name| *name != self.name).nth(1);
            let way_on =
                next.map_or("L opens the lessons".into(), |next| format!("L and Enter opens the next lesson, {next}"));
            self.inform(format!("that was the last of {count}, and this is the first; {way_on}"));
        }
    }

    /// Work that has no file yet is named first, so that one key never replaces the starter.
    pub(super) fn save(&mut self, then_quit: bool) {
        match self.role.desk() {
            Some(Desk { origin: None, .. }) => self.prompt(Purpose::SaveAs { then_quit }, ""),
            _ => self.request(Request::Save { target: None, force: false, then_quit }),
        }
    }

    pub(super) fn go_to_experiment(&mut self, index: usize) {
        self.session.current = index;
        self.enter_experiment();
    }

    pub(super) fn enter_experiment(&mut self) {
        (self.playing, self.scroll, self.row, self.hindsight) = Default::default();
        self.focus = self.view().tab.first_pane();
        self.shows_spare_rows &= self.view().rows.is_empty();
        if let Some(parameter) = self.view().row {
            self.go_to_row(parameter);
        }
    }

    fn has_unwritten_answers(&self) -> bool {
        matches!(&self.role, Role::Owner(desk) if desk.written_ballots != self.role.ballots())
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
            self.confirm(&format!("{} Quit?", losses.join(" ")), Deed::Quit);
        }
    }

    /// A second Ctrl-C leaves at once; the autosave keeps the work.
    pub(super) fn interrupt(&mut self) {
        if matches!(self.overlays.last(), Some(Overlay::Confirm { deed: Deed::Quit, .. })) {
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
            Target::Picture(Pick::Steps(steps)) => self.place_cursor(steps),
            Target::Picture(Pick::Node(node)) => self.view_mut().node = node,
            Target::Picture(Pick::Probe(probe)) => self.view_mut().probe = probe.map(|share| share.clamp(0.0, 1.0)),
        }
    }

    pub(super) fn wheel(&mut self, target: Target, by: isize) {
        match target {
            Target::Row(_) => {
                self.click(target);
                self.nudge(by);
            }
            Target::Picture(Pick::Steps(_)) => self.zoom(by),
            Target::Picture(Pick::Probe(_)) => self.magnify(by),
            Target::Picture(Pick::Node(_)) => self.move_node(0, by),
            Target::Pane(_) | Target::Tab(_) => self.scroll = self.scroll.saturating_add_signed(-by).min(MOST_SCROLL),
        }
    }
}
