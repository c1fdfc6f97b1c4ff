//! Users' text files, places in them, and what proveout has to say about those places.

mod decode;
mod finding;
mod folder;
mod ron_file;
mod source;
mod suggest;

pub use finding::{At, Finding, Findings, Kind, Severity};
pub use folder::Folder;
pub use ron_file::{Check, Flaw, read_ron};
pub use source::{InputError, Place, Source};
pub use suggest::did_you_mean;
