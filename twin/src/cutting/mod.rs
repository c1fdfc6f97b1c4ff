//! Turning: each turret's working tool, at its actual position, cuts each part.

mod lane;
mod material;
mod part;
mod rules;

use bevy::prelude::*;
use glam::DVec3;
pub(crate) use part::Part;
pub use part::tool_mark;
use proveout_machines::Role;
use proveout_scenes::Job;
use proveout_source::Finding;
use rules::Conditions;

use crate::chucks::Chuck;
use crate::nc::{Encoders, Log, Nc};
use crate::poses::{Poses, Turret};
use crate::twin::{Ipo, Running};

pub(crate) fn install(job: &Job, world: &mut World, cycle: &mut Schedule) {
    if let Some(blank) = &job.blank {
        let part = Part::new(blank, &job.machine, world.resource::<Poses>());
        world.spawn((Name::new("stock"), part));
    }
    cycle.add_systems(cut.in_set(Ipo::Cut));
}

fn cut(
    mut parts: Query<&mut Part>,
    turrets: Query<&Turret>,
    chucks: Query<&Chuck>,
    (job, nc, encoders, poses): (Res<Running>, Res<Nc>, Res<Encoders>, Res<Poses>),
    mut log: ResMut<Log>,
) {
    let (machine, chain) = (&*job.machine, &poses.assembly.chain);
    for mut part in &mut parts {
        let axis_origin = poses.pose(part.link, 1.0).transform_point3(part.origin);
        for turret in &turrets {
            let data = &machine.turrets[turret.index];
            let Some(tool) =
                nc.setpoints().turrets[turret.index].working_station().and_then(|station| data.tool(station))
            else {
                part.put_away_tool(turret.index);
                continue;
            };
            let (slide, outwards) = (chain.joints[turret.joint].1, data.outwards());
            let length = DVec3::from(tool.length);
            let reach = outwards * length.x + DVec3::Z.cross(outwards) * length.y + DVec3::Z * length.z;
            let tip = poses.pose(slide, 1.0).translation - reach - axis_origin;
            let live_spindle =
                data.live_spindle.as_ref().filter(|_| tool.live).and_then(|name| machine.spindle_index(name));
            let apart =
                |fraction| poses.pose(slide, fraction).translation - poses.pose(part.link, fraction).translation;
            let conditions = Conditions {
                is_clamped: chucks.iter().any(|chuck| chuck.index == part.chuck && !chuck.is_open),
                speed: apart(1.0).distance(apart(0.0)) / machine.ipo_cycle * 60.0,
                is_rapid: chain
                    .joints_under(slide)
                    .chain(chain.joints_under(part.link))
                    .any(|axis| nc.setpoints().axes[axis].rapid),
                part_rpm: encoders.spindle_rpm[part.spindle],
                tool_rpm: live_spindle.map_or(0.0, |spindle| encoders.spindle_rpm[spindle]),
                radius: tip.truncate().length().copysign(tip.dot(outwards)),
            };
            let Some((fault, point)) = part.machine_with(turret.index, tool, tip.z, conditions) else { continue };
            let role = Role::Cutter { turret: turret.index, station: tool.number };
            let name =
                poses.assembly.pieces.iter().find(|piece| piece.role == role).map_or(&tool.name, |piece| &piece.name);
            let spindle = live_spindle.filter(|_| conditions.tool_rpm != 0.0).unwrap_or(part.spindle);
            let (kind, message) = fault.describe(name, &machine.spindles[spindle].name);
            let mut channels = poses.channels_between(slide, part.link, &nc);
            channels.extend((!conditions.is_rapid).then_some(nc.setpoints().spindles[spindle].owner));
            log.add(Finding {
                bodies: vec![name.clone(), "stock".into()],
                point: Some((axis_origin + outwards * point.y + DVec3::Z * point.x).to_array()),
                ..Finding::new(kind, nc.seconds(), message, nc.blocks_of(channels))
            });
        }
    }
}
