//! A blank in its chuck, with the tools that work on it.

use bevy::prelude::*;
use glam::{DVec2, DVec3, dvec2};
use proveout_kinematics::polygon::Bounds;
use proveout_machines::{Machine, Tool};
use proveout_scenes::Blank;
use proveout_stock::{Profile, ToolMark};

use super::lane::Lane;
use super::material::Material;
use super::rules::{Conditions, Fault, fault};
use crate::poses::Poses;

/// The turret's own side of the turning axis, and the far one.
const SIDES: [f64; 2] = [1.0, -1.0];

/// Its half-section has Z of the chuck's link as `x`.
#[derive(Clone, Component)]
pub(crate) struct Part {
    pub chuck: usize,
    pub spindle: usize,
    pub link: Option<usize>,
    /// The point of the turning axis at Z 0, in the link's coordinates.
    pub origin: DVec3,
    pub material: Material,
    /// For each turret, the working station and its lanes.
    working: Vec<Option<(u32, [Lane; 2])>>,
}

impl Part {
    pub fn new(blank: &Blank, machine: &Machine, poses: &Poses) -> Self {
        let (Blank::Bar { diameter, .. }, chuck) = (blank, blank.holder(machine));
        let data = &machine.chucks[chuck];
        let [front, back] = blank.ends(data);
        let grip = [0.0, data.jaws.length].map(|depth| data.behind_face(depth).z);
        let grip = Bounds::of([dvec2(grip[0], diameter / 2.0 - 0.1), dvec2(grip[1], *diameter)]);
        Self {
            chuck,
            spindle: machine.spindle_index(&data.spindle).expect("checked on loading"),
            link: poses.assembly.chuck_link(chuck),
            origin: front.with_z(0.0),
            material: Material::new(Profile::tube(front.z, back.z, 0.0, diameter / 2.0), grip),
            working: machine.turrets.iter().map(|_| None).collect(),
        }
    }

    /// Whether any of it lies between that chuck's jaws.
    pub fn reaches_into(&self, chuck: usize, machine: &Machine, poses: &Poses) -> bool {
        let to_own = poses.pose(self.link, 1.0).inverse() * poses.pose(poses.assembly.chuck_link(chuck), 1.0);
        let data = &machine.chucks[chuck];
        let [face, back] =
            [0.0, data.jaws.length].map(|depth| to_own.transform_point3(data.behind_face(depth)) - self.origin);
        let between = Bounds::of([dvec2(face.z, 0.0), dvec2(back.z, data.diameter)]).corners();
        face.truncate().length() < data.bore / 2.0
            && self.material.held.as_ref().is_some_and(|held| held.gap(&between).0 == 0.0)
    }

    /// Applies the cuts that are still being merged into strokes.
    pub fn catch_up(&mut self) {
        let lanes = self.working.iter_mut().flatten().flat_map(|(_, lanes)| lanes);
        lanes.for_each(|lane| lane.catch_up(&mut self.material));
    }

    pub fn put_away_tool(&mut self, turret: usize) {
        for mut lane in self.working[turret].take().into_iter().flat_map(|(_, lanes)| lanes) {
            lane.flush(&mut self.material);
        }
    }

    pub fn put_away_tools(&mut self) {
        (0..self.working.len()).for_each(|turret| self.put_away_tool(turret));
    }

    /// Moves a turret's working tool to `z` and the conditions' radius. Returns the first fault that this makes,
    /// with the place in the half-section, its radius negative beyond the axis.
    pub(super) fn machine_with(
        &mut self,
        turret: usize,
        tool: &Tool,
        z: f64,
        conditions: Conditions,
    ) -> Option<(Fault, DVec2)> {
        let seen_from = |side: f64, point: DVec2| dvec2(point.x, point.y * side);
        let tip = dvec2(z, conditions.radius);
        if self.working[turret].as_ref().is_none_or(|(station, _)| *station != tool.number) {
            self.put_away_tool(turret);
            let (section, mark) = (tool.cutter.section(), tool_mark(turret, tool.number));
            let lane = |side| {
                Lane::new(section.iter().map(|&point| seen_from(side, point)).collect(), mark, seen_from(side, tip))
            };
            self.working[turret] = Some((tool.number, SIDES.map(lane)));
        }
        let mut first_offence = None;
        for (index, side) in SIDES.into_iter().enumerate() {
            let position = seen_from(side, tip);
            let lane = &mut self.working[turret].as_mut()?.1[index];
            lane.set_fault(fault(tool, side, conditions), &mut self.material);
            let must_look = lane.nears_offence(position);
            if must_look {
                self.catch_up();
            }
            let lane = &mut self.working[turret].as_mut()?.1[index];
            let offence = if must_look { lane.offence(position, &mut self.material) } else { None };
            first_offence = first_offence.or(offence.map(|(fault, point)| (fault, seen_from(side, point))));
            lane.move_to(position, &mut self.material);
        }
        first_offence
    }
}

/// What a station's tool leaves on the faces that it makes.
pub fn tool_mark(turret: usize, station: u32) -> ToolMark {
    ToolMark((turret as u32) << 16 | station)
}
