//! Runs NC programs on a digital twin of a multi-channel CNC machine.
//!
//! Load a [`Job`] and run it, or step its [`Twin`] one interpolation cycle at a time. Units are seconds and mm.
//!
//! ```
//! let report = proveout::Job::load(&["turret-crash"], &[])?.run();
//! assert_eq!(report.verdict, proveout::Verdict::Fail);
//! assert_eq!(report.findings[0].kind, "collision");
//! # Ok::<(), proveout::Error>(())
//! ```

mod commands;
mod job;
mod output;
mod report;
mod twin;

#[doc(hidden)]
pub use commands::main;
pub use job::{Error, Job};
pub use report::{At, ChannelReport, ContourError, DriveReport, Finding, Part, Report, Severity, Verdict};
pub use twin::{Reading, Twin};
