//! The library's way to a running twin.

use crate::{Job, Report};

/// A machine that has begun a job.
pub struct Twin {
    twin: proveout_twin::Twin,
    job: proveout_scenes::Job,
    goes_on: bool,
}

/// An axis or a spindle at one instant, in mm of machine coordinates or in unwrapped degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// Where the control sends it.
    pub setpoint: f64,
    /// Where its encoder has it.
    pub actual: f64,
    /// In % of the rated torque.
    pub load: f64,
    /// A spindle's speed.
    pub rpm: Option<f64>,
}

impl Twin {
    /// Before its first cycle.
    pub fn new(job: &Job) -> Self {
        Self { twin: proveout_twin::Twin::new(&job.0), job: job.0.clone(), goes_on: true }
    }

    /// Runs one interpolation cycle. Returns false once the job has ended, and then does nothing more.
    pub fn step(&mut self) -> bool {
        self.goes_on = self.goes_on && self.twin.step();
        self.goes_on
    }

    /// Simulated so far.
    pub fn seconds(&self) -> f64 {
        self.twin.control().seconds()
    }

    /// By a name of the machine's, such as `X1` or `S1`.
    pub fn reading(&self, name: &str) -> Option<Reading> {
        let reading = self.twin.readings().get(self.job.machine.servo_index(name)?)?;
        Some(Reading { setpoint: reading.setpoint, actual: reading.actual, load: reading.load, rpm: reading.rpm })
    }

    /// The file and the line that a channel is in, or was in last. Channels count from 1.
    pub fn block(&self, channel: usize) -> Option<(&str, u32)> {
        let index = channel.checked_sub(1).filter(|&index| index < self.job.machine.channels.len())?;
        self.twin.control().place(index).map(|place| (place.source.name(), place.line))
    }

    /// A job that has not ended yet does not pass.
    pub fn finish(self) -> Report {
        Report::new(&self.job, &self.twin.finish())
    }
}
