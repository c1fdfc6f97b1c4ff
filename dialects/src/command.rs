//! The one vocabulary that every dialect speaks and every channel obeys.
//!
//! Axes, spindles, channels and M functions are indices into the machine's lists.

use glam::DVec3;
use proveout_kinematics::Curve;

use crate::{Alarm, ModalState, Program};

#[derive(Clone, Debug)]
pub enum Command {
    Move(Move),
    Dwell(Dwell),
    /// Changes the speed while the path goes on.
    SpindleSpeed {
        spindle: usize,
        speed: Speed,
    },
    SpindleRotation {
        spindle: usize,
        rotation: Rotation,
    },
    /// Brings a station of the channel's turret to the work.
    ToolChange {
        station: u32,
    },
    MachineFunction(usize),
    /// Stops the path, and goes on at once.
    Halt,
    /// The settings have changed. Only displays need to know.
    Show(Box<ModalState>),
    /// Text for the operator. Empty text clears it.
    Message(String),
    /// Sets the mark, waits until all these channels have it too, and clears it. Unless `always_stop`, the path
    /// goes on if they are there already.
    WaitMark {
        mark: u8,
        channels: Vec<usize>,
        always_stop: bool,
    },
    SetMarks(Vec<u8>),
    ClearMarks(Vec<u8>),
    SelectProgram {
        channel: usize,
        program: Program,
    },
    StartChannels(Vec<usize>),
    WaitForEnd(Vec<usize>),
    /// The blank as the program describes it. It moves nothing.
    Workpiece(Workpiece),
    /// Something was assumed or limited, or was skipped if the alarm is one that can be.
    Remark(Alarm),
    /// From here on the program repeats itself for ever.
    Endless,
    Fault(Alarm),
    End,
}

impl Command {
    pub const ENDLESS_MESSAGE: &str = "the program comes back here with nothing changed, so it never ends";
}

#[derive(Clone, Debug)]
pub struct Move {
    /// Of the tool's tip, along the channel's X, Y and Z from machine zero. X is a radius.
    pub curve: Curve,
    /// The axes stand at the tip plus this.
    pub tool_length: DVec3,
    /// Further axes, each with its start and end. They arrive together with the tip.
    pub other_axes: Vec<(usize, f64, f64)>,
    pub feed: Feed,
    /// The master spindle, which a feed per revolution follows.
    pub spindle: usize,
    pub transition: Transition,
    pub jerk_limited: bool,
    pub feed_forward: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feed {
    Rapid,
    /// mm/min
    PerMinute(f64),
    /// mm for each turn of the master spindle
    PerRevolution(f64),
}

/// When the next block may begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transition {
    /// Once the axes really are within their fine tolerance.
    Fine,
    Coarse,
    /// Once the setpoints have arrived.
    InterpolatorEnd,
    /// Without stopping, where the next move allows it; otherwise as `Fine`.
    Continuous,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dwell {
    Seconds(f64),
    Revolutions { spindle: usize, count: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Speed {
    Rpm(f64),
    /// m/min at the tip, which is on the turning axis when the channel's X axis stands at `centre`.
    Cutting {
        metres_per_minute: f64,
        centre: f64,
        least_rpm: f64,
        most_rpm: f64,
    },
    /// The speed that a constant cutting speed last asked for.
    Keep {
        most_rpm: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rotation {
    /// M3
    Forward,
    /// M4
    Reverse,
    /// M5
    Stop,
}

/// A round blank. Z is in the coordinates of G54.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Workpiece {
    pub diameter: f64,
    pub face_z: f64,
    pub length: f64,
    /// How much of it stands out of the chuck, if the program says.
    pub free_length: Option<f64>,
}

/// Answered once everything before it has run, with the axis's setpoint in machine coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    Position(usize),
    /// Also makes the axis this channel's.
    TakeAxis(usize),
}
