//! One move, with what the axes allow along it.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::DVec3;
use proveout_dialects::{Feed, Move, Transition};
use proveout_kinematics::Curve;
use proveout_machines::{Axis, Machine};
use proveout_source::Place;

use crate::inbox::Item;
use crate::ramp::{Limits, UNLIMITED_JERK};
use crate::{Feedback, STANDSTILL_RPM};

/// A shorter move is no move, and a smaller overtravel is none.
const NEGLIGIBLE_LENGTH: f64 = 1e-6;
/// The share of each axis's acceleration that is kept for its step in speed at a corner.
const CORNER_RESERVE: f64 = 0.2;
/// Tangents that differ by less than this make no corner.
const SMOOTH_WITHIN: f64 = 1e-7;
/// On an arc, speeding up adds 3·v·a/r of jerk across the path and turning v³/r² along it. With these shares of the
/// limit for the path's own jerk and for v³/r², the sum stays within it.
const ARC_JERK_SHARE: f64 = 0.5;
const TURNING_JERK_SHARE: f64 = 0.07;

pub(crate) type GeometryAxes = [Option<usize>; 3];

pub(crate) struct Segment {
    pub motion: Move,
    pub place: Place,
    /// Of the motion of all its axes together. Speeds and limits are along this length.
    pub length: f64,
    pub limits: Limits,
    /// At which its fastest axis reaches its limit.
    pub axis_speed: f64,
    /// From the corner with the move before.
    pub entry_speed: f64,
    /// The commands to carry out as it begins.
    pub in_passing: Vec<Item>,
    /// Whether the next move is a rapid, if one follows soon.
    pub next_is_rapid: Option<bool>,
    /// The feed is that of the tip, if the tip moves.
    speed_per_feed: f64,
    turning_speed: f64,
    /// A block lasts at least one cycle.
    one_cycle_speed: f64,
    has_corner_reserve: bool,
}

pub(crate) fn has_length(motion: &Move) -> bool {
    joint_length(motion) > NEGLIGIBLE_LENGTH
}

fn joint_length(motion: &Move) -> f64 {
    motion.other_axes.iter().fold(motion.curve.length(), |length, (_, start, end)| length.hypot(end - start))
}

/// Says which software limit the move would cross.
pub(crate) fn overtravel(motion: &Move, machine: &Machine, geometry: GeometryAxes) -> Option<String> {
    let (low, high) = motion.curve.bounds();
    let extremes = [low, high].map(|tip| tip + motion.tool_length);
    let own = (0..3).filter_map(|index| Some((geometry[index]?, index)));
    let positions = own.flat_map(|(axis, index)| extremes.map(|extreme| (axis, extreme[index])));
    positions.chain(motion.other_axes.iter().map(|&(axis, _, end)| (axis, end))).find_map(|(axis, position)| {
        let Axis { name, travel: (least, most), .. } = &machine.axes[axis];
        let limit = position.clamp(*least, *most);
        ((position - limit).abs() > NEGLIGIBLE_LENGTH).then(|| {
            format!("{name} would go to {position:.3} in machine coordinates, beyond its software limit at {limit}")
        })
    })
}

/// No segment of any move has lower limits.
pub(crate) fn weakest_limits(machine: &Machine, jerk_limited: bool) -> Limits {
    let least = |limit: fn(&Axis) -> f64| machine.axes.iter().map(limit).fold(f64::INFINITY, f64::min);
    Limits {
        acceleration: least(Axis::acceleration_limit) * FRAC_1_SQRT_2 * (1.0 - CORNER_RESERVE),
        jerk: if jerk_limited { least(Axis::jerk_limit) * ARC_JERK_SHARE } else { UNLIMITED_JERK },
    }
}

/// No line, or no arc, has a lower jerk limit.
pub(crate) fn least_jerk_of_kind(motion: &Move, weakest: Limits) -> f64 {
    if motion.jerk_limited && matches!(motion.curve, Curve::Line { .. }) {
        weakest.jerk / ARC_JERK_SHARE
    } else {
        weakest.jerk
    }
}

