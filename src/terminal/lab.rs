//! The local lab's loop: events in, state updated, frames out.

use super::events::Event;
use super::host::Host;
use super::modes::Modes;
use super::pace::Pace;
use super::preferences::Preferences;
use crate::app::{App, Input, TICK};
use crate::ui::{Screen, clipboard_bytes};
use crate::worker::Client;
use std::io::{self, Write};
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

const AUTOSAVE_DELAY: Duration = Duration::from_millis(500);
/// No screen is larger; a terminal that claims to be gets this much.
const LARGEST_SIDE: u16 = 1000;

pub struct Lab {
    pub app: App,
    pub host: Host,
    pub screen: Screen,
    pub jobs: Client,
    pub preferences: Preferences,
}

impl Lab {
    /// However the lab ends, unsaved work is kept.
    pub fn run(&mut self, events: &Receiver<Event>, modes: &Modes) -> io::Result<()> {
        let result = self.until_quit(events, modes);
        self.host.autosave(&mut self.app);
        result
    }

    fn until_quit(&mut self, events: &Receiver<Event>, modes: &Modes) -> io::Result<()> {
        let (mut pace, mut tick_at, mut autosave_at) = (Pace::new(), None, None);
        let mut first = Some(Event::Resize);
        loop {
            let mut touched = false;
            for event in first.into_iter().chain(events.try_iter()) {
                let is_news = matches!(event, Event::News);
                touched |= !is_news;
                pace.note(is_news);
                self.handle(event, modes)?;
                if self.app.has_quit {
                    return Ok(());
                }
            }
            let now = Instant::now();
            if tick_at.take_if(|due| *due <= now).is_some() {
                self.app.update(Input::Tick);
                pace.note(false);
                touched = true;
            }
            if autosave_at.take_if(|due| *due <= now).is_some() {
                self.host.autosave(&mut self.app);
                pace.note(true);
            }
            if touched {
                self.jobs.want(self.app.wanted());
                self.preferences.remember(&self.app.appearance).unwrap_or_else(|why| self.app.complain(why));
                autosave_at = autosave_at.or(Some(now + AUTOSAVE_DELAY));
                tick_at = tick_at.or(Some(now + TICK)).filter(|_| self.app.is_animating());
            }
            self.app.receive(self.jobs.answers());
            let busy = self.app.answers.progress.is_some();
            if pace.take_frame(busy) {
                self.draw()?;
            }
            first = match [pace.due(busy), tick_at, autosave_at].into_iter().flatten().min() {
                Some(due) => events.recv_timeout(due.saturating_duration_since(Instant::now())).ok(),
                None => Some(events.recv().unwrap_or(Event::Terminate)),
            };
        }
    }

    fn handle(&mut self, event: Event, modes: &Modes) -> io::Result<()> {
        match event {
            Event::Gesture(gesture) => {
                self.screen.interpret(gesture).into_iter().for_each(|input| self.app.update(input))
            }
            Event::Resize => self.screen.repaint(),
            Event::Exported(outcome) => {
                self.app.exports -= 1;
                match outcome {
                    Ok(text) => self.app.inform(text),
                    Err(why) => self.app.complain(why),
                }
            }
            Event::Suspend => {
                self.host.autosave(&mut self.app);
                modes.suspend()?;
                self.screen.repaint();
            }
            Event::Terminate => self.app.has_quit = true,
            Event::News => {}
        }
        self.host.serve(&mut self.app);
        Ok(())
    }

    fn draw(&mut self) -> io::Result<()> {
        self.host.sync_class(&mut self.app);
        let (width, height) = crossterm::terminal::size().unwrap_or((80, 24));
        let mut bytes = self.screen.frame(&self.app, width.min(LARGEST_SIDE), height.min(LARGEST_SIDE));
        bytes.extend(self.app.take_clipboard().iter().flat_map(|text| clipboard_bytes(text)));
        io::stdout().write_all(&bytes)?;
        io::stdout().flush()
    }
}
