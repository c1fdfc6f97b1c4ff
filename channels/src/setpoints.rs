//! What passes between the control and the machine in each cycle, in the order of the machine's lists.

use proveout_machines::Machine;
use proveout_source::At;

use crate::{SpindleSetpoint, TurretSetpoint};

#[derive(Clone, Debug)]
pub struct Setpoints {
    pub axes: Vec<AxisSetpoint>,
    pub spindles: Vec<SpindleSetpoint>,
    pub turrets: Vec<TurretSetpoint>,
    /// The M functions put out in this cycle.
    pub m_functions: Vec<(usize, At)>,
}

#[derive(Clone, Debug)]
pub struct AxisSetpoint {
    pub position: f64,
    pub feed_forward: bool,
    /// Its last move was a rapid.
    pub rapid: bool,
    /// The channel that holds it.
    pub owner: usize,
}

impl Setpoints {
    pub(crate) fn at_home(machine: &Machine) -> Self {
        let axes = machine.axes.iter();
        Self {
            axes: axes
                .map(|axis| AxisSetpoint {
                    position: axis.home,
                    feed_forward: false,
                    rapid: false,
                    owner: axis.channel - 1,
                })
                .collect(),
            spindles: machine.spindles.iter().map(SpindleSetpoint::new).collect(),
            turrets: vec![TurretSetpoint::new(); machine.turrets.len()],
            m_functions: Vec::new(),
        }
    }
}

/// What the encoders measured at the end of the last cycle.
#[derive(Clone, Debug)]
pub struct Feedback {
    pub axis_positions: Vec<f64>,
    pub spindle_rpm: Vec<f64>,
}

impl Feedback {
    pub fn at_home(machine: &Machine) -> Self {
        Self {
            axis_positions: machine.axes.iter().map(|axis| axis.home).collect(),
            spindle_rpm: vec![0.0; machine.spindles.len()],
        }
    }
}
