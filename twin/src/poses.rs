//! Where every link of the machine really is.

use bevy::prelude::*;
use glam::DAffine3;
use proveout_machines::{Assembly, Machine};
use proveout_scenes::Job;

use crate::drives::AxisDrive;
use crate::nc::Nc;
use crate::twin::Ipo;

#[derive(Resource)]
pub(crate) struct Poses {
    pub assembly: Assembly,
    /// Every joint's value at the start and at the end of this cycle.
    pub before: Vec<f64>,
    pub now: Vec<f64>,
    /// The channel that indexes each turret.
    turret_channels: Vec<Option<usize>>,
}

#[derive(Component)]
pub(crate) struct Turret {
    pub index: usize,
    pub joint: usize,
}

impl Poses {
    fn at_home(machine: &Machine) -> Self {
        let now: Vec<f64> =
            machine.axes.iter().map(|axis| axis.home).chain(machine.turrets.iter().map(|_| 0.0)).collect();
        let channel_of =
            |turret| (0..machine.channels.len()).find(|&channel| machine.turret_of(channel) == Some(turret));
        let turret_channels = (0..machine.turrets.len()).map(channel_of).collect();
        Self { assembly: Assembly::new(machine), before: now.clone(), now, turret_channels }
    }

    /// `fraction` is of this cycle.
    pub fn pose(&self, link: Option<usize>, fraction: f64) -> DAffine3 {
        self.assembly
            .chain
            .pose(link, |joint| self.now[joint] + (self.before[joint] - self.now[joint]) * (1.0 - fraction))
    }

    /// The channels that can move one link against the other.
    pub fn channels_between(&self, a: Option<usize>, b: Option<usize>, nc: &Nc) -> Vec<usize> {
        let axes = &nc.setpoints().axes;
        let channel_of = |joint: usize| {
            axes.get(joint).map_or_else(|| self.turret_channels[joint - axes.len()], |axis| Some(axis.owner))
        };
        self.assembly.chain.joints_between(a, b).into_iter().filter_map(channel_of).collect()
    }
}

pub(crate) fn install(job: &Job, world: &mut World, cycle: &mut Schedule) {
    for (index, turret) in job.machine.turrets.iter().enumerate() {
        world.spawn((Name::new(turret.name.clone()), Turret { index, joint: job.machine.axes.len() + index }));
    }
    world.insert_resource(Poses::at_home(&job.machine));
    cycle.add_systems(take_joint_values.in_set(Ipo::Pose));
}

fn take_joint_values(axes: Query<&AxisDrive>, turrets: Query<&Turret>, nc: Res<Nc>, mut poses: ResMut<Poses>) {
    let Poses { before, now, .. } = &mut *poses;
    std::mem::swap(before, now);
    axes.iter().for_each(|axis| now[axis.index] = axis.slide);
    turrets.iter().for_each(|turret| now[turret.joint] = nc.setpoints().turrets[turret.index].angle);
}
