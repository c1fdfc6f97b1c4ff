//! Everything that a run needs, read and checked.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;
use proveout_dialects::{Program, Setup};
use proveout_machines::{Dialect, Machine};
use proveout_source::{Finding, Folder};

use crate::Blank;

#[derive(Clone, Debug)]
pub struct Job {
    /// Its inputs, as the user named them.
    pub name: String,
    pub machine: Arc<Machine>,
    pub dialect: Dialect,
    /// One for each of the machine's channels.
    pub programs: Vec<Option<Program>>,
    pub blank: Option<Blank>,
    pub skip_levels: Vec<u8>,
    pub keep_going: bool,
    pub max_seconds: Option<f64>,
    /// What was assumed to complete it.
    pub assumptions: Vec<Finding>,
    /// Knows which files it has read.
    pub folder: Folder,
    pub(crate) offsets: Vec<WorkOffset>,
}

/// A coordinate that is not given is the blank's zero.
#[derive(Clone, Debug)]
pub(crate) struct WorkOffset {
    /// G54 is 1.
    pub number: u8,
    /// Counts from 0. `None` is every channel.
    pub channel: Option<usize>,
    pub coordinates: [Option<f64>; 3],
}

impl Job {
    pub fn setup(&self, channel: usize) -> Setup {
        let on_blank = self.blank_zero();
        // A channel measures along its own axes, which need not point the way of the machine's.
        let along = |axis: usize| on_blank.dot(self.machine.axes[axis].direction.into());
        let default = DVec3::from(self.machine.geometry_axes(channel).map(|axis| axis.map_or(0.0, along)));
        let mut zeros = BTreeMap::from([(1, default)]);
        for wanted in [None, Some(channel)] {
            for offset in self.offsets.iter().filter(|offset| offset.channel == wanted) {
                let zero = zeros.entry(offset.number).or_insert(default);
                *zero = std::array::from_fn(|axis| offset.coordinates[axis].unwrap_or(zero[axis])).into();
            }
        }
        Setup {
            machine: Arc::clone(&self.machine),
            channel,
            dialect: self.dialect,
            zeros,
            skip_levels: self.skip_levels.clone(),
            keep_going: self.keep_going,
            most_repeats: None,
        }
    }

    fn blank_zero(&self) -> DVec3 {
        self.blank.as_ref().map_or(self.machine.default_zero.into(), |blank| blank.zero(&self.machine))
    }
}
