//! Play, pause, step and speed.

use bevy_egui::egui::{Align, Button, Key, Layout, Modifiers, RichText, Sense, Slider, Ui, vec2};
use proveout_channels::Activity;
use proveout_source::clock;

use super::{Moment, findings};
use crate::playback::SPEEDS;
use crate::theme;

type Command = fn(&mut Moment);

/// Each with its button, its key and what it does.
const COMMANDS: [(&str, Key, &str, Command); 6] = [
    ("⏮", Key::Home, "To the start", |moment| moment.playback.pause_at(0.0)),
    ("⏪", Key::ArrowLeft, "Back one block", |moment| moment.playback.previous_block(moment.recording)),
    ("▶", Key::Space, "Play or pause", |moment| moment.playback.toggle(moment.recording)),
    ("⏩", Key::ArrowRight, "On to the next block", |moment| moment.playback.next_block(moment.recording)),
    ("⏭", Key::End, "To the end", |moment| moment.playback.pause_at(moment.recording.seconds())),
    ("Next finding", Key::N, "Go to the next finding", |moment| {
        moment.playback.next_finding(moment.recording).into_iter().for_each(|index| findings::go_to(index, moment));
    }),
];

pub fn follow_keys(ui: &Ui, moment: &mut Moment) {
    let presses = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
    for (_, key, _, command) in COMMANDS {
        (0..presses(key)).for_each(|_| command(moment));
    }
    moment.playback.change_speed((presses(Key::Plus) + presses(Key::Equals)) as isize - presses(Key::Minus) as isize);
    moment.playback.single_block ^= presses(Key::B) > 0;
}

pub fn show(ui: &mut Ui, moment: &mut Moment) {
    ui.horizontal(|ui| {
        for (label, key, purpose, command) in COMMANDS {
            let button = match key {
                Key::Space => Button::new(if moment.playback.is_playing { "⏸" } else { label })
                    .fill(theme::ACCENT)
                    .min_size(vec2(44.0, 0.0)),
                _ => Button::new(label),
            };
            if ui.add(button).on_hover_text(format!("{purpose} ({})", key.name())).clicked() {
                command(moment);
            }
        }
        if moment.recording.live.is_none() {
            switch(ui, &mut moment.playback.single_block, "Single block");
        }
        ui.add_space(8.0);
        let speed = Slider::new(&mut moment.playback.speed, SPEEDS[0]..=SPEEDS[SPEEDS.len() - 1])
            .logarithmic(true)
            .suffix("×")
            .max_decimals(1);
        ui.add(speed).on_hover_text("Speed (+ and -)");
        ui.add_space(8.0);
        ui.label(RichText::new(clock(moment.recording.seconds_at(moment.tick))).monospace().size(15.0));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for activity in Activity::ALL.into_iter().rev().take(ui.available_width() as usize / 72) {
                ui.label(RichText::new(activity.name()).small().weak());
                let (swatch, _) = ui.allocate_exact_size(vec2(9.0, 9.0), Sense::hover());
                ui.painter().rect_filled(swatch, 2.0, theme::activity(activity));
            }
        });
    });
}

/// A button that stays lit while it is on.
pub fn switch(ui: &mut Ui, is_on: &mut bool, label: &str) {
    *is_on ^= ui.add(Button::new(label).selected(*is_on)).clicked();
}
