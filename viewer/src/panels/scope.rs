//! Any axis's or spindle's signals over the timeline's range.

use std::collections::BTreeSet;
use std::ops::Range;

use bevy_egui::egui::{Color32, ComboBox, Ui};
use egui_plot::{Legend, Line, Plot, VLine};

use super::Moment;
use super::menu::lasting_menu;
use crate::recording::{Recording, Signal};
use crate::theme;

pub struct Scope {
    /// Counts the axes, then the spindles.
    readings: BTreeSet<usize>,
    signal: Signal,
}

impl Default for Scope {
    fn default() -> Self {
        Self { readings: BTreeSet::from([0, 1]), signal: Signal::Position }
    }
}

/// Its name, and its unit for an axis and for a spindle.
fn describe(signal: Signal) -> (&'static str, [&'static str; 2]) {
    match signal {
        Signal::Position => ("position", ["mm", "°"]),
        Signal::Speed => ("speed", ["mm/min", "rpm"]),
        Signal::FollowingError => ("following error", ["mm", "°"]),
        Signal::Load => ("load", ["%", "%"]),
    }
}

fn names(recording: &Recording) -> impl Iterator<Item = (usize, &String)> {
    let machine = &recording.job.machine;
    machine.axes.iter().map(|axis| &axis.name).chain(machine.spindles.iter().map(|spindle| &spindle.name)).enumerate()
}

impl Scope {
    pub fn show_choices(&mut self, ui: &mut Ui, moment: &Moment) {
        ui.separator();
        ComboBox::from_id_salt("signal").selected_text(describe(self.signal).0).show_ui(ui, |ui| {
            Signal::ALL
                .into_iter()
                .for_each(|signal| drop(ui.selectable_value(&mut self.signal, signal, describe(signal).0)));
        });
        lasting_menu(ui, "Axes", |ui| {
            for (reading, name) in names(moment.recording) {
                if ui.checkbox(&mut self.readings.contains(&reading), name).clicked() && !self.readings.remove(&reading)
                {
                    self.readings.insert(reading);
                }
            }
        });
    }

    pub fn show(&self, ui: &mut Ui, moment: &mut Moment, seconds: Range<f64>) {
        let (recording, columns) = (moment.recording, ui.available_width().max(1.0) as u64);
        let plot = Plot::new("scope")
            .legend(Legend::default())
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_drag(false)
            .allow_boxed_zoom(false);
        let plot = plot
            .allow_axis_zoom_drag(false)
            .y_axis_min_width(36.0)
            .grid_color(theme::LINE)
            .set_margin_fraction([0.0, 0.08].into());
        plot.include_x(seconds.start).include_x(seconds.end).show(ui, |plot| {
            for (index, (reading, name)) in
                names(recording).filter(|(reading, _)| self.readings.contains(reading)).enumerate()
            {
                let unit = describe(self.signal).1[usize::from(reading >= recording.job.machine.axes.len())];
                plot.line(
                    Line::new(format!("{name} in {unit}"), self.envelope(recording, reading, &seconds, columns))
                        .width(1.3_f32)
                        .color(theme::channel(index)),
                );
            }
            let now = recording.seconds_at(moment.tick);
            plot.vline(VLine::new("", now.clamp(seconds.start, seconds.end)).color(Color32::WHITE));
            if let Some(pointer) = plot.pointer_coordinate().filter(|_| plot.response().is_pointer_button_down_on()) {
                moment.playback.pause_at(pointer.x.min(recording.seconds()));
            }
        });
    }

    /// The least and the greatest value in each column of pixels, so that no peak is lost.
    fn envelope(&self, recording: &Recording, reading: usize, seconds: &Range<f64>, columns: u64) -> Vec<[f64; 2]> {
        let ([first, last], samples) =
            ([seconds.start, seconds.end].map(|end| recording.tick_at(end)), &recording.samples);
        let width = ((last - first) / columns).max(1).next_multiple_of(samples.ticks_per_row());
        let extremes = (first..=last).step_by(width as usize).flat_map(|start| {
            let ticks = (start..(start + width).min(last + 1)).step_by(samples.ticks_per_row() as usize);
            let points = ticks.map(|tick| [recording.seconds_at(tick), samples.signal(reading, self.signal, tick)]);
            let both = points.map(|point| (point, point)).reduce(|(low, high), (point, _)| {
                (if point[1] < low[1] { point } else { low }, if point[1] > high[1] { point } else { high })
            });
            both.into_iter().flat_map(|(low, high)| if low[0] < high[0] { [low, high] } else { [high, low] })
        });
        extremes.collect()
    }
}
