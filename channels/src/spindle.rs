//! A spindle's speed setpoint, ramped along its torque and power curve.

use std::f64::consts::TAU;

use proveout_dialects::{Rotation, Speed};
use proveout_machines::{RADIANS_PER_SECOND_PER_RPM, Spindle};

/// A spindle that turns more slowly stands.
pub const STANDSTILL_RPM: f64 = 0.1;
/// The ramp leaves the rest of the torque to the speed loop.
const RAMP_TORQUE_SHARE: f64 = 0.95;
/// A spindle within this share of its programmed speed is at speed.
const AT_SPEED_TOLERANCE: f64 = 0.1;

#[derive(Clone, Debug)]
pub struct SpindleSetpoint {
    /// Signed, and ramped.
    pub rpm: f64,
    /// Unwrapped degrees.
    pub angle: f64,
    /// The channel that holds it.
    pub owner: usize,
    pub(crate) rotation: Rotation,
    speed: Speed,
    programmed_rpm: f64,
}

impl SpindleSetpoint {
    pub(crate) fn new(spindle: &Spindle) -> Self {
        let owner = spindle.channel - 1;
        Self { rpm: 0.0, angle: 0.0, owner, rotation: Rotation::Stop, speed: Speed::Rpm(0.0), programmed_rpm: 0.0 }
    }

    /// Where the ramp is heading, signed.
    pub fn target_rpm(&self) -> f64 {
        match self.rotation {
            Rotation::Forward => self.programmed_rpm,
            Rotation::Reverse => -self.programmed_rpm,
            Rotation::Stop => 0.0,
        }
    }

    pub(crate) fn is_at_speed(&self, actual_rpm: f64) -> bool {
        (actual_rpm - self.target_rpm()).abs() < STANDSTILL_RPM.max(AT_SPEED_TOLERANCE * self.target_rpm().abs())
    }

    pub(crate) fn set_speed(&mut self, speed: Speed, x_position: f64) {
        self.speed = speed;
        match speed {
            Speed::Rpm(rpm) => self.programmed_rpm = rpm,
            Speed::Keep { most_rpm } => self.programmed_rpm = self.programmed_rpm.min(most_rpm),
            Speed::Cutting { .. } => self.follow(x_position),
        }
    }

    pub(crate) fn follows_radius(&self) -> bool {
        matches!(self.speed, Speed::Cutting { .. })
    }

    /// Under a constant cutting speed, takes the speed for that position of the channel's X axis.
    pub(crate) fn follow(&mut self, x_position: f64) {
        if let Speed::Cutting { metres_per_minute, centre, least_rpm, most_rpm } = self.speed {
            let circumference = (TAU * (x_position - centre).abs()).max(f64::EPSILON);
            self.programmed_rpm = (metres_per_minute * 1000.0 / circumference).clamp(least_rpm, most_rpm);
        }
    }

    /// As at the end of its owner's program.
    pub(crate) fn reset(&mut self) {
        (self.rotation, self.speed) = (Rotation::Stop, Speed::Rpm(self.programmed_rpm));
    }

    pub(crate) fn advance(&mut self, spindle: &Spindle, cycle: f64) {
        let wanted = self.target_rpm() - self.rpm;
        if wanted != 0.0 {
            let friction = spindle.drive.damping() * self.rpm * RADIANS_PER_SECOND_PER_RPM * wanted.signum();
            let torque = RAMP_TORQUE_SHARE * spindle.torque_at(self.rpm) - friction;
            let step = torque / spindle.drive.inertia * cycle / RADIANS_PER_SECOND_PER_RPM;
            self.rpm = if step >= wanted.abs() { self.target_rpm() } else { self.rpm + step.copysign(wanted) };
        }
        self.angle += self.rpm * 6.0 * cycle;
    }
}
