//! Commands to setpoints: an interpreter thread for each channel, look-ahead, interpolation and waits.

mod channel;
mod control;
mod coordination;
mod inbox;
mod path;
mod ramp;
mod segment;
mod setpoints;
mod spindle;
mod turret;

pub use channel::{Activity, ChannelStatus};
pub use control::Control;
pub use setpoints::{AxisSetpoint, Feedback, Setpoints};
pub use spindle::{STANDSTILL_RPM, SpindleSetpoint};
pub use turret::TurretSetpoint;
