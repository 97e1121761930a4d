//! The lab on the local terminal.

mod events;
mod host;
mod modes;
mod pace;
mod preferences;

use crate::app::{App, Appearance, ClassInfo, ClassRequest, Depth, Glyphs, Input, Stage};
use crate::engine::control::Limits;
use crate::session::{Experiment, Origin, Session, Store};
use crate::ui::{Screen, Themes, clipboard_bytes};
use crate::worker::Worker;
use events::Event;
use host::Host;
use pace::Pace;
use preferences::Preferences;
use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(400);
const AUTOSAVE_DELAY: Duration = Duration::from_millis(500);
/// No screen is larger; a terminal that claims to be gets this much.
const LARGEST_SIDE: u16 = 1000;

/// What the lab opens on, and the choices made by flags.
pub struct Launch {
    pub session: Session,
    pub origin: Option<Origin>,
    pub name: String,
    pub offer_recovery: bool,
    pub theme: Option<String>,
    pub color: Option<Depth>,
    pub glyphs: Option<Glyphs>,
    pub mouse: Option<bool>,
}

/// A class that follows this lab. It is dropped when the teacher quits.
pub trait Class {
    /// `wake` is to be called when [`Class::info`] changes.
    fn connect(&mut self, wake: Box<dyn Fn() + Send + Sync>);
    fn publish(&mut self, stage: Stage);
    fn info(&self) -> ClassInfo;
    /// Returns the guest's experiment for [`ClassRequest::Show`].
    fn handle(&mut self, request: ClassRequest) -> Option<Experiment>;
}

fn first_state(launch: Launch, themes: &Themes, preferences: &Preferences) -> App {
    let mut appearance = Appearance { themes: themes.names(), ..Appearance::detect(|name| std::env::var(name).ok()) };
    appearance.depth = launch.color.unwrap_or(appearance.depth);
    appearance.glyphs = launch.glyphs.unwrap_or(appearance.glyphs);
    appearance.mouse = launch.mouse.unwrap_or(preferences.mouse);
    let (theme, mut faults) = (launch.theme.unwrap_or_else(|| preferences.theme.clone()), themes.faults.clone());
    match appearance.themes.iter().find(|name| name.eq_ignore_ascii_case(&theme)) {
        Some(name) => appearance.theme = name.clone(),
        None => faults.push(format!("theme \"{theme}\" is not available; t lists those that are")),
    }
    let mut app = App::owner(launch.session, launch.name, launch.origin, appearance);
    if !faults.is_empty() {
        app.complain(faults.join("; "));
    }
    app
}

pub fn run(launch: Launch, mut class: Option<Box<dyn Class>>) -> io::Result<()> {
    let store = Store::locate();
    let (themes, mut preferences) = (Themes::load(store.config_dir()), Preferences::read(&store));
    let (offer_recovery, theme_chosen) = (
        launch.offer_recovery,
        launch.theme.as_ref().is_some_and(|theme| themes.names().contains(&theme.to_lowercase())),
    );
    let mut app = first_state(launch, &themes, &preferences);
    let mut chosen = (!theme_chosen).then(|| Preferences::of(&app.appearance));

    let (sender, events) = mpsc::channel();
    let waker = || {
        let sender = sender.clone();
        move || drop(sender.send(Event::News))
    };
    let threads = std::thread::available_parallelism().map_or(2, usize::from);
    let client = Worker::start(threads, Limits::DEFAULT, false).client(waker());
    class.iter_mut().for_each(|class| class.connect(Box::new(waker())));
    let mut host = Host::new(store.clone(), class, sender.clone());
    if offer_recovery {
        host.offer_recovery(&mut app);
    }
    let mut screen = Screen::new(themes);
    events::watch_signals(sender.clone())?;
    let modes = modes::Modes::enter()?;
    events::read_input(sender);

    let mut pace = Pace::new();
    let (mut next_tick, mut next_autosave) = (None, None);
    let mut pending = vec![Event::Resize];
    let result = loop {
        let mut touched = false;
        for event in pending.drain(..).chain(events.try_iter()) {
            touched |= !matches!(event, Event::News);
            pace.note(matches!(event, Event::News));
            match event {
                _ if app.has_quit => {}
                Event::Input(input) => app.update(input),
                Event::Mouse { x, y, wheel } => match (screen.target(x, y), wheel) {
                    (Some(target), 0) => app.update(Input::Click(target)),
                    (Some(target), by) => app.update(Input::Wheel(target, by)),
                    (None, _) => {}
                },
                Event::Resize => screen.repaint(),
                Event::Finished(Ok(text)) => app.inform(text),
                Event::Finished(Err(why)) => app.complain(why),
                Event::Suspend => host.wants_suspend = true,
                Event::Terminate => app.has_quit = true,
                Event::News => {}
            }
            host.serve(&mut app);
        }
        if app.has_quit {
            break Ok(());
        }
        if std::mem::take(&mut host.wants_suspend) {
            host.autosave(&mut app);
            if let Err(error) = modes.suspend() {
                break Err(error);
            }
            screen.repaint();
        }
        let now = Instant::now();
        if next_tick.take_if(|due| *due <= now).is_some() {
            app.update(Input::Tick);
            pace.note(false);
            touched = true;
        }
        if next_autosave.take_if(|due| *due <= now).is_some() {
            host.autosave(&mut app);
        }
        if touched {
            client.want(app.wanted());
            next_autosave = next_autosave.or(Some(now + AUTOSAVE_DELAY));
            next_tick = next_tick.or(Some(now + TICK)).filter(|_| app.is_animating());
            let current = Preferences::of(&app.appearance);
            if chosen.as_ref() != Some(&current) {
                preferences.adopt(chosen.as_ref(), &current, &store).unwrap_or_else(|why| app.complain(why));
                chosen = Some(current);
            }
        }
        app.receive(client.answers());
        if pace.take_frame(app.answers.progress.is_some()) {
            host.sync_class(&mut app);
            let (width, height) = crossterm::terminal::size().unwrap_or((80, 24));
            let mut bytes = screen.frame(&app, width.min(LARGEST_SIDE), height.min(LARGEST_SIDE));
            bytes.extend(app.take_clipboard().iter().flat_map(|text| clipboard_bytes(text)));
            if let Err(error) = io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush()) {
                break Err(error);
            }
        }
        let due = [pace.due(app.answers.progress.is_some()), next_tick, next_autosave].into_iter().flatten().min();
        match due.map_or_else(
            || events.recv().map_err(Into::into),
            |due| events.recv_timeout(due.saturating_duration_since(Instant::now())),
        ) {
            Ok(event) => pending.push(event),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break Ok(()),
        }
    };
    host.autosave(&mut app);
    drop(modes);
    result
}
