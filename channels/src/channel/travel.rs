//! Running a path: filling its look-ahead, starting it, moving along it, and its exact stop.

use proveout_dialects::{Command, Feed, Move, Transition};
use proveout_source::{At, Finding, Kind, Place};

use super::commands::needs_no_stop;
use super::{Activity, Channel, LOOK_AHEAD, Task};
use crate::Feedback;
use crate::coordination::Shared;
use crate::inbox::{Content, Item};
use crate::path::Path;
use crate::segment::{Segment, has_length, overtravel, weakest_limits};

/// How many commands after a move are searched for the next move.
const NEARBY: usize = 16;

pub(super) struct Travel {
    path: Path,
    /// No more moves can join the path.
    is_complete: bool,
}

impl Channel {
    pub(super) fn begin_travel(&mut self, motion: Move, at: At, shared: &mut Shared) {
        if let Some(message) = overtravel(&motion, &shared.machine, self.geometry) {
            return shared.alarm(Kind::Limit, message, [at]);
        }
        let (weakest, is_complete) =
            (weakest_limits(&shared.machine, motion.jerk_limited), motion.transition != Transition::Continuous);
        let path = Path::new(self.segment(motion, at.place, shared), weakest);
        self.task = Task::Travel(Box::new(Travel { path, is_complete }));
    }

    /// `None` once the path has come to its exact stop.
    pub(super) fn travel(&mut self, travel: &mut Travel, shared: &mut Shared, feedback: &Feedback) -> Option<Activity> {
        let activity = if travel.path.current().is_rapid() { Activity::Rapid } else { Activity::Cutting };
        if travel.path.has_arrived() {
            return (!self.is_in_position(travel.path.current(), shared, feedback)).then_some(activity);
        }
        self.fill_look_ahead(travel, shared);
        if !travel.path.has_started() {
            let first = travel.path.current();
            self.follow_with_spindle(first, 0.0, shared);
            if !first.is_rapid() && !self.spindles_are_at_speed(first.motion.spindle, shared, feedback) {
                return Some(Activity::Machine);
            }
            travel.path.start(travel.is_complete);
        }
        let mut passed = Vec::new();
        travel.path.advance(shared.machine.ipo_cycle, feedback, &mut passed);
        let (segment, distance) = (travel.path.current(), travel.path.distance());
        let place = &mut shared.peers[self.setup.channel].place;
        if place.as_ref() != Some(&segment.place) {
            *place = Some(segment.place.clone());
        }
        for (axis, position) in segment.positions(distance, self.geometry) {
            let setpoint = &mut shared.setpoints.axes[axis];
            (setpoint.position, setpoint.rapid, setpoint.feed_forward) =
                (position, segment.is_rapid(), segment.motion.feed_forward);
        }
        self.status.target = Some(segment.motion.curve.end() + segment.motion.tool_length);
        passed.into_iter().for_each(|item| self.pass(item, shared));
        self.follow_with_spindle(segment, distance, shared);
        self.report_feed_limit(segment, shared, feedback);
        let counts_turns = matches!(segment.motion.feed, Feed::PerRevolution(_)) && travel.path.stands();
        let is_stuck = counts_turns
            && !travel.path.has_arrived()
            && self.waits_for_spindle(segment.motion.spindle, shared, feedback);
        Some(if is_stuck { Activity::Waiting } else { activity })
    }

    fn segment(&mut self, motion: Move, place: Place, shared: &Shared) -> Segment {
        let mut segment = Segment::new(motion, place, &shared.machine, self.geometry);
        segment.next_is_rapid = (0..NEARBY).find_map(|index| match &self.inbox.as_mut()?.peek(index)?.content {
            Content::Command(Command::Move(next)) if has_length(next) => Some(next.feed == Feed::Rapid),
            _ => None,
        });
        segment
    }

