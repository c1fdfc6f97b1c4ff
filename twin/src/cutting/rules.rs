//! When a tool may cut.

use proveout_channels::STANDSTILL_RPM;
use proveout_machines::{Pointing, Tool};
use proveout_source::Kind;

/// A drill this close to the turning axis is on it, in mm.
const ON_AXIS_WITHIN: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Rapid,
    Standing,
    Reversed,
    /// A drill or mill that does not turn, off the axis.
    OffAxis,
    /// The tool goes further in one turn than its edge is long.
    Overfed,
    Unclamped,
    Milling,
}

#[derive(Clone, Copy)]
pub(super) struct Conditions {
    pub is_rapid: bool,
    pub is_clamped: bool,
    /// Of the tip against the part, in mm/min.
    pub speed: f64,
    pub part_rpm: f64,
    /// Of a live tool.
    pub tool_rpm: f64,
    /// Of the tip from the turning axis; negative beyond it.
    pub radius: f64,
}

/// `side` is 1 for material on the turret's side of the axis, and -1 beyond it.
pub(super) fn fault(
    tool: &Tool,
    side: f64,
    Conditions { is_rapid, is_clamped, speed, part_rpm, tool_rpm, radius }: Conditions,
) -> Option<Fault> {
    let on_axis = radius.abs() <= ON_AXIS_WITHIN;
    let cutting_rpm = match tool.cutter.round().map(|round| round.points) {
        _ if is_rapid => return Some(Fault::Rapid),
        _ if !is_clamped => return Some(Fault::Unclamped),
        None => part_rpm * side,
        Some(Pointing::MinusZ) if on_axis => tool_rpm + part_rpm,
        Some(Pointing::PlusZ) if on_axis => tool_rpm - part_rpm,
        Some(_) if tool_rpm.abs() < STANDSTILL_RPM => return Some(Fault::OffAxis),
        Some(_) if (tool_rpm < 0.0) == tool.reversed => return Some(Fault::Milling),
        Some(_) => tool_rpm,
    };
    if cutting_rpm.abs() < STANDSTILL_RPM {
        return Some(Fault::Standing);
    }
    if (cutting_rpm < 0.0) != tool.reversed {
        return Some(Fault::Reversed);
    }
    (speed > cutting_rpm.abs() * tool.cutter.edge_length()).then_some(Fault::Overfed)
}

impl Fault {
    pub fn describe(self, tool: &str, spindle: &str) -> (Kind, String) {
        match self {
            Self::Rapid => (Kind::RapidCut, format!("{tool} runs into the stock in rapid")),
            Self::Standing => (Kind::BadCut, format!("{tool} cuts while {spindle} stands")),
            Self::Reversed => (Kind::BadCut, format!("{tool} cuts while {spindle} turns the wrong way for it")),
            Self::OffAxis => {
                (Kind::BadCut, format!("{tool} cuts away from the turning axis, and does not turn itself"))
            }
            Self::Overfed => {
                (Kind::BadCut, format!("{tool} feeds further in one turn of {spindle} than its edge is long"))
            }
            Self::Unclamped => (Kind::BadCut, format!("{tool} cuts a part whose chuck is open")),
            Self::Milling => {
                (Kind::Unsupported, format!("{tool} cuts away from the turning axis, and milling is not simulated"))
            }
        }
    }
}
