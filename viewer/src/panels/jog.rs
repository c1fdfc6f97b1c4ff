//! Moving the axes by hand.

use bevy_egui::egui::{Button, ComboBox, DragValue, Grid, RichText, Ui, vec2};
use proveout_twin::Operation;

use crate::recording::{Recording, Signal};

/// In mm or degrees. The first moves for as long as the key is held.
const STEPS: [f64; 5] = [f64::INFINITY, 10.0, 1.0, 0.1, 0.01];

pub struct Jog {
    step: f64,
    /// mm/min
    feed: f64,
    /// The axis and the direction of the key that is down.
    held: Option<(usize, f64)>,
}

impl Default for Jog {
    fn default() -> Self {
        Self { step: STEPS[0], feed: 3000.0, held: None }
    }
}

impl Jog {
    pub fn show(&mut self, ui: &mut Ui, recording: &Recording, operations: &mut Vec<Operation>) {
        ui.horizontal(|ui| {
            let name = |step: f64| if step.is_finite() { format!("by {step}") } else { "while held".to_owned() };
            ComboBox::from_id_salt("jog step").selected_text(name(self.step)).show_ui(ui, |ui| {
                STEPS.into_iter().for_each(|step| drop(ui.selectable_value(&mut self.step, step, name(step))));
            });
            ui.add(DragValue::new(&mut self.feed).range(1.0..=60_000.0).speed(20).fixed_decimals(0).suffix(" mm/min"));
        });
        let mut held = None;
        Grid::new("jog").spacing([6.0, 2.0]).show(ui, |ui| {
            for (axis, data) in recording.job.machine.axes.iter().enumerate() {
                ui.monospace(&data.name);
                for (label, sense) in [("−", -1.0), ("+", 1.0)] {
                    let key = ui.add(Button::new(label).min_size(vec2(48.0, 0.0)));
                    if !self.step.is_finite() && key.is_pointer_button_down_on() {
                        held = Some((axis, sense));
                    } else if self.step.is_finite() && key.clicked() {
                        operations.push(Operation::Jog { axis, way: sense * self.step, feed: self.feed });
                    }
                }
                let position = recording.samples.signal(axis, Signal::Position, recording.ticks);
                ui.label(RichText::new(format!("{position:9.3}")).monospace());
                ui.end_row();
            }
        });
        if held != self.held {
            operations.extend(self.held.map(|(axis, _)| Operation::EndJog(axis)));
            operations.extend(held.map(|(axis, sense)| Operation::Jog {
                axis,
                way: sense * self.step,
                feed: self.feed,
            }));
            self.held = held;
        }
    }
}
