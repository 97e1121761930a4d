//! The local lab's loop: events in, state updated, frames out.

use super::events::Event;
use super::host::Host;
use super::modes::Modes;
use super::pacer::FramePacer;
use super::preferences::Preferences;
use std::io::{self, Write};
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};
use treelab_tui::app::{App, Input, TICK};
use treelab_tui::ui::{RawInput, Screen, Window, clipboard_bytes};
use treelab_worker::Client;

const AUTOSAVE_DELAY: Duration = Duration::from_millis(500);
const AUTOSAVE_RETRY: Duration = Duration::from_secs(2);
/// No screen is larger; a terminal that claims to be gets this much.
const LARGEST_SIDE: u16 = 1000;

pub struct Lab {
    pub app: App,
    pub host: Host,
    pub screen: Screen,
    pub jobs: Client,
    pub preferences: Preferences,
    /// Whether the lab was ended by a signal or by losing the terminal.
    pub was_cut_off: bool,
}

impl Lab {
    /// However the lab ends, unsaved work is kept.
    pub fn run(&mut self, events: &Receiver<Event>, modes: &Modes) -> io::Result<()> {
        let result = self.until_quit(events, modes);
        self.host.autosave(&mut self.app);
        if result.is_ok() && !self.was_cut_off {
            self.host.end_class();
        }
        self.give_terminal_back(events);
        result
    }

    /// A terminal that is gone needs nothing back, so nothing here can fail.
    fn give_terminal_back(&mut self, events: &Receiver<Event>) {
        let _ = write(&self.screen.leave());
        // An answer that came after this would be typed into the shell.
        while let Some(until) = self.screen.keyboard.awaits_answers() {
            match events.recv_timeout(until.saturating_duration_since(Instant::now())) {
                #[cfg(unix)]
                Ok(Event::Typed(bytes)) => drop(self.screen.keyboard.feed(&bytes)),
                Ok(Event::Terminate) | Err(_) => return,
                Ok(_) => {}
            }
        }
    }

    fn until_quit(&mut self, events: &Receiver<Event>, modes: &Modes) -> io::Result<()> {
        let mut pacer = FramePacer::new();
        let mut tick_at = None;
        let mut autosave_at = None;
        let mut first = Some(Event::Resize);
        loop {
            let mut touched = false;
            for event in first.into_iter().chain(events.try_iter()) {
                match event {
                    // A picture completes a frame that has had its turn already.
                    Event::ImageReady => {}
                    Event::Updated => pacer.note_update(),
                    _ => {
                        pacer.note_input();
                        touched = true;
                    }
                }
                self.handle(event, modes)?;
                if self.app.has_quit {
                    return Ok(());
                }
            }
            let now = Instant::now();
            if self.screen.keyboard.deadline().is_some_and(|due| due <= now) {
                let raw_inputs = self.screen.keyboard.flush_pending();
                self.perform(raw_inputs);
                pacer.note_input();
                touched = true;
            }
            if self.app.has_quit {
                return Ok(());
            }
            if tick_at.take_if(|due| *due <= now).is_some() {
                self.app.update(Input::Tick);
                pacer.note_input();
                touched = true;
            }
            if autosave_at.take_if(|due| *due <= now).is_some() {
                let is_saved = self.host.autosave(&mut self.app);
                autosave_at = (!is_saved).then_some(now + AUTOSAVE_RETRY);
                pacer.note_update();
            }
            if touched {
                self.jobs.set_queries(self.app.queries());
                self.preferences.remember(&self.app.appearance).unwrap_or_else(|why| self.app.show_error(why));
                autosave_at = autosave_at.or(Some(now + AUTOSAVE_DELAY));
                tick_at = tick_at.or(Some(now + TICK)).filter(|_| self.app.is_playing);
            }
            self.app.receive(self.jobs.answers());
            let busy = self.app.answers.progress.is_some();
            write(&self.screen.pictures())?;
            if pacer.take_frame(busy) {
                self.draw()?;
            }
            first = match [pacer.due(busy), tick_at, autosave_at, self.screen.keyboard.deadline()]
                .into_iter()
                .flatten()
                .min()
            {
                Some(due) => events.recv_timeout(due.saturating_duration_since(Instant::now())).ok(),
                None => Some(events.recv().unwrap_or(Event::Terminate)),
            };
        }
    }

    fn perform(&mut self, raw_inputs: Vec<RawInput>) {
        for raw_input in raw_inputs {
            if let Some(input) = self.screen.interpret(raw_input).filter(|_| !self.app.has_quit) {
                self.app.update(input);
                self.host.serve(&mut self.app);
            }
        }
    }

    fn handle(&mut self, event: Event, modes: &Modes) -> io::Result<()> {
        match event {
            #[cfg(unix)]
            Event::Typed(bytes) => {
                let raw_inputs = self.screen.keyboard.feed(&bytes);
                self.perform(raw_inputs);
            }
            #[cfg(not(unix))]
            Event::RawInput(raw_input) => self.perform(vec![raw_input]),
            Event::Resize => self.screen.repaint(),
            Event::Exporting(text) if self.app.message.as_ref().is_none_or(|shown| !shown.is_error()) => {
                self.app.show_message(text)
            }
            Event::Exporting(_) => {}
            Event::Exported(outcome) => {
                self.app.exports -= 1;
                match outcome {
                    Ok(text) => self.app.show_message(text),
                    Err(why) => self.app.show_error(why),
                }
            }
            Event::Suspend => {
                self.host.autosave(&mut self.app);
                write(&self.screen.leave())?;
                modes.suspend()?;
            }
            Event::Terminate => (self.app.has_quit, self.was_cut_off) = (true, true),
            Event::Updated | Event::ImageReady => {}
        }
        Ok(())
    }

    fn draw(&mut self) -> io::Result<()> {
        self.host.sync_class(&mut self.app);
        let mut bytes = self.screen.frame(&self.app, window());
        bytes.extend(self.app.clipboard.take().iter().flat_map(|text| clipboard_bytes(text)));
        write(&bytes)
    }
}

fn window() -> Window {
    let (columns, rows) = crossterm::terminal::size().unwrap_or((80, 24));
    let whole = crossterm::terminal::window_size().ok().filter(|_| columns.max(rows) <= LARGEST_SIDE);
    let pixels = whole.map_or([0; 2], |size| [size.width, size.height].map(u32::from));
    Window { columns: columns.min(LARGEST_SIDE), rows: rows.min(LARGEST_SIDE), pixels }
}

fn write(bytes: &[u8]) -> io::Result<()> {
    io::stdout().write_all(bytes)?;
    io::stdout().flush()
}
