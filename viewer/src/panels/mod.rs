//! The egui panels around the 3D view.

mod axis_test;
mod couplings;
mod findings;
mod jog;
mod menu;
mod notices;
mod operator;
mod plot;
mod position;
mod programs;
mod scope;
mod section;
mod timeline;
mod transport;
mod tuning;
mod viewport;

use std::ops::Range;

use bevy::prelude::{App, Local, Res, ResMut, Result};
use bevy_egui::egui::{self, CentralPanel, Frame, LayerId, Panel, TextureId, Ui, UiBuilder};
use bevy_egui::{EguiContexts, EguiPrimaryContextPass};

#[cfg(test)]
pub use section::measurement;

use crate::playback::Playback;
use crate::recording::{Progress, Recording, value_at};
use crate::scene::{Look, Picture};
use crate::session::{Action, Session};
use crate::theme;
use crate::workspace::Documents;

pub fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, draw);
}

/// The moment that is shown, and what the panels may change about it.
struct Moment<'a> {
    recording: &'a Recording,
    tick: u64,
    playback: &'a mut Playback,
    look: &'a mut Look,
    actions: &'a mut Vec<Action>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    AxisTest,
    Turning,
    Scope,
    Couplings,
    Tuning,
}

#[derive(Default)]
struct Panels {
    is_styled: bool,
    run_number: u64,
    menu: menu::Menu,
    programs: programs::Programs,
    section: section::Section,
    scope: scope::Scope,
    operator: operator::OperatorPanel,
    tuning: tuning::Tuning,
    /// Until one is picked, the one that suits the moment is shown.
    detail: Option<Detail>,
    /// The seconds that the timeline and the scope show, if not all.
    time_range: Option<Range<f64>>,
}

fn draw(
    mut contexts: EguiContexts,
    mut session: ResMut<Session>,
    picture: Res<Picture>,
    mut panels: Local<Panels>,
) -> Result {
    let picture = contexts.image_id(&picture.0).unwrap_or_default();
    let context = contexts.ctx_mut()?;
    if !std::mem::replace(&mut panels.is_styled, true) {
        theme::apply(context);
    }
    if std::mem::replace(&mut panels.run_number, session.workspace.run_number) != session.workspace.run_number {
        (panels.time_range, session.playback.finding) = (None, None);
        panels.operator = operator::OperatorPanel::default();
    }
    let mut ui = Ui::new(
        context.clone(),
        "window".into(),
        UiBuilder::new().layer_id(LayerId::background()).max_rect(context.viewport_rect()),
    );
    Panel::top("menu").frame(frame()).show(&mut ui, |ui| panels.menu.show(ui, &mut session));
    notices::show(&mut ui, &mut session);
    let Session { workspace, playback, look, actions, .. } = &mut *session;
    match &*workspace.computation.progress() {
        Progress::Recorded(recording) => {
            let mut moment = Moment { tick: recording.tick_at(playback.seconds), recording, playback, look, actions };
            panels.show_job(&mut ui, &mut moment, &mut workspace.documents, picture);
        }
        Progress::Refused(error) => notices::show_refusal(&mut ui, error),
        Progress::Loading => drop(CentralPanel::default().show(&mut ui, |ui| ui.centered_and_justified(Ui::spinner))),
    }
    Ok(())
}

impl Panels {
    fn show_job(&mut self, ui: &mut Ui, moment: &mut Moment, documents: &mut Documents, picture: TextureId) {
        let size = ui.available_size();
        if !self.programs.is_editing() && !ui.ctx().egui_wants_keyboard_input() {
            transport::follow_keys(ui, moment);
        }
        Panel::bottom("time").resizable(false).frame(frame()).show(ui, |ui| {
            transport::show(ui, moment);
            timeline::show(ui, moment, &mut self.time_range);
        });
        if let Some(live) = &moment.recording.live {
            let panel = Panel::left("operator").frame(frame()).resizable(false).exact_size(262.0);
            panel.show(ui, |ui| self.operator.show(ui, moment, live));
        }
        let programs = Panel::right(if moment.recording.live.is_some() { "live programs" } else { "programs" })
            .frame(frame())
            .default_size(if moment.recording.live.is_some() { 0.33 } else { 0.41 } * size.x)
            .size_range(260.0..=0.8 * size.x.max(400.0));
        programs.show(ui, |ui| self.programs.show(ui, moment, documents));
        let (name, height) = if moment.recording.job.plot.is_some() { ("test", 0.55) } else { ("details", 0.29) };
        let details =
            Panel::bottom(name).resizable(true).frame(Frame::NONE).default_size(height * size.y).min_size(110.0);
        details.show(ui, |ui| {
            Panel::left("findings")
                .frame(frame())
                .default_size(if moment.recording.job.plot.is_some() { 0.12 } else { 0.21 } * size.x)
                .min_size(150.0)
                .show(ui, |ui| findings::show(ui, moment));
            CentralPanel::default().frame(frame()).show(ui, |ui| self.show_details(ui, moment));
        });
        CentralPanel::default().frame(Frame::NONE).show(ui, |ui| viewport::show(ui, moment, picture));
    }

    fn show_details(&mut self, ui: &mut Ui, moment: &mut Moment) {
        let couplings = &moment.recording.couplings;
        let tabs = [
            moment.recording.job.plot.as_ref().map(|_| (Detail::AxisTest, "Axis test")),
            (!moment.recording.job.machine.chucks.is_empty()).then_some((Detail::Turning, "Turning view")),
            Some((Detail::Scope, "Scope")),
            (couplings.len() > 1).then_some((Detail::Couplings, "Coupling")),
            (!moment.recording.job.machine.axes.is_empty()).then_some((Detail::Tuning, "Drive data")),
        ];
        let is_coupled = value_at(couplings, moment.tick).is_some_and(|now| !now.is_empty());
        let wanted = self.detail.or(is_coupled.then_some(Detail::Couplings));
        let offered = || tabs.into_iter().flatten().map(|(detail, _)| detail);
        let shown = offered().find(|&detail| Some(detail) == wanted).or(offered().next()).unwrap_or(Detail::Scope);
        ui.horizontal(|ui| {
            for (detail, name) in tabs.into_iter().flatten() {
                if ui.selectable_label(detail == shown, name).clicked() {
                    self.detail = Some(detail);
                }
            }
            match shown {
                Detail::Turning => self.section.show_choices(ui, moment),
                Detail::Scope => self.scope.show_choices(ui, moment),
                Detail::Tuning => self.tuning.show_choices(ui, moment),
                Detail::AxisTest | Detail::Couplings => {}
            }
        });
        let seconds = timeline::shown_range(moment, &self.time_range);
        match shown {
            Detail::Turning => self.section.show(ui, moment),
            Detail::Scope => self.scope.show(ui, moment, seconds),
            Detail::Couplings => couplings::show(ui, moment, seconds),
            Detail::AxisTest => axis_test::show(ui, moment.recording),
            Detail::Tuning => self.tuning.show(ui),
        }
    }
}

fn frame() -> Frame {
    Frame::NONE.fill(theme::PANEL).inner_margin(egui::Margin::symmetric(8, 6))
}

/// A short word on a coloured ground.
fn badge(ui: &mut Ui, text: &str, colour: egui::Color32) {
    let ground = Frame::NONE.fill(colour).corner_radius(4).inner_margin(egui::Margin::symmetric(7, 2));
    ground.show(ui, |ui| ui.label(egui::RichText::new(text).monospace().color(theme::WELL)));
}
