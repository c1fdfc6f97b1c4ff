//! The channels side by side, each with its position display and the program that it is in.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy_egui::egui::{Align, Label, Layout, RichText, ScrollArea, Ui};
use proveout_source::Source;

use super::{Moment, badge, position};
use crate::editor::{Editor, Marks};
use crate::recording::{Track, value_at};
use crate::theme;
use crate::workspace::Documents;

#[derive(Default)]
pub struct Programs {
    /// By channel and file.
    editors: BTreeMap<(usize, String), Editor>,
    /// By channel: the file that was picked instead of the running one, until the moment changes.
    picked: BTreeMap<usize, String>,
    last_moment: (u64, Option<usize>),
    is_editing: bool,
}

pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

impl Programs {
    pub fn is_editing(&self) -> bool {
        self.is_editing
    }

    pub fn show(&mut self, ui: &mut Ui, moment: &mut Moment, documents: &mut Documents) {
        let (tick, finding) = std::mem::replace(&mut self.last_moment, (moment.tick, moment.playback.finding));
        if finding != moment.playback.finding {
            self.editors.values_mut().for_each(Editor::follow_again);
        }
        if !std::mem::take(&mut self.is_editing) && (tick, finding) != self.last_moment {
            self.picked.clear();
        }
        let tracks: Vec<&Track> = moment.recording.tracks.iter().filter(|track| !track.sources.is_empty()).collect();
        ui.columns(tracks.len().max(1), |columns| {
            for (ui, track) in columns.iter_mut().zip(tracks) {
                ui.push_id(track.channel, |ui| {
                    ui.spacing_mut().item_spacing.y = 2.0;
                    ui.spacing_mut().interact_size.y = 14.0;
                    show_state(ui, moment, track);
                    self.show_text(ui, moment, track, documents);
                });
            }
        });
    }

    fn show_text(&mut self, ui: &mut Ui, moment: &mut Moment, track: &Track, documents: &mut Documents) {
        let running = value_at(&track.blocks, moment.tick);
        let picked =
            self.picked.get(&track.channel).and_then(|name| track.sources.iter().find(|source| source.name() == name));
        let shown: &Arc<Source> = picked.or(running.map(|place| &place.source)).unwrap_or(&track.sources[0]);
        ScrollArea::horizontal().show(ui, |ui| {
            ui.horizontal(|ui| {
                for source in &track.sources {
                    let unsaved = documents.unsaved().any(|document| document.name == source.name());
                    let label =
                        RichText::new(format!("{}{}", file_name(source.name()), if unsaved { "*" } else { "" }))
                            .size(12.0);
                    let tab = bevy_egui::egui::Button::new(label).fill(if source.name() == shown.name() {
                        theme::LINE
                    } else {
                        theme::PANEL
                    });
                    if ui.add(tab).on_hover_text(source.name()).clicked() {
                        self.picked.insert(track.channel, source.name().to_owned());
                    }
                }
            });
        });
        let findings = moment.recording.findings.iter();
        let places = findings.flat_map(|finding| finding.at.iter().map(|at| (at, theme::finding(finding))));
        let here = places.filter(|(at, _)| at.channel == track.channel && at.place.source.name() == shown.name());
        let marks = Marks {
            running: running
                .filter(|place| place.source.name() == shown.name())
                .map(|place| (place.line as usize - 1, theme::channel(track.channel))),
            findings: here.map(|(at, colour)| (at.place.line as usize - 1, colour)).collect(),
        };
        let editor = self.editors.entry((track.channel, shown.name().to_owned())).or_default();
        editor.show(ui, documents.of(shown), &marks, moment.playback);
        if editor.is_editing() {
            self.is_editing = true;
            self.picked.insert(track.channel, shown.name().to_owned());
        }
    }
}

fn show_state(ui: &mut Ui, moment: &Moment, track: &Track) {
    ui.horizontal(|ui| {
        ui.set_height(22.0);
        badge(ui, &format!("CHANNEL {}", track.channel + 1), theme::channel(track.channel));
        let activity = value_at(&track.activities, moment.tick).copied().flatten();
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.weak(activity.map_or("idle", |activity| activity.name()))
        });
    });
    if track.has_run() {
        position::show(ui, moment, track);
    }
    let wait = value_at(&track.waits, moment.tick)
        .cloned()
        .flatten()
        .map(|wait| (format!("waits for {wait}"), theme::WARNING));
    let message = value_at(&track.messages, moment.tick).cloned().unwrap_or_default();
    let (text, colour) = wait.unwrap_or((message, theme::syntax::TEXT));
    ui.add_space(2.0);
    ui.add(Label::new(RichText::new(text + " ").color(colour)).truncate());
    ui.add_space(2.0);
}
