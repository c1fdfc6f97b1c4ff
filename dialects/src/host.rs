//! What an interpreter is given, and what it talks to.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;
use proveout_kinematics::Frame;
use proveout_machines::{Dialect, Machine, Sketch};
use proveout_source::{At, Finding, Kind, Place, slip_in};

use crate::machining::Tooling;
use crate::sinumerik::Variables;
use crate::{Command, Query};

/// Takes an interpreter's commands.
pub trait Host {
    fn emit(&mut self, command: Command, place: Place) -> Result<(), Stop>;
    fn ask(&mut self, query: Query, place: Place) -> Result<f64, Stop>;
    /// Without one no time ends a loop, and corners are not rounded for speed.
    fn has_clock(&self) -> bool {
        true
    }
}

#[derive(Clone, Debug)]
pub struct Setup {
    pub machine: Arc<Machine>,
    /// Counts from 0.
    pub channel: usize,
    pub dialect: Dialect,
    /// The settable zeros that have a value, by number: G54 is 1, and is always there.
    pub zeros: BTreeMap<u8, DVec3>,
    /// The same for a second tool system, if the channel has one.
    pub doubled_zeros: BTreeMap<u8, DVec3>,
    /// The levels whose blocks are left out.
    pub skip_levels: Vec<u8>,
    /// Skip what is unsupported or missing, with a remark.
    pub keep_going: bool,
    /// If the machine's tools are only a guess at the program's: those that the user gave, by number or name.
    pub given_tools: Option<BTreeMap<String, Sketch>>,
    /// The program was written for another machine, whose coordinates mean nothing here.
    pub is_machine_guessed: bool,
}

/// What a channel keeps from one program to the next.
#[derive(Clone, Debug, PartialEq)]
pub struct Memory {
    /// Every servo's position when the program starts.
    pub positions: Vec<f64>,
    pub(crate) parameters: Vec<f64>,
    pub(crate) tooling: Tooling,
    /// The settable frames that programs have written.
    pub(crate) frames: BTreeMap<u8, Frame>,
    /// Those of definition files.
    pub(crate) variables: Variables,
}

impl Memory {
    pub fn at_power_on(machine: &Machine) -> Self {
        let positions = machine.axes.iter().map(|axis| axis.home).chain(machine.spindles.iter().map(|_| 0.0));
        Self {
            positions: positions.collect(),
            parameters: Vec::new(),
            tooling: Tooling::default(),
            frames: BTreeMap::new(),
            variables: Variables::new(),
        }
    }

    /// After a program was cut short. `tool` is the one at work, with its D number.
    pub fn take_back(&mut self, tool: Option<(u32, u32)>, setup: &Setup) {
        self.tooling.take_back(tool, setup);
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alarm {
    pub kind: Kind,
    pub message: String,
    /// The program can go on without the block.
    pub skippable: bool,
    /// The SINUMERIK 840D's, where it is known.
    pub(crate) number: Option<u32>,
}

impl Alarm {
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            skippable: kind == Kind::Unsupported,
            number: (kind == Kind::Syntax).then_some(12080),
        }
    }

    /// As a user of that control is to read it, beside that line.
    pub(crate) fn worded_for(mut self, dialect: Dialect, place: &Place) -> Self {
        if self.kind == Kind::Syntax || self.skippable {
            let has_brackets = matches!(dialect, Dialect::Sinumerik840d | Dialect::Pal);
            let code =
                place.text().split(if has_brackets { &[';'][..] } else { &[';', '('] }).next().unwrap_or_default();
            self.message += &slip_in(code);
        }
        if let Some(number) = self.number.take().filter(|_| dialect == Dialect::Sinumerik840d) {
            self.message += &format!(" (alarm {number})");
        }
        self
    }

    /// The finding for an alarm that the program has gone on after.
    pub fn into_remark(self, seconds: f64, at: At) -> Finding {
        let finding = Finding::new(self.kind, seconds, self.message, vec![at]);
        if self.skippable { finding.into_skipped() } else { finding }
    }
}

/// Why a block did not run to its end.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    Alarm(Alarm),
    /// The host wants no more.
    Cancelled,
}

impl Stop {
    pub(crate) fn syntax(message: impl Into<String>) -> Self {
        Self::Alarm(Alarm::new(Kind::Syntax, message))
    }

    pub(crate) fn program(message: impl Into<String>) -> Self {
        Self::Alarm(Alarm::new(Kind::Program, message))
    }

    pub(crate) fn numbered(mut self, number: u32) -> Self {
        if let Self::Alarm(alarm) = &mut self {
            alarm.number = Some(number);
        }
        self
    }

    pub(crate) fn missing(message: impl Into<String>) -> Self {
        Self::Alarm(Alarm { skippable: true, ..Alarm::new(Kind::Program, message) })
    }

    pub(crate) fn unsupported(what: impl std::fmt::Display) -> Self {
        Self::Alarm(Alarm::new(Kind::Unsupported, format!("{what} is not simulated")))
    }
}
