//! Carries out the owner's requests: files, the autosave and the class.

use super::Class;
use super::events::Event;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::Sender;
use treelab_engine::control::Control;
use treelab_engine::refusal::Refusal;
use treelab_report::export::{ExportError, ending};
use treelab_report::poll::answers_table;
use treelab_session::recovery::Autosave;
use treelab_session::{Original, SaveError, Session, Store, with_home, write_atomically};
use treelab_tui::app::{AfterSave, App, ClassRequest, ExportKind, PendingAction, Request, Save};
use treelab_tui::handout::Handout;

pub struct Host {
    store: Store,
    class: Option<Box<dyn Class>>,
    events: Sender<Event>,
    autosave: Autosave,
    autosaved: Option<Session>,
    abandoned: bool,
    /// The work that an earlier lab left, while the user decides.
    offered: Option<(Autosave, Session)>,
}

impl Host {
    pub fn new(store: Store, class: Option<Box<dyn Class>>, events: Sender<Event>) -> Self {
        let autosave = Autosave::new(&store);
        Self { store, class, events, autosave, autosaved: None, abandoned: false, offered: None }
    }

    pub fn offer_recovery(&mut self, app: &mut App) {
        if let Some((autosave, listed, session)) = Autosave::adopt(&self.store) {
            let question = format!(
                "Unsaved work from {} was found: {}. Recover it? No discards it; Esc keeps it for later.",
                listed.modified, listed.title
            );
            app.confirm(&question, PendingAction::Request(Request::Recover));
            self.offered = Some((autosave, session));
        }
    }

    /// Returns whether the work is safe.
    pub fn autosave(&mut self, app: &mut App) -> bool {
        let mut fault = None;
        if self.abandoned || !app.is_dirty() {
            self.autosave.discard();
            self.autosaved = None;
        } else if self.autosaved.as_ref() != Some(app.session()) {
            match self.autosave.write(app.session()) {
                Ok(()) => self.autosaved = Some(app.session().clone()),
                Err(error) => {
                    let folder = self.store.state_dir().display();
                    fault =
                        Some(format!("cannot autosave in {folder}: {error}; still trying, and :save saves by hand"));
                }
            }
        }
        let is_safe = fault.is_none();
        if let Some(host) = app.role.host() {
            host.autosave_fault = fault;
        }
        is_safe
    }

    pub fn sync_class(&mut self, app: &mut App) {
        let Some(class) = &mut self.class else { return };
        // A question that has just closed is published first, so that the count after it is final.
        class.publish(app.broadcast());
        let counted = app.questions.polls().clone();
        app.role.host().into_iter().for_each(|host| host.class = Some(class.info()));
        app.sync_poll();
        if *app.questions.polls() != counted {
            class.publish(app.broadcast());
        }
    }

    pub fn end_class(&mut self) {
        if let Some(class) = &mut self.class {
            // Ending it cannot fail.
            let _ = class.handle(ClassRequest::End);
        }
    }

    pub fn serve(&mut self, app: &mut App) {
        for request in app.role.host().map(|host| std::mem::take(&mut host.requests)).unwrap_or_default() {
            self.carry_out(app, request).unwrap_or_else(|why| app.show_error(why));
        }
    }

