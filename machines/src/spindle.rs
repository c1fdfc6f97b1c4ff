//! Work spindles and live-tool drives.

use proveout_source::{Check, Flaw};
use serde::Deserialize;

use crate::Drive;

pub const RADIANS_PER_SECOND_PER_RPM: f64 = std::f64::consts::TAU / 60.0;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spindle {
    /// `S` and the number by which programs call it.
    pub name: String,
    /// The number of the channel that holds it at the start.
    pub channel: usize,
    pub max_rpm: f64,
    /// kW
    pub max_power: f64,
    pub drive: Drive,
}

impl Spindle {
    pub fn number(&self) -> Option<u32> {
        self.name.strip_prefix('S')?.parse().ok().filter(|&number| number > 0)
    }

    /// The most torque in N·m: constant up to the corner speed, then at constant power.
    pub fn torque_at(&self, rpm: f64) -> f64 {
        self.drive.max_torque.min(self.max_power * 1000.0 / (rpm.abs() * RADIANS_PER_SECOND_PER_RPM))
    }

    pub(crate) fn check(&self, check: &Check) -> Result<(), Flaw> {
        check.that(self.number().is_some(), "name", "must be S and a number from 1, such as S1")?;
        check.range("max_rpm", self.max_rpm, 1.0..=1e6)?;
        check.range("max_power", self.max_power, 0.001..=1e4)?;
        self.drive.check(check)?;
        let friction = self.drive.damping() * self.max_rpm * RADIANS_PER_SECOND_PER_RPM;
        let cause = "and `max_power` must leave twice the torque that friction takes at `max_rpm`";
        check.that(self.torque_at(self.max_rpm) >= 2.0 * friction, "max_torque", cause)
    }
}
