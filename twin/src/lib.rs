//! The machine as a Bevy world, stepped one interpolation cycle at a time.

mod collision;
pub mod colours;
mod comparison;
mod contour;
mod cutting;
mod drives;
mod events;
mod expectations;
mod logic;
mod metronome;
mod nc;
mod operating;
mod outcome;
mod part;
mod poses;
mod quick_stop;
mod twin;
mod view;
mod workholding;

pub use contour::ContourError;
pub use cutting::tool_mark;
pub use drives::{Duty, Reading};
pub use logic::{ActuatorState, FunctionState};
pub use metronome::Metronome;
pub use operating::Operation;
pub use outcome::{ChannelOutcome, Outcome, PartOutcome, Verdict};
pub use twin::Twin;
pub use view::{PieceView, stock_name};
