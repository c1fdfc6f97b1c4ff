//! A feed axis: a position loop with feed-forward around a speed loop, and the way from the motor to the slide.

use super::SpeedLoop;
use crate::{Axis, Drive};

/// An axis this close to a setpoint that stands is there, in mm.
const ARRIVED_WITHIN: f64 = 1e-7;
/// A loop is stable if its answer to a step shrinks from one span of this many seconds to the next.
const TRIAL_SECONDS: f64 = 1.0;

/// In mm and seconds.
#[derive(Clone, Debug)]
pub struct AxisLoop {
    pub motor: SpeedLoop,
    /// Beyond the spring and the backlash.
    pub slide: f64,
    /// The motor's angle, as travel.
    shaft: f64,
    setpoint: f64,
    /// The setpoint delayed like the speed loop, which is what feed-forward can reach without overshoot.
    delayed_setpoint: f64,
    /// What feed-forward gave in the last cycle.
    speed_ahead: f64,
    /// Position and speed of the same loop with an ideal motor, for contour monitoring.
    model: (f64, f64),
    is_pressing: bool,
    samples_per_cycle: u32,
    gain: f64,
    mm_per_radian: f64,
    half_backlash: f64,
    measures_slide: bool,
    torque_feed_forward: f64,
}

impl AxisLoop {
    /// At rest there.
    pub fn new(axis: &Axis, position: f64, cycle: f64) -> Self {
        let samples = axis.position_cycle.map_or((cycle / Drive::LONGEST_STEP).ceil(), |own| (cycle / own).round());
        Self {
            motor: SpeedLoop::of_axis(axis, cycle / samples),
            slide: position,
            shaft: position,
            setpoint: position,
            delayed_setpoint: position,
            speed_ahead: 0.0,
            model: (position, 0.0),
            is_pressing: false,
            samples_per_cycle: samples as u32,
            gain: axis.position_gain(),
            mm_per_radian: axis.pitch / std::f64::consts::TAU,
            half_backlash: axis.backlash / 2.0,
            measures_slide: axis.direct_measuring,
            torque_feed_forward: axis.torque_feed_forward,
        }
    }

    pub fn encoder(&self) -> f64 {
        if self.measures_slide { self.slide } else { self.shaft }
    }

    /// How far it is from where an unloaded drive would be.
    pub fn contour_deviation(&self) -> f64 {
        (self.encoder() - self.model.0).abs()
    }

    /// It stands there against an obstacle, with that torque.
    pub fn press_at(&mut self, position: f64, torque: f64) {
        self.motor.stall(torque.copysign(self.motor.torque));
        (self.shaft, self.slide, self.is_pressing) = (position, position, true);
        self.accept_position();
    }

    /// One cycle, at whose end the setpoint is `target`.
    pub fn follow(&mut self, target: f64, feed_forward: bool, torque_limit: f64) {
        if std::mem::take(&mut self.is_pressing) {
            self.motor.stall(0.0);
        }
        let travel = target - self.setpoint;
        if travel == 0.0 && (self.encoder() - target).abs() < ARRIVED_WITHIN && self.motor.is_settled_at(0.0) {
            return;
        }
        // A copy stays in registers.
        let mut own = self.clone();
        let SpeedLoop { steps, step, lag_share, .. } = own.motor;
        let (steps_per_cycle, radians_per_mm) = (f64::from(own.samples_per_cycle * steps), own.mm_per_radian.recip());
        let travel_per_step = travel / steps_per_cycle;
        let (speed_ahead, undelayed_share) =
            if feed_forward { (travel_per_step / step, own.torque_feed_forward) } else { (0.0, 1.0) };
        let speed_per_step = own.torque_feed_forward * (speed_ahead - own.speed_ahead) / steps_per_cycle;
        let acceleration = speed_per_step / step * radians_per_mm;
        for _ in 0..own.samples_per_cycle {
            let wanted = own.setpoint + (own.delayed_setpoint - own.setpoint) * (1.0 - undelayed_share);
            let command = (own.gain * (wanted - own.encoder()) + speed_ahead) * radians_per_mm;
            let models_command = own.gain * (wanted - own.model.0) + speed_ahead;
            for _ in 0..steps {
                own.motor.advance(command, acceleration, torque_limit);
                own.move_slide();
                own.model.1 += (models_command - own.model.1) * lag_share + speed_per_step;
                own.model.0 += own.model.1 * step;
                own.setpoint += travel_per_step;
                own.delayed_setpoint += (own.setpoint - own.delayed_setpoint) * lag_share;
            }
        }
        *self = Self { setpoint: target, speed_ahead, ..own };
    }

    /// One cycle with the position loop open, in which `step` drives the motor.
    pub fn run_open(&mut self, mut step: impl FnMut(&mut SpeedLoop)) {
        for _ in 0..self.samples_per_cycle * self.motor.steps {
            step(&mut self.motor);
            self.move_slide();
        }
        self.accept_position();
    }

    fn accept_position(&mut self) {
        let position = self.encoder();
        (self.setpoint, self.delayed_setpoint, self.model, self.speed_ahead) =
            (position, position, (position, 0.0), 0.0);
    }

    #[inline]
    fn move_slide(&mut self) {
        self.shaft += self.motor.speed * (self.mm_per_radian * self.motor.step);
        let nut = self.shaft - self.motor.twist() * self.mm_per_radian;
        self.slide = self.slide.max(nut - self.half_backlash).min(nut + self.half_backlash);
    }

    /// Without what is not linear: friction, backlash and the torque limit.
    pub(crate) fn is_stable(axis: &Axis, cycle: f64) -> bool {
        let linear =
            Axis { backlash: 0.0, drive: Drive { coulomb_friction: 0.0, ..axis.drive.clone() }, ..axis.clone() };
        let mut trial = Self::new(&linear, 0.0, cycle);
        let mut largest_error = || {
            let errors = (0..(TRIAL_SECONDS / cycle) as u32).map(|_| {
                trial.follow(1.0, false, f64::INFINITY);
                (trial.slide - 1.0).abs() + (trial.shaft - 1.0).abs()
            });
            errors.max_by(f64::total_cmp).unwrap_or(0.0)
        };
        // The first span still holds the step itself.
        let [_, early, late] = std::array::from_fn(|_| largest_error());
        (late < early || late < 10.0 * ARRIVED_WITHIN) && trial.shaft.is_finite()
    }
}