    fn carry_out(&mut self, app: &mut App, request: Request) -> Result<(), Refusal> {
        match request {
            Request::Save(save) => self.save(app, save)?,
            Request::Open(name) => {
                let (session, origin) = self.store.open(&name)?;
                app.open(session, origin.name(), Some(origin));
            }
            Request::ListSessions => app.show_sessions(self.store.list()),
            Request::Copy { from, name, original } => {
                let old = from.canonicalize().ok().filter(|_| original == Original::Remove);
                let to = self.store.copy(&from, &name, original)?;
                let open = app.role.host().and_then(|host| host.origin.as_mut());
                if let Some(origin) = open.filter(|origin| Some(&origin.path) == old.as_ref()) {
                    origin.path = to;
                    app.name = origin.name();
                }
                app.show_sessions(self.store.list());
            }
            Request::Delete(path) => {
                let open = app.role.host().and_then(|host| host.origin.as_ref()).map(|origin| &origin.path);
                if open == path.canonicalize().ok().as_ref() {
                    app.document.mark_unsaved();
                }
                std::fs::remove_file(&path)
                    .map_err(|error| Refusal::because(format!("cannot delete {}: {error}", path.display())))?;
                app.show_sessions(self.store.list());
            }
            Request::Export { what, path, force: false } if with_home(&path).exists() => {
                app.confirm(
                    &format!("{path} already exists. Replace it?"),
                    PendingAction::Request(Request::Export { what, path, force: true }),
                );
            }
            Request::Export { what: ExportKind::View, path, .. } => self.export_view(app, with_home(&path)),
            Request::Export { what: ExportKind::Answers, path, .. } => write_answers(app, &with_home(&path))?,
            Request::Export { what: ExportKind::Handout { with_answers }, path, .. } => {
                let handout = Handout { session: app.session().clone(), name: app.name.clone(), with_answers };
                self.export(app, "handout".into(), with_home(&path), move |path, control| handout.write(path, control));
            }
            Request::Recover => {
                if let Some((autosave, session)) = self.offered.take() {
                    self.autosave = autosave;
                    app.open(session, "recovered".into(), None);
                    app.document.mark_unsaved();
                }
            }
            Request::DiscardRecovery => {
                if let Some((mut autosave, _)) = self.offered.take() {
                    autosave.discard();
                }
            }
            Request::Abandon => self.abandoned = true,
            Request::Suspend => drop(self.events.send(Event::Suspend)),
            Request::Class(request) => self.class.iter_mut().try_for_each(|class| class.handle(request))?,
        }
        Ok(())
    }

    fn save(&mut self, app: &mut App, Save { target, force, after }: Save) -> Result<(), Refusal> {
        let origin = app.role.host().and_then(|host| host.origin.clone());
        let path = match (&target, &origin) {
            (None, Some(origin)) => origin.path.clone(),
            _ => self.store.resolve(target.as_ref().unwrap_or(&app.name)),
        };
        match self.store.save(app.session(), &path, origin.as_ref(), force) {
            Ok(origin) => {
                app.show_message(format!("saved {}", origin.path.display()));
                app.mark_saved(origin);
                app.has_quit = after == AfterSave::Quit;
            }
            Err(SaveError::Conflict(why)) => {
                app.confirm(
                    &format!("{why}. Overwrite it?"),
                    PendingAction::Request(Request::Save(Save { target, force: true, after })),
                );
            }
            Err(SaveError::Failed(why)) => return Err(why),
        }
        Ok(())
    }

    fn export_view(&self, app: &mut App, path: PathBuf) {
        let export = app.export();
        self.export(app, export.content.table().subject.into(), path, move |path, control| export.write(path, control));
    }

    /// An export prices, so it runs beside the lab.
    fn export(
        &self,
        app: &mut App,
        subject: String,
        path: PathBuf,
        write: impl FnOnce(&Path, &Control) -> Result<(), ExportError> + Send + 'static,
    ) {
        let events = self.events.clone();
        app.exports += 1;
        app.show_message(format!("exporting to {}…", path.display()));
        std::thread::spawn(move || {
            let told = AtomicUsize::new(0);
            let report = |done: f64| {
                let tenths = (10.0 * done) as usize;
                if told.fetch_max(tenths, Ordering::Relaxed) < tenths {
                    let _ = events.send(Event::Exporting(format!("exporting to {}… {tenths}0%", path.display())));
                }
            };
            let outcome = write(&path, &Control { progress: Some(&report), ..Control::default() })
                .map(|()| format!("exported the {subject} to {}", path.display()))
                .map_err(Refusal::because);
            events.send(Event::Exported(outcome)).is_ok()
        });
    }
}

fn write_answers(app: &mut App, path: &Path) -> Result<(), Refusal> {
    let ballots = app.role.ballots().to_vec();
    if ballots.is_empty() {
        return Err(Refusal::new(
            "no student has answered yet",
            "Q writes a question, and treelab serve opens a class",
        ));
    }
    if ending(path) != "csv" {
        return Err(Refusal::new("is not a .csv file", "give it that ending").of_value("answers", path.display()));
    }
    let table = answers_table(app.questions.polls().iter(), &ballots);
    write_atomically(path, table.csv().as_bytes())
        .map_err(|why| Refusal::because(ExportError::Unwritable(path.into(), why)))?;
    app.show_message(format!("exported the answers to {}", path.display()));
    app.role.host().into_iter().for_each(|host| host.written_ballots.clone_from(&ballots));
    Ok(())
}
