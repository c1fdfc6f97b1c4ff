//! The machine as a Bevy world, stepped one interpolation cycle at a time.

mod chucks;
mod collision;
mod cutting;
mod drives;
mod nc;
mod outcome;
mod poses;
mod twin;
mod view;

pub use cutting::tool_mark;
pub use drives::Reading;
pub use outcome::{ChannelOutcome, Outcome, PartOutcome, Verdict};
pub use twin::Twin;
pub use view::StockView;
