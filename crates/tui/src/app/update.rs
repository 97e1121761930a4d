//! The one way in for input: to the pop-up in front, or else to the panes.

use super::editing::{schemes, setters};
use super::input::keys::{Action, Pressed};
use super::input::{commands, keys};
use super::popups::list_contents;
use super::popups::list_state::ListEvent;
use super::popups::overlay::{Decision, help_scroll, moved_cell, scrolled};
use super::questions::asking::typed_response;
use super::state::MessageKind;
use super::{App, Input, Key, List, Overlay, Prompt, Purpose, Reply, Request, Save};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::exact;
use treelab_session::parameters::Parameter;
use treelab_session::{clean, values};

impl App {
    pub fn update(&mut self, input: Input) {
        let followed = self.role.is_following().then(|| self.session().clone());
        if !matches!(input, Input::Tick | Input::Reply(_)) {
            self.message = None;
        }
        let result = handle(self, input);
        self.report(result);
        self.refresh();
        if followed.is_some_and(|followed| followed != *self.session()) {
            self.role.stop_following();
        }
    }
}

fn handle(app: &mut App, input: Input) -> Result<(), Refusal> {
    let has_popup = !app.overlays.is_empty();
    match input {
        Input::Tick => app.play_on(),
        Input::Reply(reply) => learn(app, reply),
        Input::Key(Key::Ctrl('c')) => app.interrupt(),
        Input::Key(Key::Ctrl('z')) => app.suspend(),
        Input::Key(key) => press(app, key)?,
        Input::Paste(text) => paste(app, &text),
        Input::Click(_) if has_popup => {}
        Input::Click(target) => app.click(target),
        Input::Wheel(_, by) if has_popup => press(app, if by > 0 { Key::Up } else { Key::Down })?,
        Input::Wheel(target, by) => app.wheel(target, by)?,
    }
    Ok(())
}

/// A message on the graphics is kept true as the terminal's answers come in.
fn learn(app: &mut App, reply: Reply) {
    app.appearance.learn(reply);
    if app.message.as_ref().is_some_and(|message| message.kind == MessageKind::Graphics) {
        app.show_graphics_status();
    }
}

/// Pasted text only ever goes into a field.
fn paste(app: &mut App, text: &str) {
    // Terminals send a pasted line break as a carriage return.
    let text = text.trim_end().replace("\r\n", "\n").replace('\r', "\n");
    match app.overlays.last_mut() {
        Some(Overlay::Prompt(prompt)) => prompt.insert(&text),
        Some(Overlay::List(list)) => clean(&text).chars().for_each(|c| list.narrow(c)),
        _ => app.show_message("nothing to paste into; Enter or : opens a field"),
    }
}

/// The pop-up in front is taken off for the key, and put back unless that closes it.
fn press(app: &mut App, key: Key) -> Result<(), Refusal> {
    let pressed = keys::lookup(app, key);
    match app.overlays.pop() {
        None => pressed.map_or(Ok(()), |pressed| app.act(pressed))?,
        Some(_) if key == Key::Esc => {}
        Some(Overlay::Share(_)) => {}
        Some(Overlay::Prompt(prompt)) => press_in_prompt(app, prompt, key),
        Some(Overlay::List(list)) => press_in_list(app, list, key, pressed)?,
        Some(Overlay::Matrix { cell }) => press_in_matrix(app, cell, key)?,
        Some(Overlay::Help { scroll }) => {
            app.overlays.extend(help_scroll(key).map(|by| Overlay::Help { scroll: scrolled(scroll, by) }));
        }
        Some(Overlay::Confirm { question, action }) => match action.decided_by(key) {
            Some(Decision::Do(action)) => app.perform(action),
            Some(Decision::Leave) => {}
            None => app.overlays.push(Overlay::Confirm { question, action }),
        },
    }
    Ok(())
}

fn press_in_prompt(app: &mut App, mut prompt: Prompt, key: Key) {
    match key {
        Key::Enter => match submit(app, &prompt.purpose, prompt.text().trim()) {
            Ok(()) => return,
            Err(why) => prompt.error = Some(why.into()),
        },
        Key::Tab if prompt.purpose == Purpose::Command => {
            prompt = Prompt::continuing(Purpose::Command, &commands::complete(app, &prompt.text()));
        }
        key => prompt.edit(key),
    }
    app.overlays.push(Overlay::Prompt(prompt));
}

fn submit(app: &mut App, purpose: &Purpose, text: &str) -> Result<(), Refusal> {
    match purpose {
        Purpose::Command => commands::run(app, text)?,
        Purpose::Answer => app.questions.respond(app.document.session().current, &app.role, typed_response(text)?)?,
        Purpose::Row(row) => app.set_row(*row, text)?,
        Purpose::Cell(cell) => {
            let value = values::rate(text).map_err(|why| why.of(Parameter::CORR.name, text))?;
            app.change(|experiment| setters::set_correlation(experiment, *cell, value))?;
        }
        Purpose::NewModel => schemes::add(app, text)?,
        Purpose::Copy { .. } | Purpose::SaveAs(_) if text.is_empty() => {
            return Err(Refusal::new("the name is empty", "type one, or press Esc"));
        }
        Purpose::SaveAs(after) => {
            app.request(Request::Save(Save { target: Some(text.into()), force: false, after: *after }))
        }
        Purpose::Copy { from, original } => {
            app.request(Request::Copy { from: from.clone(), name: text.into(), original: *original });
        }
    }
    Ok(())
}

fn press_in_list(app: &mut App, mut list: List, key: Key, pressed: Option<Pressed>) -> Result<(), Refusal> {
    let depth = app.overlays.len();
    let items = list_contents::items(app, &list).len();
    let result = match (list.press(key, items), pressed) {
        (ListEvent::Closed, _) => return Ok(()),
        (ListEvent::Chosen, _) if !list_contents::outlasts_choice(app, &list) => {
            return list_contents::choose(app, &list);
        }
        (ListEvent::Chosen, _) => list_contents::choose(app, &list),
        (ListEvent::Passed, Some(Pressed { action: Action::InList(action), by, .. })) => {
            list_contents::act(app, &mut list, action, by)
        }
        (ListEvent::Passed | ListEvent::None, _) => Ok(()),
    };
    list_contents::preview(app, &list);
    // Any pop-up that the key opened stays in front.
    app.overlays.insert(depth, Overlay::List(list));
    result
}

fn press_in_matrix(app: &mut App, cell: [usize; 2], key: Key) -> Result<(), Refusal> {
    let cell = moved_cell(cell, key, app.experiment().assets());
    app.overlays.push(Overlay::Matrix { cell });
    let value = app.experiment().terms.pairs().correlation(cell[0], cell[1]);
    match key {
        Key::Enter => app.prompt(Purpose::Cell(cell), &exact(value)),
        Key::Char(sign @ ('+' | '=' | '-')) => {
            let moved = Parameter::CORR.nudged_number(value, if sign == '-' { -1 } else { 1 });
            app.with_axes_held(|app| app.change(|experiment| setters::set_correlation(experiment, cell, moved)))?;
        }
        _ => {}
    }
    Ok(())
}
