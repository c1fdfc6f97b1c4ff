//! An actuator on its way between off and on.

use glam::DVec3;
use proveout_machines::Actuator;

use crate::nc::Nc;

/// A body that meets the part is held this far short of it, in mm.
const SHORT_OF_PART: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ActuatorState {
    /// As it has been told.
    pub is_on: bool,
    pub has_arrived: bool,
    /// These three are shares of its stroke: where it is, where it ends when it is on, and its way in each cycle.
    share: f64,
    end: f64,
    rate: f64,
}

impl ActuatorState {
    pub(super) fn new(data: &Actuator, nc: &mut Nc) -> Self {
        let state =
            Self { is_on: data.starts_on, has_arrived: true, share: data.starts_on.into(), end: 1.0, rate: 0.0 };
        state.signal(data, nc);
        state
    }

    pub(super) fn switch(&mut self, is_on: bool, cycles: f64) {
        if self.is_on != is_on {
            (self.is_on, self.has_arrived, self.end, self.rate) = (is_on, false, 1.0, (cycles - 2.0).max(1.0).recip());
        }
    }

    pub(super) fn advance(&mut self, data: &Actuator, nc: &mut Nc) {
        // It arrives a cycle after its body, so that a touch on the last step is still taken back.
        let target = if self.is_on { self.end } else { 0.0 };
        self.has_arrived = self.share == target;
        self.share =
            if self.is_on { (self.share + self.rate).min(target) } else { (self.share - self.rate).max(target) };
        self.signal(data, nc);
    }

    /// Its body has met the part after that way, and goes no further.
    pub(crate) fn rest_on_part(&mut self, way: f64, data: &Actuator) {
        self.end = ((way - SHORT_OF_PART) / DVec3::from(data.stroke).length()).clamp(0.0, self.end);
    }

    /// How far its body has moved.
    pub(super) fn way(&self, data: &Actuator) -> f64 {
        self.share * DVec3::from(data.stroke).length()
    }

    fn signal(&self, data: &Actuator, nc: &mut Nc) {
        data.output.into_iter().for_each(|number| nc.set_output(number, self.is_on));
        data.input.into_iter().for_each(|number| nc.set_input(number, self.is_on && self.has_arrived));
    }
}
