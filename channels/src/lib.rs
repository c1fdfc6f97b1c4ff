//! Commands to setpoints: an interpreter thread for each channel, look-ahead, interpolation and waits.

mod channel;
mod control;
mod coordination;
mod coupling;
mod demand;
mod inbox;
mod operating;
mod path;
mod ramp;
mod segment;
mod servos;
mod setpoints;
mod spindle;
mod thread;
mod turret;

pub use channel::{Activity, ChannelStatus};
pub use control::Control;
pub use coupling::Following;
pub use operating::{ChannelState, Operator};
pub use setpoints::{AxisSetpoint, Feedback, Lock, ProbeSignal, Setpoints};
pub use spindle::{Loop, STANDSTILL_RPM, SpindleSetpoint};
pub use turret::TurretSetpoint;
