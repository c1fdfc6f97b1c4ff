//! The top bar: files, the job's set-up, and its verdict.

use bevy_egui::egui::{
    Align, Button, Key, KeyboardShortcut, Layout, Modifiers, PopupCloseBehavior, RichText, TextEdit, Ui, containers,
};
use proveout_scenes::built_in_scenes;
use proveout_source::clock;
use proveout_twin::Verdict;

use super::badge;
use crate::session::{Action, Session};
use crate::theme;

const OPEN: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::O);
const SAVE: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::S);
const RUN: KeyboardShortcut = KeyboardShortcut::new(Modifiers::NONE, Key::F5);
const QUIT: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::Q);

#[derive(Default)]
pub struct Menu {
    machine: String,
    stock: String,
}

impl Menu {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let commands = [
            ("Open…", OPEN, Action::ChooseFiles),
            ("Save", SAVE, Action::Save),
            ("Run again", RUN, Action::RunAgain),
            ("Quit", QUIT, Action::Quit),
        ];
        let pressed = commands.iter().filter(|(_, keys, _)| ui.input_mut(|input| input.consume_shortcut(keys)));
        session.actions.extend(pressed.map(|(.., action)| action.clone()));
        ui.horizontal(|ui| {
            ui.label(RichText::new("proveout").monospace().size(15.0).color(theme::channel(0)));
            ui.add_space(6.0);
            ui.menu_button("File", |ui| {
                for (label, keys, action) in commands {
                    if ui.add(Button::new(label).shortcut_text(ui.ctx().format_shortcut(&keys))).clicked() {
                        session.actions.push(action);
                    }
                }
            });
            ui.menu_button("Scenes", |ui| {
                for (name, description) in built_in_scenes() {
                    if ui.button(name).on_hover_text(description).clicked() {
                        session.actions.push(Action::Open(vec![name.into()]));
                    }
                }
            });
            lasting_menu(ui, "Set-up", |ui| self.show_set_up(ui, session));
            let is_live = session.workspace.is_live;
            if ui.add(Button::new("Operate").selected(is_live)).on_hover_text("Run the machine by hand").clicked() {
                session.actions.push(Action::Operating(!is_live));
            }
            if session.workspace.documents.any_differs_from_run()
                && ui.add(Button::new("Run the edited text (F5)").fill(theme::ACCENT)).clicked()
            {
                session.actions.push(Action::RunAgain);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| show_verdict(ui, session));
        });
    }

    fn show_set_up(&mut self, ui: &mut Ui, session: &mut Session) {
        let request = &mut session.workspace.request;
        let is_bare = !request.names_a_scene();
        if is_bare {
            ui.label("Machine");
            ui.add(TextEdit::singleline(&mut self.machine).hint_text("lathe2, or a .ron file"));
        }
        ui.label("Blank");
        ui.add(
            TextEdit::singleline(&mut self.stock).hint_text("bar:60x100, tube:60x30x100, hex:32x80, block:80x60x20"),
        );
        ui.checkbox(&mut request.keep_going, "Go on after a collision");
        if ui.button("Run").clicked() {
            let given = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
            match given(&self.stock).map(|text| text.parse()).transpose() {
                Ok(stock) => {
                    request.stock = stock.or(request.stock.take());
                    request.machine = given(&self.machine).filter(|_| is_bare).or(request.machine.take());
                    session.actions.push(Action::RunAgain);
                }
                Err(cause) => session.notice = Some(format!("The blank can't be used: {cause}")),
            }
            ui.close();
        }
    }
}

/// A menu that stays open while things in it are clicked.
pub fn lasting_menu(ui: &mut Ui, title: &str, content: impl FnOnce(&mut Ui)) {
    let config = containers::menu::MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    containers::menu::MenuButton::new(title).config(config).ui(ui, content);
}

fn show_verdict(ui: &mut Ui, session: &Session) {
    let progress = session.workspace.computation.progress();
    let Some(recording) = progress.recording() else { return };
    match &recording.outcome {
        Some(outcome) => {
            let colour = match outcome.verdict {
                Verdict::Pass => theme::GOOD,
                Verdict::Fail => theme::ERROR,
                Verdict::Incomplete => theme::WARNING,
            };
            badge(ui, &outcome.verdict.name().to_uppercase(), colour);
            ui.label(format!(
                "{} {}",
                if outcome.stopped_early { "stopped after" } else { "cycle time" },
                clock(outcome.seconds)
            ));
        }
        None if recording.live.is_some() => badge(ui, "LIVE", theme::channel(0)),
        None => {
            ui.spinner();
            ui.label(format!("computing: {}", clock(recording.seconds())));
        }
    }
    ui.separator();
    ui.add(
        bevy_egui::egui::Label::new(
            RichText::new(format!("{} on {}", recording.job.name, recording.job.machine.name)).weak(),
        )
        .truncate(),
    );
}
