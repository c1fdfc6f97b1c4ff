//! Beginning each kind of command.

use std::sync::Arc;

use proveout_dialects::{Command, Dwell, Program, Query, Transition};
use proveout_machines::Machine;
use proveout_source::{At, Kind};

use super::{Activity, Channel, Task};
use crate::coordination::{Resource, Shared, Wait};
use crate::inbox::{Content, Item};
use crate::segment::has_length;

/// Whether the path can run on through it.
pub(super) fn needs_no_stop(command: &Command, machine: &Machine) -> bool {
    match command {
        Command::Move(motion) => motion.transition == Transition::Continuous && !has_length(motion),
        Command::MachineFunction(index) => machine.m_functions[*index].time == 0.0,
        Command::SpindleSpeed { .. } | Command::Message(_) | Command::SetMarks(_) | Command::ClearMarks(_) => true,
        Command::Show(_) | Command::Workpiece(_) | Command::Remark(_) | Command::Endless => true,
        _ => false,
    }
}

fn bits(marks: &[u8]) -> u128 {
    marks.iter().fold(0, |bits, mark| bits | 1 << mark)
}

impl Channel {
    /// `None` if the cycle is not used up yet.
    pub(super) fn begin_next(&mut self, shared: &mut Shared) -> Option<Activity> {
        let Item { content, place } =
            if self.in_passing.is_empty() { self.inbox.as_mut()?.take() } else { self.in_passing.remove(0) };
        shared.peers[self.setup.channel].place = Some(place.clone());
        let at = At { channel: self.setup.channel, place };
        let takes_a_cycle = match content {
            Content::Query(query) => {
                self.answer(query, shared);
                true
            }
            Content::Command(command) => {
                let stops = !needs_no_stop(&command, &shared.machine);
                self.carry_out(command, at, shared);
                stops && matches!(self.task, Task::Ready)
            }
        };
        (takes_a_cycle || shared.halted).then_some(Activity::Machine)
    }

    /// For a command that the path passes without stopping.
    pub(super) fn pass(&mut self, Item { content, place }: Item, shared: &mut Shared) {
        match content {
            // The others wait already; the control lets them go at the end of this cycle.
            Content::Command(Command::WaitMark { mark, .. }) => {
                shared.peers[self.setup.channel].marks |= bits(&[mark]);
                self.wait = Some(Wait::Mark { mark, channels: Vec::new() });
            }
            Content::Command(command) => self.carry_out(command, At { channel: self.setup.channel, place }, shared),
            Content::Query(_) => unreachable!("a question stops the path"),
        }
    }

    fn answer(&self, query: Query, shared: &mut Shared) {
        let axis = match query {
            Query::TakeAxis(axis) if !shared.take(Resource::Axis(axis), self.setup.channel) => return,
            Query::TakeAxis(axis) | Query::Position(axis) => axis,
        };
        if let Some(inbox) = &self.inbox {
            inbox.answer(shared.setpoints.axes[axis].position);
        }
    }

    fn carry_out(&mut self, command: Command, at: At, shared: &mut Shared) {
        let (index, cycle) = (self.setup.channel, shared.machine.ipo_cycle);
        let pause = |seconds: f64, activity| Task::Pause { ticks: (seconds / cycle).round() as u64, activity };
        match command {
            Command::Move(motion) if has_length(&motion) => self.begin_travel(motion, at, shared),
            Command::Move(_) | Command::Halt | Command::Workpiece(_) => {}
            Command::Dwell(Dwell::Seconds(seconds)) => self.task = pause(seconds, Activity::Dwell),
            Command::Dwell(Dwell::Revolutions { spindle, count }) => {
                self.task = Task::CountTurns { spindle, left: count }
            }
            Command::SpindleSpeed { spindle, speed } => {
                if shared.take(Resource::Spindle(spindle), index) {
                    let x_position = self.geometry[0].map_or(0.0, |axis| shared.setpoints.axes[axis].position);
                    shared.setpoints.spindles[spindle].set_speed(speed, x_position);
                }
            }
            Command::SpindleRotation { spindle, rotation } => {
                if shared.take(Resource::Spindle(spindle), index) {
                    shared.setpoints.spindles[spindle].rotation = rotation;
                }
            }
            Command::ToolChange { station } => {
                if let Some(turret) = shared.machine.turret_of(index) {
                    shared.setpoints.turrets[turret].index_to(station, &shared.machine.turrets[turret]);
                    self.task = Task::Index { turret };
                }
            }
            Command::MachineFunction(function) => {
                let seconds = shared.machine.m_functions[function].time;
                shared.setpoints.m_functions.push((function, at));
                if seconds > 0.0 {
                    self.task = pause(seconds, Activity::Machine);
                }
            }
            Command::Show(state) => self.status.modal = Arc::from(state),
            Command::Message(text) => self.status.message = text,
            Command::WaitMark { mark, channels, .. } => {
                shared.peers[index].marks |= bits(&[mark]);
                (self.task, self.wait) = (Task::Wait, Some(Wait::Mark { mark, channels }));
            }
            Command::WaitForEnd(channels) => (self.task, self.wait) = (Task::Wait, Some(Wait::End(channels))),
            Command::SetMarks(marks) => shared.peers[index].marks |= bits(&marks),
            Command::ClearMarks(marks) => shared.peers[index].marks &= !bits(&marks),
            Command::SelectProgram { channel, program } => select(channel, program, at, shared),
            Command::StartChannels(channels) => {
                shared.starts.extend(channels.into_iter().map(|channel| (channel, at.clone())))
            }
            Command::Remark(alarm) => shared.findings.push(alarm.into_remark(shared.seconds(), at)),
            Command::Endless => self.endless = Some(at.place),
            Command::Fault(alarm) => shared.alarm(alarm.kind, alarm.message, [at]),
            Command::End => self.end(shared),
        }
    }

    /// Like a reset, the end of a program stops the channel's spindles.
    fn end(&mut self, shared: &mut Shared) {
        self.memory = self.inbox.take().and_then(|inbox| inbox.close());
        shared.peers[self.setup.channel].running = false;
        let own = shared.setpoints.spindles.iter_mut().filter(|spindle| spindle.owner == self.setup.channel);
        own.for_each(|spindle| spindle.reset());
    }
}

fn select(channel: usize, program: Program, at: At, shared: &mut Shared) {
    if shared.peers[channel].running {
        let message = format!("a program can't be selected in channel {}, which is running one", channel + 1);
        let other = shared.at(channel).filter(|_| channel != at.channel);
        shared.alarm(Kind::Program, message, [at].into_iter().chain(other));
    } else {
        shared.peers[channel].selected = Some(program);
    }
}
