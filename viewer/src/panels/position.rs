//! One channel's position display, as on a control.

use bevy_egui::egui::{Align2, FontId, Label, RichText, Sense, Ui, pos2, vec2};
use proveout_dialects::{Feed, ModalState};

use super::Moment;
use crate::recording::{Signal, Track, value_at};
use crate::theme;

const ROW_HEIGHT: f32 = 20.0;
/// Where each column of numbers ends, as a share of the width.
const COLUMNS: [(f32, &str); 3] = [(0.46, "workpiece"), (0.74, "machine"), (1.0, "to go")];

pub fn show(ui: &mut Ui, moment: &Moment, track: &Track) {
    let Some(modal) = value_at(&track.modal_states, moment.tick) else { return };
    show_axes(ui, moment, track, modal);
    let (machine, samples) = (&moment.recording.job.machine, &moment.recording.samples);
    let tool = modal.tool.map_or("none".to_owned(), |(number, edge)| {
        let name = machine
            .turret_of(track.channel)
            .and_then(|turret| machine.turrets[turret].tool(number))
            .map_or("", |tool| &tool.name);
        format!("{number} {name} D{edge}")
    });
    let axes = machine.geometry_axes(track.channel).into_iter().flatten();
    let speed = axes.fold(0.0, |speed: f64, axis| speed.hypot(samples.signal(axis, Signal::Speed, moment.tick)));
    let programmed = match modal.feed {
        Some(Feed::PerRevolution(feed)) => format!(" ({feed:.3}/rev)"),
        Some(Feed::PerMinute(feed)) => format!(" ({feed:.0})"),
        Some(Feed::Rapid) | None => String::new(),
    };
    let rpm = samples.signal(machine.axes.len() + modal.master_spindle, Signal::Speed, moment.tick).round() + 0.0;
    let spindle = &machine.spindles[modal.master_spindle].name;
    for (address, value) in
        [("T", tool), ("F", format!("{speed:.0} mm/min{programmed}")), (spindle, format!("{rpm} rpm"))]
    {
        ui.horizontal(|ui| {
            ui.label(RichText::new(format!("{address:<2}")).monospace().weak());
            ui.add(Label::new(RichText::new(value).monospace()).truncate());
        });
    }
    let zero = match u32::from(modal.zero_number) {
        number @ 1..=4 => format!("G{}", 53 + number),
        number => format!("G{}", 500 + number),
    };
    let (first, second) = modal.functions.split_at(modal.functions.len() - 3);
    for row in [format!("{zero} {}", first.join(" ")), second.join(" ")] {
        ui.add(Label::new(RichText::new(row).monospace().size(10.5).color(theme::syntax::G_FUNCTION)).truncate());
    }
}

fn show_axes(ui: &mut Ui, moment: &Moment, track: &Track, modal: &ModalState) {
    let (samples, geometry) = (&moment.recording.samples, moment.recording.job.machine.geometry_axes(track.channel));
    let axes: Vec<(usize, usize)> = (0..3).filter_map(|index| Some((index, geometry[index]?))).collect();
    let (area, _) =
        ui.allocate_exact_size(vec2(ui.available_width(), 20.0 + ROW_HEIGHT * axes.len() as f32), Sense::hover());
    let (painter, inner) = (ui.painter_at(area), area.shrink2(vec2(6.0, 3.0)));
    painter.rect_filled(area, 4.0, theme::WELL);
    let right_of = |share: f32| inner.left() + share * inner.width();
    for (share, heading) in COLUMNS {
        painter.text(
            pos2(right_of(share), inner.top()),
            Align2::RIGHT_TOP,
            heading,
            FontId::proportional(10.5),
            theme::MUTED,
        );
    }
    let target = value_at(&track.targets, moment.tick).copied().flatten();
    for (row, (index, axis)) in axes.into_iter().enumerate() {
        let (y, position) =
            (inner.top() + 24.0 + ROW_HEIGHT * row as f32, samples.signal(axis, Signal::Position, moment.tick));
        let (name, scale) =
            if index == 0 && modal.x_is_diameter { ("XØ", 2.0) } else { (["X", "Y", "Z"][index], 1.0) };
        let to_go = target.map_or(0.0, |target| target[index] - samples.setpoint(axis, moment.tick));
        painter.text(
            pos2(inner.left(), y),
            Align2::LEFT_CENTER,
            name,
            FontId::monospace(14.0),
            theme::channel(track.channel),
        );
        let cells = [
            ((position - modal.origin[index]) * scale, 16.0, theme::TEXT),
            (position, 11.5, theme::MUTED),
            (to_go * scale, 11.5, theme::MUTED),
        ];
        for ((share, _), (value, size, colour)) in COLUMNS.into_iter().zip(cells) {
            let text = format!("{:.3}", (value * 1000.0).round() / 1000.0 + 0.0);
            painter.text(pos2(right_of(share), y), Align2::RIGHT_CENTER, text, FontId::monospace(size), colour);
        }
    }
}
