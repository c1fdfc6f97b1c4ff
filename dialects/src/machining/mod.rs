//! The state that all dialects share, and the commands that change it.
//!
//! A front end reads words and calls these methods; lengths arrive in mm, with X as a radius.

mod motion;
mod spindles;
mod tools;

use std::collections::BTreeMap;

use glam::DVec3;
pub(crate) use motion::{ArcWords, Dimension, Targets};
use proveout_kinematics::Plane;
use proveout_source::Kind;
pub(crate) use spindles::SpeedMode;
use spindles::SpindleState;
pub(crate) use tools::ToolChoice;

use crate::host::Outlet;
use crate::{Feed, Memory, ModalState, Setup, Stop, Transition};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Machining {
    /// Where the channel's X, Y and Z axes will stand once the commands so far have run.
    slides: DVec3,
    /// The same for the other axes that the channel has taken.
    other_axes: BTreeMap<usize, f64>,
    geometry_axes: [Option<usize>; 3],
    /// The active tool and its D number.
    tool: Option<(u32, u32)>,
    tool_length: DVec3,
    settable_zero: DVec3,
    zero_number: u8,
    /// The programmed shift from the settable zero.
    pub shift: DVec3,
    pub plane: Plane,
    feed_per_revolution: bool,
    /// In mm, for each minute or revolution.
    feed: Option<f64>,
    pub transition: Transition,
    pub jerk_limited: bool,
    pub feed_forward: bool,
    pub master_spindle: usize,
    speed_mode: SpeedMode,
    spindles: Vec<SpindleState>,
}

impl Machining {
    pub fn new(setup: &Setup, memory: &Memory) -> Self {
        let machine = &setup.machine;
        let (lathe, geometry_axes) = (machine.channels[setup.channel].lathe, machine.geometry_axes(setup.channel));
        let turret = machine.turret_of(setup.channel).map(|turret| &machine.turrets[turret]);
        let tool_length = memory.tool.and_then(|(number, edge)| turret?.tool(number)?.offset(edge));
        Self {
            slides: geometry_axes.map(|axis| axis.map_or(0.0, |axis| memory.positions[axis])).into(),
            other_axes: BTreeMap::new(),
            geometry_axes,
            tool: memory.tool,
            tool_length: tool_length.unwrap_or_default(),
            settable_zero: setup.zeros[&1],
            zero_number: 1,
            shift: DVec3::ZERO,
            plane: if lathe { Plane::Zx } else { Plane::Xy },
            feed_per_revolution: lathe,
            feed: None,
            transition: Transition::Fine,
            jerk_limited: false,
            feed_forward: false,
            master_spindle: machine.master_spindle(setup.channel),
            speed_mode: SpeedMode::Rpm,
            spindles: vec![SpindleState::default(); machine.spindles.len()],
        }
    }

    /// Without what only the dialect knows.
    pub fn modal_state(&self) -> ModalState {
        ModalState {
            zero_number: self.zero_number,
            origin: self.tool_length + self.settable_zero + self.shift,
            tool_length: self.tool_length,
            tool: self.tool,
            feed: self.feed.map(if self.feed_per_revolution { Feed::PerRevolution } else { Feed::PerMinute }),
            master_spindle: self.master_spindle,
            ..ModalState::default()
        }
    }

    pub fn tool(&self) -> Option<(u32, u32)> {
        self.tool
    }

    /// Which of X, Y and Z a machine axis is in this channel.
    pub fn geometry_index(&self, axis: usize) -> Option<usize> {
        self.geometry_axes.iter().position(|&own| own == Some(axis))
    }

    pub fn geometry_axis(&self, index: usize) -> Option<usize> {
        self.geometry_axes[index]
    }

    /// `number` 0 is no offset at all. `word` is what the program calls it.
    pub fn select_zero(&mut self, number: u8, word: &str, outlet: &mut Outlet) -> Result<(), Stop> {
        self.zero_number = number;
        self.settable_zero = match outlet.setup.zeros.get(&number) {
            Some(&zero) => zero,
            None if number == 0 => DVec3::ZERO,
            None => {
                let message = format!("{word} has no value, so that of G54 is used; set it in a scene's `offsets`");
                outlet.remark(Kind::Assumed, message)?;
                outlet.setup.zeros[&1]
            }
        };
        Ok(())
    }

    /// From a geometry axis's machine position to the program's coordinate.
    pub fn in_workpiece(&self, index: usize, machine_position: f64) -> f64 {
        machine_position - (self.tool_length + self.settable_zero + self.shift)[index]
    }

    pub fn feeds_per_revolution(&self) -> bool {
        self.feed_per_revolution
    }

    /// A feed does not survive a change of its kind.
    pub fn set_feed_kind(&mut self, per_revolution: bool) {
        if std::mem::replace(&mut self.feed_per_revolution, per_revolution) != per_revolution {
            self.feed = None;
        }
    }

    pub fn set_feed(&mut self, feed: f64) -> Result<(), Stop> {
        if feed < 0.0 {
            return Err(Stop::program("the feed is negative"));
        }
        self.feed = Some(feed).filter(|&feed| feed > 0.0);
        Ok(())
    }
}
