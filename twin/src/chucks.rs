//! Chucks clamp and open, and refuse what would throw a part.

use bevy::prelude::*;
use proveout_channels::STANDSTILL_RPM;
use proveout_machines::{Action, Machine, Shape};
use proveout_scenes::{Blank, Job};
use proveout_source::{At, Finding, Kind};

use crate::cutting::Part;
use crate::nc::{Encoders, Log, Nc};
use crate::poses::Poses;
use crate::twin::{Ipo, Running};

/// What the jaws are set for when there is no blank.
const RADIUS_WITHOUT_BLANK: f64 = 20.0;

#[derive(Component)]
pub(crate) struct Chuck {
    pub index: usize,
    pub is_open: bool,
    /// The jaws are set for this.
    pub radius: f64,
    spindle: usize,
    /// When the jaws will have finished their stroke.
    moving_until: Option<f64>,
}

impl Chuck {
    /// The ring that the jaws may be in.
    pub fn jaw_envelope(&self, machine: &Machine) -> Shape {
        let is_moving = self.moving_until.is_some();
        let [least, most] =
            [self.is_open && !is_moving, self.is_open || is_moving].map(|open| self.jaw_radius(open, machine));
        machine.chucks[self.index].jaw_envelope(least, most)
    }

    pub fn jaw_radius(&self, open: bool, machine: &Machine) -> f64 {
        self.radius + if open { machine.chucks[self.index].jaws.stroke } else { 0.0 }
    }
}

pub(crate) fn install(job: &Job, world: &mut World, cycle: &mut Schedule) {
    let radius = job.blank.as_ref().map_or(RADIUS_WITHOUT_BLANK, |Blank::Bar { diameter, .. }| diameter / 2.0);
    for (index, chuck) in job.machine.chucks.iter().enumerate() {
        let holds_blank = job.blank.as_ref().is_some_and(|blank| blank.holder(&job.machine) == index);
        let spindle = job.machine.spindle_index(&chuck.spindle).expect("checked on loading");
        let state = Chuck { index, is_open: chuck.starts_open && !holds_blank, radius, spindle, moving_until: None };
        world.spawn((Name::new(format!("{} chuck", chuck.name)), state));
    }
    cycle.add_systems(operate.in_set(Ipo::Logic));
}

fn operate(
    mut chucks: Query<&mut Chuck>,
    parts: Query<&Part>,
    (job, nc, encoders, poses): (Res<Running>, Res<Nc>, Res<Encoders>, Res<Poses>),
    mut log: ResMut<Log>,
) {
    let machine = &*job.machine;
    for mut chuck in &mut chucks {
        let data = &machine.chucks[chuck.index];
        let mut opened_at: Option<&At> = None;
        for (function, at) in &nc.setpoints().m_functions {
            let function = &machine.m_functions[*function];
            let opens = match &function.action {
                Action::Open(name) if *name == data.name && !chuck.is_open => true,
                Action::Clamp(name) if *name == data.name && chuck.is_open => false,
                _ => continue,
            };
            if !opens
                && parts.iter().any(|part| part.chuck != chuck.index && part.reaches_into(chuck.index, machine, &poses))
            {
                let message = format!("handing the part over to the {} chuck is not simulated", data.name);
                log.add(Finding::new(Kind::Unsupported, nc.seconds(), message, vec![at.clone()]));
                continue;
            }
            (chuck.is_open, chuck.moving_until, opened_at) = (opens, Some(nc.seconds() + function.time), Some(at));
        }
        if chuck.moving_until.is_some_and(|end| nc.seconds() >= end) {
            chuck.moving_until = None;
        }
        let spindle = &nc.setpoints().spindles[chuck.spindle];
        let turns = spindle.target_rpm() != 0.0 || encoders.spindle_rpm[chuck.spindle].abs() >= STANDSTILL_RPM;
        if chuck.is_open && turns && (!data.may_turn_open || parts.iter().any(|part| part.chuck == chuck.index)) {
            let (message, at) = match opened_at {
                Some(at) => {
                    (format!("the {} chuck is opened while {} turns", data.name, data.spindle), vec![at.clone()])
                }
                None => (
                    format!("{} is started with the {} chuck open", data.spindle, data.name),
                    nc.blocks_of([spindle.owner]),
                ),
            };
            log.add(Finding::new(Kind::Interlock, nc.seconds(), message, at));
        }
    }
}
