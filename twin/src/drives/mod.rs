//! Axes and spindles follow their setpoints.

mod axis;
mod speed_loop;
mod spindle;

pub(crate) use axis::AxisDrive;
use bevy::prelude::*;
use proveout_scenes::Job;
use proveout_source::{Finding, Kind};
use spindle::SpindleDrive;

use crate::nc::{Encoders, Log, Nc};
use crate::twin::{Ipo, Running};

/// An axis or a spindle at the end of a cycle, in mm or unwrapped degrees.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    pub setpoint: f64,
    pub actual: f64,
    /// % of the rated torque.
    pub load: f64,
    /// Of a spindle, signed.
    pub rpm: Option<f64>,
}

#[derive(Resource, Deref, DerefMut)]
pub(crate) struct Readings(Vec<Reading>);

pub(crate) fn install(job: &Job, world: &mut World, cycle: &mut Schedule) {
    let machine = &job.machine;
    for (index, axis) in machine.axes.iter().enumerate() {
        world.spawn((Name::new(axis.name.clone()), AxisDrive::new(index, axis, machine.ipo_cycle)));
    }
    for (index, spindle) in machine.spindles.iter().enumerate() {
        world.spawn((Name::new(spindle.name.clone()), SpindleDrive::new(index, spindle, machine.ipo_cycle)));
    }
    let axes = machine.axes.iter().map(|axis| Reading { setpoint: axis.home, actual: axis.home, ..default() });
    let spindles = machine.spindles.iter().map(|_| Reading { rpm: Some(0.0), ..default() });
    world.insert_resource(Readings(axes.chain(spindles).collect()));
    cycle.add_systems((move_axes, turn_spindles).chain().in_set(Ipo::Drive));
}

fn move_axes(
    mut drives: Query<&mut AxisDrive>,
    (job, nc): (Res<Running>, Res<Nc>),
    (mut encoders, mut readings, mut log): (ResMut<Encoders>, ResMut<Readings>, ResMut<Log>),
) {
    for mut drive in &mut drives {
        let (axis, setpoint) = (&job.machine.axes[drive.index], &nc.setpoints().axes[drive.index]);
        drive.follow(setpoint, axis);
        encoders.axis_positions[drive.index] = drive.position;
        let load = 100.0 * drive.torque().abs() / axis.drive.rated_torque;
        readings[drive.index] = Reading { setpoint: setpoint.position, actual: drive.position, load, rpm: None };
        if drive.contour_deviation() > axis.contour_tolerance {
            let message = format!(
                "{} can't follow its setpoint: it is more than {} mm off its expected position, at {:.1} of {} N·m",
                axis.name,
                axis.contour_tolerance,
                drive.torque().abs(),
                axis.drive.max_torque
            );
            log.add(Finding::new(Kind::Drive, nc.seconds(), message, nc.blocks_of([setpoint.owner])));
        }
    }
}

fn turn_spindles(
    mut drives: Query<&mut SpindleDrive>,
    (job, nc): (Res<Running>, Res<Nc>),
    (mut encoders, mut readings): (ResMut<Encoders>, ResMut<Readings>),
) {
    for mut drive in &mut drives {
        let (spindle, setpoint) = (&job.machine.spindles[drive.index], &nc.setpoints().spindles[drive.index]);
        drive.follow(setpoint.rpm, spindle);
        encoders.spindle_rpm[drive.index] = drive.rpm();
        let load = 100.0 * drive.torque().abs() / spindle.drive.rated_torque;
        readings[job.machine.axes.len() + drive.index] =
            Reading { setpoint: setpoint.angle, actual: drive.angle.to_degrees(), load, rpm: Some(drive.rpm()) };
    }
}
