//! Editing an axis's drive data, with its answer to a step before and after.

use std::sync::Arc;

use bevy_egui::egui::{Button, ComboBox, DragValue, Grid, ScrollArea, Ui};
use proveout_machines::{Axis, Machine};

use super::{Moment, axis_test};
use crate::responses::StepResponse;
use crate::session::Action;
use crate::theme;

/// Its name in the machine file, what dragging by a pixel adds, and its value.
type Field = (&'static str, f64, fn(&Axis) -> f64);

const FIELDS: [Field; 11] = [
    ("kv", 0.02, |axis| axis.kv),
    ("speed_lag", 0.0001, |axis| axis.drive.speed_lag),
    ("inertia", 0.0001, |axis| axis.drive.inertia),
    ("max_torque", 0.2, |axis| axis.drive.max_torque),
    ("coulomb_friction", 0.02, |axis| axis.drive.coulomb_friction),
    ("backlash", 0.001, |axis| axis.backlash),
    ("resonance", 0.5, |axis| axis.resonance.unwrap_or(0.0)),
    ("resonance_damping", 0.001, |axis| axis.resonance_damping),
    ("load_share", 0.005, |axis| axis.load_share),
    ("direct_measuring", 1.0, |axis| axis.direct_measuring.into()),
    ("torque_feed_forward", 0.01, |axis| axis.torque_feed_forward),
];

#[derive(Default)]
pub struct Tuning {
    axis: usize,
    edit: Option<Edit>,
}

struct Edit {
    /// As it was when the edit began. It stays the "before" when the edit is applied.
    machine: Arc<Machine>,
    job: String,
    axis: usize,
    values: [f64; FIELDS.len()],
    /// The axis with those values, or why it can't have them.
    tuned: Result<Axis, String>,
}

impl Edit {
    fn data(&self) -> Vec<(&'static str, f64)> {
        FIELDS.iter().map(|field| field.0).zip(self.values).collect()
    }

    fn try_values(&mut self) {
        let (mut machine, name) = ((*self.machine).clone(), &self.machine.axes[self.axis].name);
        let data: Vec<(String, f64)> =
            self.data().iter().map(|(field, value)| (format!("{name}.{field}"), *value)).collect();
        self.tuned = machine.set(&data).map(|()| machine.axes.swap_remove(self.axis)).map_err(|(_, cause)| cause);
    }
}

impl Tuning {
    pub fn show_choices(&mut self, ui: &mut Ui, moment: &mut Moment) {
        let job = &moment.recording.job;
        self.axis = self.axis.min(job.machine.axes.len() - 1);
        ui.separator();
        ComboBox::from_id_salt("tuned axis").width(44.0).selected_text(&job.machine.axes[self.axis].name).show_ui(
            ui,
            |ui| {
                for (index, axis) in job.machine.axes.iter().enumerate() {
                    ui.selectable_value(&mut self.axis, index, &axis.name);
                }
            },
        );
        self.edit
            .take_if(|edit| edit.axis != self.axis || edit.job != job.name || edit.machine.name != job.machine.name);
        let axis = &job.machine.axes[self.axis];
        let edit = self.edit.get_or_insert_with(|| Edit {
            machine: Arc::clone(&job.machine),
            job: job.name.clone(),
            axis: self.axis,
            values: FIELDS.map(|(.., value)| value(axis)),
            tuned: Ok(axis.clone()),
        });
        let button = ui.add_enabled(edit.tuned.is_ok(), Button::new("Apply"));
        if button.on_hover_text("To the twin, and not to the machine file").clicked() {
            moment.actions.push(Action::Tune(self.axis, edit.data()));
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let Some(edit) = &mut self.edit else { return };
        let before = edit.values;
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(215.0);
                ScrollArea::vertical()
                    .show(ui, |ui| Grid::new("drive data").spacing([6.0, 2.0]).show(ui, |ui| show_fields(ui, edit)));
            });
            if edit.values != before {
                edit.try_values();
            }
            ui.vertical(|ui| {
                let curve = |name: &str, colour, axis| {
                    (name.to_owned(), colour, StepResponse::predicted(axis, edit.machine.ipo_cycle))
                };
                let mut curves = vec![curve("before", theme::MUTED, &edit.machine.axes[edit.axis])];
                match &edit.tuned {
                    Ok(axis) => curves.push(curve("after", theme::channel(0), axis)),
                    Err(cause) => drop(ui.colored_label(theme::ERROR, cause)),
                }
                axis_test::show_steps(ui, &curves);
            });
        });
    }
}

fn show_fields(ui: &mut Ui, edit: &mut Edit) {
    for (&(name, speed, _), value) in FIELDS.iter().zip(&mut edit.values) {
        ui.monospace(name);
        if name == "direct_measuring" {
            let mut is_on = *value == 1.0;
            ui.checkbox(&mut is_on, "");
            *value = is_on.into();
        } else {
            ui.add(DragValue::new(value).speed(speed).range(0.0..=f64::MAX));
        }
        ui.end_row();
    }
}