impl Segment {
    pub fn new(motion: Move, place: Place, machine: &Machine, geometry: GeometryAxes) -> Self {
        let (length, tip_length) = (joint_length(&motion), motion.curve.length());
        let most_travel = match motion.curve {
            Curve::Line { start, end } => (end - start).abs(),
            Curve::Arc(arc) => {
                let along_normal = arc.normal.abs();
                (DVec3::ONE - along_normal) * arc.radius() * arc.sweep + along_normal * (arc.end - arc.start).abs()
            }
        };
        let own = (0..3).filter_map(|index| Some((geometry[index]?, most_travel[index])));
        let travels = own.chain(motion.other_axes.iter().map(|&(axis, start, end)| (axis, (end - start).abs())));
        let least = |limit: fn(&Axis) -> f64| {
            travels
                .clone()
                .map(|(axis, travel)| limit(&machine.axes[axis]) * length / travel)
                .fold(f64::INFINITY, f64::min)
        };
        let mut limits = Limits { acceleration: least(Axis::acceleration_limit), jerk: least(Axis::jerk_limit) };
        let mut turning_speed = f64::INFINITY;
        if let Curve::Arc(arc) = motion.curve {
            let length_per_radian = length / arc.sweep;
            limits.acceleration *= FRAC_1_SQRT_2;
            turning_speed = (limits.acceleration * length_per_radian).sqrt();
            if motion.jerk_limited {
                turning_speed =
                    turning_speed.min((TURNING_JERK_SHARE * limits.jerk * length_per_radian.powi(2)).cbrt());
            }
            limits.jerk *= ARC_JERK_SHARE;
        }
        if !motion.jerk_limited {
            limits.jerk = UNLIMITED_JERK;
        }
        Self {
            axis_speed: least(Axis::speed_limit),
            motion,
            place,
            length,
            limits,
            entry_speed: 0.0,
            in_passing: Vec::new(),
            next_is_rapid: None,
            speed_per_feed: if tip_length > NEGLIGIBLE_LENGTH { length / tip_length } else { 1.0 },
            turning_speed,
            one_cycle_speed: length / machine.ipo_cycle,
            has_corner_reserve: false,
        }
    }

    pub fn is_rapid(&self) -> bool {
        self.motion.feed == Feed::Rapid
    }

    /// How the path stops here, if it does.
    pub fn exact_stop(&self) -> Transition {
        let changes_kind = self.next_is_rapid == Some(!self.is_rapid());
        if changes_kind || self.motion.transition == Transition::Continuous {
            Transition::Fine
        } else {
            self.motion.transition
        }
    }

    /// Whether the path may run on into that move without stopping.
    pub fn runs_into(&self, next: &Move) -> bool {
        let mode = |motion: &Move| (motion.feed == Feed::Rapid, motion.jerk_limited, motion.feed_forward);
        self.motion.transition == Transition::Continuous
            && mode(&self.motion) == mode(next)
            && self.motion.other_axes.is_empty()
            && next.other_axes.is_empty()
    }

    /// Sets the speed at which the corner after `previous` can be taken within one cycle.
    pub fn join(&mut self, previous: &mut Self, machine: &Machine, geometry: GeometryAxes) {
        let turn = (self.motion.curve.tangent_at(0.0) - previous.motion.curve.tangent_at(1.0)).abs();
        self.entry_speed = f64::INFINITY;
        if turn.max_element() > SMOOTH_WITHIN {
            for (axis, turn) in (0..3).filter_map(|index| Some((&machine.axes[geometry[index]?], turn[index]))) {
                self.entry_speed =
                    self.entry_speed.min(CORNER_RESERVE * axis.acceleration_limit() * machine.ipo_cycle / turn);
            }
            previous.reserve_for_corner();
            self.reserve_for_corner();
        }
    }

    pub fn reserve_for_corner(&mut self) {
        if !std::mem::replace(&mut self.has_corner_reserve, true) {
            self.limits.acceleration *= 1.0 - CORNER_RESERVE;
            self.turning_speed *= (1.0 - CORNER_RESERVE).sqrt();
        }
    }

    pub fn programmed_speed(&self, feedback: &Feedback) -> f64 {
        let per_minute = match self.motion.feed {
            Feed::Rapid => f64::INFINITY,
            Feed::PerMinute(feed) => feed,
            Feed::PerRevolution(feed) => {
                let rpm = feedback.spindle_rpm[self.motion.spindle].abs();
                if rpm < STANDSTILL_RPM { 0.0 } else { feed * rpm }
            }
        };
        per_minute / 60.0 * self.speed_per_feed
    }

    pub fn top_speed(&self, feedback: &Feedback) -> f64 {
        self.programmed_speed(feedback).min(self.axis_speed).min(self.turning_speed).min(self.one_cycle_speed)
    }

    /// Each of its axes with its position at that distance from the start.
    pub fn positions(&self, distance: f64, geometry: GeometryAxes) -> impl Iterator<Item = (usize, f64)> {
        let fraction = (distance / self.length).min(1.0);
        let slides = self.motion.curve.point_at(fraction) + self.motion.tool_length;
        let others = self
            .motion
            .other_axes
            .iter()
            .map(move |&(axis, start, end)| (axis, end + (start - end) * (1.0 - fraction)));
        (0..3).filter_map(move |index| Some((geometry[index]?, slides[index]))).chain(others)
    }
}
