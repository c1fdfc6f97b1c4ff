//! Reading a file's blocks without running any.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use proveout_machines::Dialect;
use proveout_source::{At, Finding, Kind, Place, Source};

use crate::reading::bare_coordinates;
use crate::{Alarm, Command, Host, Query, Setup, Stop, din, iso, pal, sinumerik, sinumerik810, xcx};

/// More are not looked for.
const MOST_FAULTS: usize = 1000;
const BARE_LINES_READ: u32 = 200;

/// What would only stop a run that gets there is a warning.
pub fn check(source: &Arc<Source>, setup: &Setup) -> Vec<Finding> {
    check_part(source, setup, 0..0, MOST_FAULTS)
}

pub(crate) fn check_part(source: &Arc<Source>, setup: &Setup, left_out: Range<u32>, most: usize) -> Vec<Finding> {
    let setup = Setup { keep_going: false, skip_levels: Vec::new(), ..setup.clone() };
    let mut faults = Faults { findings: Vec::new(), warned: HashSet::new(), dialect: setup.dialect, left_out, most };
    let check = match setup.dialect {
        Dialect::Sinumerik840d => sinumerik::check,
        Dialect::Sinumerik810 => din::check::<sinumerik810::Sinumerik810>,
        Dialect::Pal => din::check::<pal::Pal>,
        Dialect::Xcx => din::check::<xcx::Xcx>,
        Dialect::Iso => din::check::<iso::Iso>,
    };
    check(source, &setup, &mut faults);
    faults.findings
}

pub(crate) struct Faults {
    findings: Vec<Finding>,
    warned: HashSet<String>,
    dialect: Dialect,
    left_out: Range<u32>,
    most: usize,
}

impl Faults {
    /// The first line from that one on that is to be read.
    pub fn next_wanted(&self, source: &Source, mut line: u32) -> Option<u32> {
        // Where only a sample is read, the first bare blocks tell all that the others could.
        while !self.left_out.is_empty() && line > BARE_LINES_READ {
            line = match self.left_out.contains(&line) {
                true => self.left_out.end,
                false if bare_coordinates(source.line(line)).is_some() => line + 1,
                false => break,
            };
        }
        (self.findings.len() < self.most).then_some(line)
    }

    /// A warning is given once.
    pub fn note(&mut self, stop: Stop, place: Place) {
        if let Stop::Alarm(alarm) = stop
            && (alarm.kind == Kind::Syntax || self.warned.insert(alarm.message.clone()))
        {
            let Alarm { kind, message, skippable, .. } = alarm.worded_for(self.dialect, &place);
            self.findings.push(Finding {
                skipped: skippable,
                ..Finding::new(kind, 0.0, message, vec![At { channel: 0, place }])
            });
        }
    }
}

/// A host that takes no notice.
pub(crate) struct Deaf;

impl Host for Deaf {
    fn emit(&mut self, _: Command, _: Place) -> Result<(), Stop> {
        Ok(())
    }

    fn ask(&mut self, _: Query, _: Place) -> Result<f64, Stop> {
        Ok(0.0)
    }
}
