//! A spindle under speed control.

use bevy::prelude::*;
use proveout_machines::{RADIANS_PER_SECOND_PER_RPM, Spindle};

use super::speed_loop::SpeedLoop;

#[derive(Component)]
pub(crate) struct SpindleDrive {
    pub index: usize,
    /// Unwrapped radians.
    pub angle: f64,
    motor: SpeedLoop,
    /// The speed setpoint at the end of the last cycle, in rad/s.
    command: f64,
}

impl SpindleDrive {
    pub fn new(index: usize, spindle: &Spindle, cycle: f64) -> Self {
        Self { index, angle: 0.0, command: 0.0, motor: SpeedLoop::new(&spindle.drive, cycle) }
    }

    pub fn rpm(&self) -> f64 {
        self.motor.speed / RADIANS_PER_SECOND_PER_RPM
    }

    pub fn torque(&self) -> f64 {
        self.motor.torque
    }

    pub fn follow(&mut self, rpm: f64, spindle: &Spindle) {
        let (command, SpeedLoop { steps_per_cycle, step, .. }) = (rpm * RADIANS_PER_SECOND_PER_RPM, self.motor.clone());
        let previous = std::mem::replace(&mut self.command, command);
        if self.motor.is_settled_at(command) {
            self.motor.speed = command;
            self.angle += command * step * f64::from(steps_per_cycle);
            return;
        }
        let torque_limit = spindle.torque_at(self.rpm());
        for done in 1..=steps_per_cycle {
            self.motor
                .advance(previous + (command - previous) * f64::from(done) / f64::from(steps_per_cycle), torque_limit);
            self.angle += self.motor.speed * step;
        }
    }
}
