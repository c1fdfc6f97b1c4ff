//! The machine's own panel, for a live twin.

use bevy_egui::egui::{Button, Color32, ComboBox, DragValue, RichText, ScrollArea, Slider, TextEdit, Ui, vec2};
use proveout_channels::ChannelState;
use proveout_scenes::Intervention;
use proveout_twin::Operation;

use super::jog::Jog;
use super::{Moment, badge};
use crate::recording::Live;
use crate::session::Action;
use crate::theme;

const SIGNALS_SHOWN: usize = 8;

pub struct OperatorPanel {
    jog: Jog,
    manual_text: String,
    manual_channel: usize,
    manual_runs: u32,
    first_signal: usize,
}

impl Default for OperatorPanel {
    fn default() -> Self {
        Self { jog: Jog::default(), manual_text: String::new(), manual_channel: 0, manual_runs: 0, first_signal: 1 }
    }
}

impl OperatorPanel {
    pub fn show(&mut self, ui: &mut Ui, moment: &mut Moment, live: &Live) {
        let mut operations = Vec::new();
        show_buttons(ui, live, &mut operations);
        show_overrides(ui, live, &mut operations);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            heading(ui, "Jog");
            self.jog.show(ui, moment.recording, &mut operations);
            heading(ui, "MDI");
            self.show_manual_input(ui, live, &mut operations);
            heading(ui, "Inputs and outputs");
            self.show_signals(ui, live, &mut operations);
            for (state, data) in live.actuators.iter().zip(&moment.recording.job.machine.actuators) {
                let words = [["going off", "going on"], ["off", "on"]];
                ui.weak(format!("{}: {}", data.name, words[usize::from(state.has_arrived)][usize::from(state.is_on)]));
            }
            // Below everything, so that no button moves away from under the pointer.
            for (text, colour) in [(&live.alarm, theme::ERROR), (&live.refusal, theme::WARNING)] {
                text.iter().for_each(|text| drop(ui.colored_label(colour, text.chars().take(300).collect::<String>())));
            }
        });
        moment.actions.extend(operations.into_iter().map(Action::Operate));
    }

    fn show_manual_input(&mut self, ui: &mut Ui, live: &Live, operations: &mut Vec<Operation>) {
        let text = TextEdit::multiline(&mut self.manual_text).code_editor().desired_rows(2).hint_text("T1 D1\nG0 Z100");
        ui.add(text.desired_width(f32::INFINITY));
        ui.horizontal(|ui| {
            let name = |channel: usize| format!("channel {}", channel + 1);
            ComboBox::from_id_salt("manual channel").selected_text(name(self.manual_channel)).show_ui(ui, |ui| {
                (0..live.channels.len())
                    .for_each(|own| drop(ui.selectable_value(&mut self.manual_channel, own, name(own))));
            });
            if ui.add_enabled(!self.manual_text.trim().is_empty(), Button::new("Run these blocks")).clicked() {
                self.manual_runs += 1;
                let (name, text) = (format!("MDI {}", self.manual_runs), self.manual_text.clone());
                operations.push(Operation::Manual { channel: self.manual_channel, name, text });
            }
        });
    }

    fn show_signals(&mut self, ui: &mut Ui, live: &Live, operations: &mut Vec<Operation>) {
        let numbers = self.first_signal..self.first_signal + SIGNALS_SHOWN;
        for (name, states) in [("in", &live.inputs), ("out", &live.outputs)] {
            ui.horizontal(|ui| {
                (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (2.0, 0.0);
                ui.label(RichText::new(format!("{name:<3}")).monospace().weak());
                for number in numbers.clone() {
                    let lamp = Button::new(RichText::new(number.to_string()).monospace()).min_size(vec2(25.0, 0.0));
                    let off = if name == "in" { theme::RAISED } else { theme::WELL };
                    if ui.add(lamp.fill(if states[number] { theme::ACCENT } else { off })).clicked() && name == "in" {
                        operations.push(Operation::Intervene(Intervention::Input {
                            number: number as u32,
                            on: !states[number],
                        }));
                    }
                }
            });
        }
        ui.add(
            DragValue::new(&mut self.first_signal).range(0..=live.inputs.len() - SIGNALS_SHOWN).prefix("from number "),
        );
    }
}

fn heading(ui: &mut Ui, text: &str) {
    ui.separator();
    ui.label(text);
}

fn show_buttons(ui: &mut Ui, live: &Live, operations: &mut Vec<Operation>) {
    let rows = [
        [
            ("Cycle start", theme::GOOD, Operation::Intervene(Intervention::CycleStart)),
            ("Feed hold", theme::WARNING, Operation::Intervene(Intervention::FeedHold)),
        ],
        [
            ("Reset", theme::MUTED, Operation::Reset),
            ("Emergency stop", theme::ERROR, Operation::Intervene(Intervention::EmergencyStop)),
        ],
    ];
    for row in rows {
        ui.horizontal(|ui| {
            for (label, colour, operation) in row {
                let button =
                    Button::new(RichText::new(label).color(Color32::BLACK)).fill(colour).min_size(vec2(120.0, 30.0));
                operations.extend(ui.add(button).clicked().then_some(operation));
            }
        });
    }
    ui.horizontal_wrapped(|ui| {
        for (channel, &state) in live.channels.iter().enumerate() {
            let colour = match state {
                ChannelState::Ready => theme::MUTED,
                ChannelState::Running => theme::GOOD,
                ChannelState::Held | ChannelState::Waiting => theme::WARNING,
                ChannelState::Alarm => theme::ERROR,
            };
            badge(ui, &format!("CH{} {:<7}", channel + 1, state.name()), colour);
        }
    });
}

fn show_overrides(ui: &mut Ui, live: &Live, operations: &mut Vec<Operation>) {
    let overrides = [
        ("feed", live.operator.feed_share, 200.0, Intervention::Override as fn(f64) -> Intervention),
        ("spindle", live.operator.spindle_share, 120.0, Intervention::SpindleOverride),
    ];
    for (name, share, most, intervention) in overrides {
        let mut percent = (100.0 * share).round();
        if ui
            .add(Slider::new(&mut percent, 0.0..=most).step_by(5.0).fixed_decimals(0).suffix(" %").text(name))
            .changed()
        {
            operations.push(Operation::Intervene(intervention(percent)));
        }
    }
    if ui.add(Button::new("Single block").selected(live.operator.single_block)).clicked() {
        operations.push(Operation::SingleBlock(!live.operator.single_block));
    }
}
