//! One guest's lab, from the first frame to the farewell.

use super::login::Login;
use crate::classroom::class::room::{Ending, Membership, Room};
use crate::classroom::class::roster::{GuestCommand, Identity, Leaving};
use crate::classroom::ssh::state::ConnectionPhase;
use russh::ChannelId;
use russh::server::Handle;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::{Notify, mpsc, watch};
use tokio::time::{Instant, sleep_until};
use treelab_picture::Themes;
use treelab_session::parameters;
use treelab_tui::app::{App, Appearance, Broadcast, Input, TICK};
use treelab_tui::ui::{self, RawInput, Screen, Window};
use treelab_worker::Client;

/// A guest gets at most 30 frames a second.
const FRAME: Duration = Duration::from_millis(34);
/// Results that trickle in are drawn less often than edits, which leaves time to draw a whole class's edits.
const PROGRESS_FRAME: Duration = Duration::from_millis(200);
/// Typed bytes handled before other guests get a turn.
const BYTES_PER_TURN: usize = 64;

pub struct Terminal {
    pub typed: mpsc::Receiver<u8>,
    pub window: watch::Receiver<Window>,
    pub appearance: Appearance,
}

#[derive(Clone, Copy)]
enum Exit {
    Quit,
    Dropped,
    Removed,
    Replaced,
    ClassOver,
    ClassCutOff,
    Locked,
    Failed,
}

impl Exit {
    /// The last line on the guest's terminal, and the exit status of their `ssh`.
    fn goodbye(self) -> (&'static str, u32) {
        match self {
            Self::Quit | Self::Dropped => ("You have left the class.", 0),
            Self::ClassOver => ("The class has ended. Thank you for coming.", 0),
            Self::ClassCutOff => ("The class was cut off. If the teacher starts it again, join as you did before.", 0),
            Self::Removed => ("You have been removed from the class.", 1),
            Self::Replaced => ("This connection went silent, and another connection has your place now.", 1),
            Self::Locked => ("The class is locked. Ask the teacher to unlock it.", 1),
            Self::Failed => ("Your lab failed, which is a bug in treelab. The class goes on: please join again.", 1),
        }
    }
}

pub async fn serve(
    room: Arc<Room>,
    identity: Identity,
    mut terminal: Terminal,
    connection: Handle,
    channel: ChannelId,
    phase: watch::Sender<ConnectionPhase>,
) {
    let (frames, mut outbox) = mpsc::channel::<Vec<u8>>(1);
    let attend = async {
        // Dropped with this block, which ends the delivery.
        let frames = frames;
        let received = Login { room: &room, typed: &mut terminal.typed, screen: &frames }.identify(identity).await;
        let membership =
            received.map(|(identity, identification)| room.enter(identity, identification, connection.clone()));
        let (exit, last_words) = match membership {
            None => (Exit::Quit, String::new()),
            Some(None) => (Exit::Locked, String::new()),
            // In a task of its own, so that even a panic leaves someone to restore the terminal.
            Some(Some(membership)) => {
                let lab = tokio::spawn(async move {
                    let mut lab = Lab::new(room, membership, terminal);
                    (lab.run(frames).await, lab.screen.leave(), lab.reopen_command())
                });
                let (exit, cleanup, reopen_command) = lab.await.unwrap_or((Exit::Failed, Vec::new(), String::new()));
                (exit, format!("{}{}{reopen_command}", String::from_utf8_lossy(&cleanup), ui::LEAVE))
            }
        };
        phase.send_replace(ConnectionPhase::Leaving);
        (exit, last_words)
    };
    let deliver = async {
        while let Some(frame) = outbox.recv().await {
            // A lost connection reaches the lab through its input.
            let _ = connection.data(channel, frame).await;
        }
    };
    let ((exit, last_words), ()) = tokio::join!(attend, deliver);
    let (message, status) = exit.goodbye();
    let _ = connection.data(channel, format!("{last_words}{message}\r\n").into_bytes()).await;
    let _ = connection.exit_status_request(channel, status).await;
    let _ = connection.eof(channel).await;
    let _ = connection.close(channel).await;
}

struct Lab {
    app: App,
    room: Arc<Room>,
    membership: Membership,
    terminal: Terminal,
    broadcast: watch::Receiver<Broadcast>,
    screen: Screen,
    jobs: Client,
    answered: Arc<Notify>,
    image_ready: Arc<Notify>,
    /// Whether pictures wait to be sent.
    has_images: bool,
    drawn_at: Instant,
    /// The time of the next frame, or `None` while the guest's screen is up to date.
    draw_at: Option<Instant>,
}

impl Lab {
    fn new(room: Arc<Room>, mut membership: Membership, terminal: Terminal) -> Self {
        let mut broadcast = room.broadcast();
        let latest = broadcast.borrow_and_update().clone();
        let mut app = App::guest(latest, room.has_teacher, membership.return_code.clone(), terminal.appearance.clone());
        membership.votes().into_iter().for_each(|vote| app.questions.record_vote(vote));
        if let Some(copy) = membership.copy.take() {
            app.resume(Arc::unwrap_or_clone(copy));
        }
        let answered = Arc::new(Notify::new());
        let wake = answered.clone();
        let jobs = room.worker.client(move || wake.notify_one());
        let image_ready = Arc::new(Notify::new());
        let wake = image_ready.clone();
        let screen = Screen::new(Themes::built_in(), room.raster_worker.client(move || wake.notify_one()));
        let now = Instant::now();
        Self {
            app,
            room,
            membership,
            terminal,
            broadcast,
            screen,
            jobs,
            answered,
            image_ready,
            has_images: false,
            drawn_at: now,
            draw_at: Some(now),
        }
    }

