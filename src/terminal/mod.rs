//! The lab on the local terminal.

mod class;
#[cfg(not(unix))]
mod console;
mod events;
mod host;
mod lab;
mod modes;
mod pacer;
mod preferences;

pub use class::Class;
use events::Event;
use host::Host;
use lab::Lab;
use preferences::Preferences;
use std::io;
use std::sync::mpsc;
use treelab_engine::control::Limits;
use treelab_picture::Themes;
use treelab_session::{Origin, Session, Store};
use treelab_tui::app::{App, Appearance, Depth, Glyphs, Graphics};
use treelab_tui::ui::{RasterWorker, Screen};
use treelab_worker::Priority;
use treelab_worker::Worker;

/// A 6K display has about this many.
const MOST_PIXELS: usize = 21_000_000;

/// What the lab opens on, and the choices made by flags.
pub struct Launch {
    pub session: Session,
    pub origin: Option<Origin>,
    pub name: String,
    pub theme: Option<String>,
    pub color: Option<Depth>,
    pub glyphs: Option<Glyphs>,
    pub graphics: Option<Graphics>,
    pub mouse: Option<bool>,
}

fn first_state(launch: Launch, themes: &Themes, preferences: &mut Preferences) -> App {
    let mut appearance = Appearance { themes: themes.names(), ..Appearance::detect(|name| std::env::var(name).ok()) };
    appearance.depth = launch.color.unwrap_or(appearance.depth);
    appearance.glyphs = launch.glyphs.unwrap_or(appearance.glyphs);
    appearance.mouse = launch.mouse.unwrap_or(preferences.mouse());
    appearance.graphics = preferences.graphics();
    appearance.capabilities.is_primitive |= cfg!(not(unix));
    let mut faults = themes.faults.clone();
    let remembered = appearance.set_theme(preferences.theme());
    preferences.start_from(&appearance);
    appearance.graphics = launch.graphics.unwrap_or(appearance.graphics);
    faults.extend(launch.theme.map_or(remembered, |theme| appearance.set_theme(&theme)).err().map(String::from));
    let mut app = App::owner(launch.session, launch.name, launch.origin, appearance);
    if !faults.is_empty() {
        app.show_error(faults.join("; "));
    }
    app
}

pub fn run(launch: Launch, mut class: Option<Box<dyn Class>>) -> io::Result<()> {
    let store = Store::locate();
    let themes = Themes::load(store.config_dir());
    let mut preferences = Preferences::read(store.config_dir());
    let mut app = first_state(launch, &themes, &mut preferences);

    let (sender, events) = mpsc::channel();
    let waker = || {
        let sender = sender.clone();
        move || drop(sender.send(Event::Updated))
    };
    let threads = std::thread::available_parallelism().map_or(2, usize::from);
    let jobs = Worker::start(threads, Limits::DEFAULT, Priority::Owner).client(waker());
    class.iter_mut().for_each(|class| class.connect(Box::new(waker())));
    let mut host = Host::new(store, class, sender.clone());
    host.offer_recovery(&mut app);
    events::watch_signals(sender.clone())?;
    let modes = modes::Modes::enter()?;
    events::read_input(sender.clone());
    let raster_client = RasterWorker::start(MOST_PIXELS, 0).client(move || drop(sender.send(Event::ImageReady)));
    let mut lab = Lab { app, host, screen: Screen::new(themes, raster_client), jobs, preferences, was_cut_off: false };
    let result = lab.run(&events, &modes);
    // The teacher has their terminal back while the class is being sent home.
    drop(modes);
    result
}
