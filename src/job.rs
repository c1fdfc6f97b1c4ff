//! The library's way to a job.

use std::fmt;
use std::path::Path;

use proveout_source::InputError;

use crate::commands::JobFlags;
use crate::{Report, Twin};

/// Programs, machine, blank and tools, read and checked.
#[derive(Clone, Debug)]
pub struct Job(pub(crate) proveout_scenes::Job);

impl Job {
    /// `inputs` are a scene, or a program for each channel. `flags` are those of `proveout run` that describe the job,
    /// such as `["--machine", "lathe2", "--stock", "bar:60x100"]`.
    pub fn load(inputs: &[impl AsRef<Path>], flags: &[&str]) -> Result<Self, Error> {
        let inputs = inputs.iter().map(|input| input.as_ref().to_owned()).collect();
        JobFlags::from_flags(flags).and_then(|flags| flags.request(inputs).load()).map(Self).map_err(Error)
    }

    /// To its end, or to its first error.
    pub fn run(&self) -> Report {
        let mut twin = Twin::new(self);
        while twin.step() {}
        twin.finish()
    }
}

/// A flag or a file can't be used. It prints the file, the line and the cause.
#[derive(Clone, Debug)]
pub struct Error(InputError);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}