    async fn run(&mut self, frames: mpsc::Sender<Vec<u8>>) -> Exit {
        let _ = frames.send(ui::ENTER.into()).await;
        let mut bytes = Vec::new();
        let mut tick_at = None;
        while !self.app.has_quit {
            tick_at = self.app.is_playing.then(|| tick_at.unwrap_or_else(|| Instant::now() + TICK));
            // Nothing is drawn until there is room to send it, so a stalled guest skips frames and holds only a few.
            let draw_at = if self.has_images { Some(Instant::now()) } else { self.draw_at };
            let flush_at = self.screen.keyboard.deadline().map(Instant::from_std);
            let room_for_frame = async {
                until(draw_at).await;
                frames.reserve().await
            };
            tokio::select! {
                ending = self.room.closed() => {
                    return if ending == Ending::Over { Exit::ClassOver } else { Exit::ClassCutOff };
                }
                command = self.membership.commands.recv() => {
                    match command {
                        None => return Exit::Removed,
                        Some(GuestCommand::Replaced) => return Exit::Replaced,
                        Some(GuestCommand::Back) => self.app.answer_call(),
                    }
                    self.handle([]);
                }
                count = self.terminal.typed.recv_many(&mut bytes, BYTES_PER_TURN) => {
                    if count == 0 {
                        self.membership.leave(Leaving::CutOff);
                        return Exit::Dropped;
                    }
                    let raw_inputs = self.screen.keyboard.feed(&std::mem::take(&mut bytes));
                    self.handle(raw_inputs);
                    tokio::task::yield_now().await;
                }
                () = until(flush_at), if self.terminal.typed.is_empty() => {
                    let raw_inputs = self.screen.keyboard.flush_pending();
                    self.handle(raw_inputs);
                }
                () = until(tick_at) => {
                    tick_at = None;
                    self.app.update(Input::Tick);
                    self.handle([]);
                }
                Ok(()) = self.broadcast.changed() => self.follow(),
                Ok(()) = self.terminal.window.changed() => self.draw_after(FRAME),
                () = self.answered.notified() => self.draw_after(2 * FRAME),
                () = self.image_ready.notified() => self.has_images = true,
                Ok(room) = room_for_frame => {
                    let bytes = if std::mem::take(&mut self.has_images) { self.screen.pictures() } else { self.frame() };
                    if !bytes.is_empty() {
                        room.send(bytes);
                    }
                }
            }
        }
        Exit::Quit
    }

    /// Returns the text that stays in the guest's terminal, so that their work outlasts the class.
    fn reopen_command(&self) -> String {
        let Some(own) = self.app.own_experiment() else { return String::new() };
        let command =
            parameters::wrap_command(&parameters::command_parts(own), self.terminal.window.borrow().columns.into());
        format!("To reopen your experiment at home:\n{command}\n").replace('\n', "\r\n")
    }

    fn handle(&mut self, raw_inputs: impl IntoIterator<Item = RawInput>) {
        for input in raw_inputs.into_iter().filter_map(|raw_input| self.screen.interpret(raw_input)) {
            self.app.update(input);
            if let Some(vote) = self.app.questions.take_vote() {
                match self.membership.cast(vote) {
                    Ok(()) => self.app.questions.record_vote(vote),
                    Err(why) => self.app.show_error(why),
                }
            }
        }
        self.membership.report((!self.app.role.is_following()).then_some(self.app.session()));
        self.draw_after(FRAME);
    }

    fn follow(&mut self) {
        let broadcast = self.broadcast.borrow_and_update().clone();
        if self.app.role.is_following() {
            let only_progress = broadcast.answers.progress.is_some() && *broadcast.session == *self.app.session();
            self.draw_after(if only_progress { PROGRESS_FRAME } else { FRAME });
        }
        let asked = |app: &App| app.asked().map(|asked| (asked.participant, asked.poll.clone()));
        let before = asked(&self.app);
        self.app.follow(broadcast);
        if asked(&self.app) != before {
            self.draw_after(FRAME);
        }
    }

    /// Asks for a frame no later than `gap` after the last one.
    fn draw_after(&mut self, gap: Duration) {
        let due = self.drawn_at + gap;
        self.draw_at = Some(self.draw_at.map_or(due, |planned| planned.min(due)));
    }

    fn frame(&mut self) -> Vec<u8> {
        if self.broadcast.has_changed().unwrap_or(false) {
            self.follow();
        }
        self.jobs.set_queries(self.app.queries());
        self.app.receive(self.jobs.answers());
        let window = *self.terminal.window.borrow();
        let mut bytes = self.screen.frame(&self.app, window);
        bytes.extend(self.app.clipboard.take().iter().flat_map(|text| ui::clipboard_bytes(text)));
        (self.drawn_at, self.draw_at) = (Instant::now(), None);
        bytes
    }
}

/// Waits for the deadline, or for ever if there is none.
async fn until(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) if deadline > Instant::now() => sleep_until(deadline).await,
        Some(_) => {}
        None => std::future::pending().await,
    }
}
