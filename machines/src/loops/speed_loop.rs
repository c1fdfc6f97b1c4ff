//! A motor under PI speed control, with a current lag, a torque limit, inertia, friction, and perhaps an elastic load.

use std::f64::consts::TAU;

use crate::{Axis, Drive};

/// The integral action's time, in speed-loop time constants.
const RESET_TIME: f64 = 4.0;
/// Differences of speed (rad/s) and of torque (N·m) below this are none.
const SETTLED_WITHIN: f64 = 1e-6;

/// In rad/s and N·m.
#[derive(Clone, Copy, Debug)]
pub struct SpeedLoop {
    pub speed: f64,
    pub torque: f64,
    /// What a cut takes. It brakes like friction.
    pub cutting_torque: f64,
    /// In the period that it was made for.
    pub steps: u32,
    pub step: f64,
    /// The share of its remaining distance that a lag of the loop's time constant covers in a step.
    pub lag_share: f64,
    /// What the speed would be without load. The integrator works on the difference, so it causes no overshoot.
    reference: f64,
    integral: f64,
    gain: f64,
    inertia: f64,
    current_share: f64,
    speed_per_torque: f64,
    damping: f64,
    coulomb_friction: f64,
    load: Option<Load>,
}

/// What lies beyond a spring. The guideways' friction and the cut act on it.
#[derive(Clone, Copy, Debug)]
struct Load {
    speed: f64,
    /// By how many radians it is behind the motor.
    twist: f64,
    stiffness: f64,
    damping: f64,
    speed_per_torque: f64,
}

impl SpeedLoop {
    /// Its steps fill `period`.
    pub fn new(drive: &Drive, period: f64) -> Self {
        Self::with_own_inertia(drive, drive.inertia, period)
    }

    pub(super) fn of_axis(axis: &Axis, period: f64) -> Self {
        let Some(hertz) = axis.resonance else { return Self::new(&axis.drive, period) };
        let (inertia, frequency) = (axis.drive.inertia * axis.load_share, TAU * hertz);
        let motor = Self::with_own_inertia(&axis.drive, axis.drive.inertia - inertia, period);
        let load = Load {
            speed: 0.0,
            twist: 0.0,
            stiffness: inertia * frequency * frequency,
            damping: 2.0 * axis.resonance_damping * inertia * frequency,
            speed_per_torque: motor.step / inertia,
        };
        Self { load: Some(load), ..motor }
    }

    fn with_own_inertia(drive: &Drive, own_inertia: f64, period: f64) -> Self {
        let steps = (period / Drive::LONGEST_STEP - 1e-9).ceil();
        let step = period / steps;
        Self {
            speed: 0.0,
            torque: 0.0,
            cutting_torque: 0.0,
            steps: steps as u32,
            step,
            lag_share: step / drive.speed_lag,
            reference: 0.0,
            integral: 0.0,
            gain: drive.inertia / drive.speed_lag,
            inertia: drive.inertia,
            current_share: 1.0 - (-step / drive.current_lag).exp(),
            // Exact for viscous friction, so that no value of it can make the step unstable.
            speed_per_torque: match drive.damping() {
                0.0 => step / own_inertia,
                damping => -(-damping * step / own_inertia).exp_m1() / damping,
            },
            damping: drive.damping(),
            coulomb_friction: drive.coulomb_friction,
            load: None,
        }
    }

    /// Further steps with that command would change nothing.
    pub fn is_settled_at(&self, command: f64) -> bool {
        let rubbing = if command == 0.0 {
            self.torque.clamp(-self.braking(), self.braking())
        } else {
            self.braking().copysign(command)
        };
        let load_speed = self.load.map_or(command, |load| load.speed);
        [self.speed, self.reference, load_speed].iter().all(|speed| (speed - command).abs() < SETTLED_WITHIN)
            && (self.torque - rubbing - self.damping * command).abs() < SETTLED_WITHIN
    }

    pub(super) fn twist(&self) -> f64 {
        self.load.map_or(0.0, |load| load.twist)
    }

    fn braking(&self) -> f64 {
        self.coulomb_friction + self.cutting_torque
    }

    pub(super) fn stall(&mut self, torque: f64) {
        (self.speed, self.reference, self.integral, self.torque) = (0.0, 0.0, 0.0, torque);
        self.load.iter_mut().for_each(|load| (load.speed, load.twist) = (0.0, 0.0));
    }

    /// One step. The torque for `acceleration` is given without waiting for an error.
    #[inline]
    pub fn advance(&mut self, command: f64, acceleration: f64, torque_limit: f64) {
        let wanted = self.gain * (command - self.speed) + (self.integral + self.inertia * acceleration);
        if wanted.abs() < torque_limit {
            self.integral += (self.reference - self.speed) * (self.gain * self.lag_share / RESET_TIME);
            self.reference += (command - self.reference) * self.lag_share + acceleration * self.step;
        } else {
            self.reference = self.speed;
        }
        self.torque += (wanted.max(-torque_limit).min(torque_limit) - self.torque) * self.current_share;
        self.turn(self.braking());
    }

    /// One step without current.
    pub fn coast(&mut self, brake_torque: f64) {
        (self.torque, self.integral, self.reference) = (0.0, 0.0, self.speed);
        self.turn(self.braking() + brake_torque);
    }

    #[inline]
    fn turn(&mut self, braking: f64) {
        // Friction takes speed away but never turns it round, so the slide sticks.
        let braked = |speed: f64, most: f64| if most == 0.0 { speed } else { speed - speed.max(-most).min(most) };
        let free_torque = self.torque - self.damping * self.speed;
        let Some(load) = &mut self.load else {
            self.speed = braked(self.speed + free_torque * self.speed_per_torque, braking * self.speed_per_torque);
            return;
        };
        let spring = load.stiffness * load.twist + load.damping * (self.speed - load.speed);
        self.speed += (free_torque - spring) * self.speed_per_torque;
        load.speed = braked(load.speed + spring * load.speed_per_torque, braking * load.speed_per_torque);
        load.twist += (self.speed - load.speed) * self.step;
    }
}
