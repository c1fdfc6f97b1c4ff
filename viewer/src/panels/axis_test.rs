//! The plots of a step test and of a circularity test.

use std::f64::consts::TAU;

use bevy_egui::egui::{Color32, Ui};
use egui_plot::{HLine, Line, LineStyle, Plot as Chart};
use glam::DVec2;
use proveout_scenes::Plot;

use crate::recording::Recording;
use crate::responses::{Circle, StepResponse};
use crate::theme;

/// The middle of the deviations is drawn this many rings from the centre.
const MIDDLE_RING: f64 = 5.0;

pub fn show(ui: &mut Ui, recording: &Recording) {
    let index = |name: &String| recording.job.machine.axis_index(name).expect("checked on loading");
    match &recording.job.plot {
        Some(Plot::Step { axis, lines }) => {
            let curve = |(number, &line): (usize, &u32)| {
                Some((
                    format!("{axis}, line {line}"),
                    theme::channel(number),
                    StepResponse::recorded(recording, index(axis), line)?,
                ))
            };
            show_steps(ui, &lines.iter().enumerate().filter_map(curve).collect::<Vec<_>>());
        }
        Some(Plot::Circularity { axes, lines }) => {
            let circle = |&line: &u32| Circle::recorded(recording, [&axes.0, &axes.1].map(index), line);
            show_circles(ui, axes, &lines.iter().filter_map(circle).collect::<Vec<_>>());
        }
        None => {}
    }
}

fn still(name: &str) -> Chart<'_> {
    Chart::new(name)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_drag(false)
        .allow_boxed_zoom(false)
        .grid_color(theme::LINE)
}

pub fn show_steps(ui: &mut Ui, curves: &[(String, Color32, StepResponse)]) {
    for (name, colour, response) in curves {
        ui.colored_label(*colour, format!("{name}: {}", response.figures()));
    }
    let with_unit = |unit: &'static str| move |mark: egui_plot::GridMark, _: &_| format!("{:.0} {unit}", mark.value);
    let chart = still("step").x_axis_formatter(with_unit("ms")).y_axis_formatter(with_unit("%")).y_axis_min_width(40.0);
    chart.show(ui, |plot| {
        plot.hline(HLine::new("", 100.0).color(theme::MUTED).style(LineStyle::dashed_loose()));
        for (name, colour, response) in curves {
            plot.line(Line::new(name, response.0.clone()).color(*colour).width(1.6_f32));
        }
    });
}

fn show_circles(ui: &mut Ui, (first, second): &(String, String), circles: &[Circle]) {
    let Some((least, most)) = circles.iter().map(Circle::range).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
        return;
    };
    let mut scales = (0..7).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(power)));
    let per_ring = scales.find(|&scale| 4.0 * scale >= most - least).unwrap_or(f64::MAX);
    let middle = (least.midpoint(most) / per_ring).round() * per_ring;
    for (number, circle) in circles.iter().enumerate() {
        ui.colored_label(theme::channel(number), circle.figures());
    }
    ui.weak(format!(
        "{first} to the right, {second} up. Rings are {per_ring} µm apart, and the bright one is at {middle:+} µm."
    ));
    still("circle").data_aspect(1.0).show_axes(false).show_grid(false).show_x(false).show_y(false).show(ui, |plot| {
        for ring in -3..=3 {
            let point =
                |n: u32| (DVec2::from_angle(TAU * f64::from(n) / 120.0) * (MIDDLE_RING + f64::from(ring))).to_array();
            plot.line(Line::new("", (0..=120).map(point).collect::<Vec<_>>()).color(if ring == 0 {
                theme::FAINT
            } else {
                theme::LINE
            }));
        }
        for spoke in [DVec2::X, DVec2::Y].map(|spoke| spoke * (MIDDLE_RING + 3.0)) {
            plot.line(Line::new("", vec![(-spoke).to_array(), spoke.to_array()]).color(theme::LINE));
        }
        for (number, circle) in circles.iter().enumerate() {
            let points =
                circle.0.iter().map(|(spoke, own)| (spoke * (MIDDLE_RING + (own - middle) / per_ring)).to_array());
            plot.line(Line::new("", points.collect::<Vec<_>>()).color(theme::channel(number)).width(1.6_f32));
        }
    });
}