    fn fill_look_ahead(&mut self, travel: &mut Travel, shared: &Shared) {
        while !travel.is_complete && travel.path.segments.len() < LOOK_AHEAD {
            let (Some(inbox), last) = (&mut self.inbox, travel.path.last_mut()) else { return };
            let next = inbox.peek(0).map(|item| &item.content).filter(|_| self.in_passing.len() < LOOK_AHEAD);
            let goes_on = match next {
                _ if last.motion.transition != Transition::Continuous => false,
                Some(Content::Command(Command::Move(next))) if has_length(next) => {
                    last.runs_into(next)
                        && travel.path.admits(next)
                        && overtravel(next, &shared.machine, self.geometry).is_none()
                }
                Some(Content::Command(Command::WaitMark { mark, channels, always_stop: false })) => {
                    // A corner may follow, and it is too late to allow for one once braking has begun.
                    last.reserve_for_corner();
                    // Only the next wait can be judged: the marks may change at any before it.
                    let earlier =
                        travel.path.segments.iter().flat_map(|segment| &segment.in_passing).chain(&self.in_passing);
                    if earlier.into_iter().any(is_wait_mark) || !shared.all_have_mark(*mark, channels) {
                        return;
                    }
                    true
                }
                Some(Content::Command(command)) => needs_no_stop(command, &shared.machine),
                Some(Content::Query(_)) | None => false,
            };
            if !goes_on {
                travel.is_complete = true;
                return;
            }
            match inbox.take() {
                Item { content: Content::Command(Command::Move(motion)), place } if has_length(&motion) => {
                    let mut segment = self.segment(motion, place, shared);
                    segment.join(travel.path.last_mut(), &shared.machine, self.geometry);
                    segment.in_passing = std::mem::take(&mut self.in_passing);
                    travel.path.segments.push_back(segment);
                }
                item => self.in_passing.push(item),
            }
        }
    }

    fn spindles_are_at_speed(&self, master: usize, shared: &Shared, feedback: &Feedback) -> bool {
        shared.setpoints.spindles.iter().enumerate().all(|(index, spindle)| {
            let matters = index == master || spindle.owner == self.setup.channel;
            !matters || spindle.is_at_speed(feedback.spindle_rpm[index])
        })
    }

    /// A rapid leaves a constant cutting speed alone, unless it leads to a cut: then it prepares that cut's speed.
    fn follow_with_spindle(&self, segment: &Segment, distance: f64, shared: &mut Shared) {
        let spindle = &mut shared.setpoints.spindles[segment.motion.spindle];
        let prepares_cut = segment.next_is_rapid == Some(false);
        if spindle.owner == self.setup.channel && spindle.follows_radius() && (!segment.is_rapid() || prepares_cut) {
            let fraction = if segment.is_rapid() { 1.0 } else { distance / segment.length };
            spindle.follow(segment.motion.curve.point_at(fraction).x + segment.motion.tool_length.x);
        }
    }

    /// Once for each stretch of blocks that is too fast.
    fn report_feed_limit(&mut self, segment: &Segment, shared: &mut Shared, feedback: &Feedback) {
        let is_limited = !segment.is_rapid() && segment.programmed_speed(feedback) > segment.axis_speed * 1.001;
        if !std::mem::replace(&mut self.feed_limit_reported, is_limited) && is_limited {
            let message =
                format!("the axes allow {:.0} mm/min here, less than the programmed feed", segment.axis_speed * 60.0);
            let at = At { channel: self.setup.channel, place: segment.place.clone() };
            shared.findings.push(Finding::new(Kind::FeedLimited, shared.seconds(), message, vec![at]));
        }
    }

    fn is_in_position(&self, segment: &Segment, shared: &Shared, feedback: &Feedback) -> bool {
        segment.positions(segment.length, self.geometry).all(|(axis, position)| {
            let tolerance = match segment.exact_stop() {
                Transition::InterpolatorEnd => f64::INFINITY,
                Transition::Coarse => shared.machine.axes[axis].exact_stop_coarse,
                Transition::Fine | Transition::Continuous => shared.machine.axes[axis].exact_stop_fine,
            };
            (feedback.axis_positions[axis] - position).abs() <= tolerance
        })
    }
}

fn is_wait_mark(item: &Item) -> bool {
    matches!(item.content, Content::Command(Command::WaitMark { .. }))
}
