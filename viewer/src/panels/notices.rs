//! What went wrong, and questions about unsaved text.

use bevy_egui::egui::{CentralPanel, Modal, Panel, RichText, Ui};
use proveout_source::InputError;

use crate::session::{Action, Session};
use crate::theme;

pub fn show(ui: &mut Ui, session: &mut Session) {
    let banner = |id| {
        Panel::top(id).resizable(false).frame(
            super::frame().fill(theme::WARNING.gamma_multiply(0.3).blend(theme::PANEL.gamma_multiply(0.7)).to_opaque()),
        )
    };
    if let Some(document) = session.workspace.documents.in_conflict() {
        banner("conflict").show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label(format!("{} has changed on disk, and has unsaved edits here.", document.name));
                if ui.button("Keep my edits").clicked() {
                    document.prefer_own_text();
                }
                if ui.button("Load it from disk").clicked() {
                    session.actions.push(Action::Reload(document.name.clone()));
                }
            });
        });
    }
    if let Some(notice) = session.notice.clone() {
        banner("notice").show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label(notice);
                if ui.button("OK").clicked() {
                    session.notice = None;
                }
            });
        });
    }
    if let Some(action) = session.held_back.clone() {
        Modal::new("unsaved".into()).show(ui.ctx(), |ui| {
            ui.heading("There is unsaved text");
            session.workspace.documents.unsaved().for_each(|document| drop(ui.monospace(&document.name)));
            ui.add_space(8.0);
            ui.horizontal(|ui| {
                let answers = [
                    ("Save", Some(Action::Save)),
                    ("Discard it", Some(Action::Discarding(Box::new(action)))),
                    ("Cancel", None),
                ];
                for (label, answer) in answers {
                    if ui.button(label).clicked() {
                        session.held_back = None;
                        session.actions.extend(answer);
                    }
                }
            });
        });
    }
}

pub fn show_refusal(ui: &mut Ui, error: &InputError) {
    CentralPanel::default().show(ui, |ui| {
        ui.add_space(ui.available_height() / 3.0);
        ui.vertical_centered(|ui| {
            ui.set_max_width(760.0);
            ui.label(RichText::new("This job can't be used").heading().color(theme::ERROR));
            ui.add_space(8.0);
            ui.label(error.to_string().chars().take(1000).collect::<String>());
            if let Some(place) = &error.place {
                ui.code(place.text().trim().chars().take(200).collect::<String>());
            }
            ui.add_space(8.0);
            ui.weak("Correct the file and it is read again. Or drop another here, or pick one under File or Scenes.");
        });
    });
}
