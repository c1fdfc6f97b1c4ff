//! What the channels share: the machine's setpoints, wait marks, and who runs what.

use std::sync::Arc;

use proveout_dialects::Program;
use proveout_machines::Machine;
use proveout_source::{At, Finding, Kind, Place};

use crate::Setpoints;

pub(crate) struct Shared {
    pub machine: Arc<Machine>,
    pub setpoints: Setpoints,
    pub peers: Vec<Peer>,
    /// Cycles since the start, this one included.
    pub ticks: u64,
    /// The last cycle in which any channel spent time on something.
    pub last_busy_tick: u64,
    /// Channels to start at the end of this cycle, and the blocks that start them.
    pub starts: Vec<(usize, At)>,
    pub findings: Vec<Finding>,
    /// An alarm has stopped every channel.
    pub halted: bool,
}

/// What other channels see of one.
#[derive(Default)]
pub(crate) struct Peer {
    pub running: bool,
    pub selected: Option<Program>,
    /// Bit n is mark n.
    pub marks: u128,
    /// The block that is running, or the last that ran.
    pub place: Option<Place>,
}

/// Why a channel can't go on by itself.
#[derive(Clone, Debug)]
pub(crate) enum Wait {
    Mark {
        mark: u8,
        channels: Vec<usize>,
    },
    End(Vec<usize>),
    /// A feed or a dwell counts the turns of a spindle that is not told to turn.
    Spindle(usize),
}

#[derive(Clone, Copy)]
pub(crate) enum Resource {
    Axis(usize),
    Spindle(usize),
}

impl Shared {
    pub fn seconds(&self) -> f64 {
        self.ticks as f64 * self.machine.ipo_cycle
    }

    pub fn at(&self, channel: usize) -> Option<At> {
        Some(At { channel, place: self.peers[channel].place.clone()? })
    }

    pub fn alarm(&mut self, kind: Kind, message: impl Into<String>, at: impl IntoIterator<Item = At>) {
        self.findings.push(Finding::new(kind, self.seconds(), message, at.into_iter().collect()));
        self.halted = true;
    }

    /// What a channel without a running program holds is free to take. Otherwise this raises an alarm.
    pub fn take(&mut self, resource: Resource, channel: usize) -> bool {
        let (owner, name) = match resource {
            Resource::Axis(axis) => (&mut self.setpoints.axes[axis].owner, &self.machine.axes[axis].name),
            Resource::Spindle(spindle) => {
                (&mut self.setpoints.spindles[spindle].owner, &self.machine.spindles[spindle].name)
            }
        };
        if *owner == channel || !self.peers[*owner].running {
            *owner = channel;
            return true;
        }
        let owner = *owner;
        let message = format!("channel {} commands {name}, which channel {} holds", channel + 1, owner + 1);
        self.alarm(Kind::AxisConflict, message, [self.at(channel), self.at(owner)].into_iter().flatten());
        false
    }

    pub fn all_have_mark(&self, mark: u8, channels: &[usize]) -> bool {
        channels.iter().all(|&channel| self.peers[channel].marks >> mark & 1 == 1)
    }

    pub fn is_over(&self, wait: &Wait) -> bool {
        match wait {
            Wait::Mark { mark, channels } => self.all_have_mark(*mark, channels),
            Wait::End(channels) => channels.iter().all(|&channel| !self.peers[channel].running),
            Wait::Spindle(spindle) => self.setpoints.spindles[*spindle].target_rpm() != 0.0,
        }
    }

    /// Completes "waits for ...".
    pub fn describe(&self, wait: &Wait) -> String {
        let name = |&channel: &usize| match &self.peers[channel] {
            Peer { running: true, .. } => format!("channel {}", channel + 1),
            Peer { place: Some(_), .. } => format!("channel {}, which has ended", channel + 1),
            Peer { place: None, .. } => format!("channel {}, which runs no program", channel + 1),
        };
        match wait {
            Wait::Mark { mark, channels } => {
                let late = channels.iter().filter(|&&channel| !self.all_have_mark(*mark, &[channel]));
                format!("mark {mark} from {}", late.map(name).collect::<Vec<_>>().join(" and "))
            }
            Wait::End(channels) => {
                let running = channels.iter().filter(|&&channel| self.peers[channel].running);
                format!("the end of {}", running.map(name).collect::<Vec<_>>().join(" and "))
            }
            Wait::Spindle(spindle) => {
                let owner = name(&self.setpoints.spindles[*spindle].owner);
                format!(
                    "{} to turn, as the block counts its revolutions (it belongs to {owner})",
                    self.machine.spindles[*spindle].name
                )
            }
        }
    }
}
