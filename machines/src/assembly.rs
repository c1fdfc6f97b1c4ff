//! A machine's solids, flattened onto the links of its axis chain.

use glam::DAffine3;
use proveout_kinematics::{Chain, Joint};

use crate::{Finish, Machine, Shape, Tool};

#[derive(Clone, Debug)]
pub struct Assembly {
    /// The machine's axes in their order, then its turrets.
    pub chain: Chain,
    /// The machine's bodies in their order, then what is mounted on them.
    pub pieces: Vec<Piece>,
}

#[derive(Clone, Debug)]
pub struct Piece {
    pub name: String,
    pub link: Option<usize>,
    /// The piece that it rests on, by a guide or a bearing if their links differ.
    pub on: Option<usize>,
    /// The piece that it makes one whole with: a tool's cutter, the jaws' chuck, or itself.
    pub unit: usize,
    pub role: Role,
    pub finish: Finish,
    /// Empty for jaws, whose place depends on what they hold.
    pub shapes: Vec<Shape>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Structure,
    Cutter { turret: usize, station: u32 },
    Shank,
    Holder,
    Chuck(usize),
    Jaws(usize),
}

impl Assembly {
    pub fn new(machine: &Machine) -> Self {
        let slides = machine.axes.iter().map(|axis| (Joint::Slide { direction: axis.direction.into() }, None));
        let mut assembly = Self { chain: Chain { joints: slides.collect() }, pieces: Vec::new() };
        for body in &machine.bodies {
            let on = body.on.as_ref().map(|name| assembly.body_index(name));
            let piece = assembly.add(body.name.clone(), on, Role::Structure, body.finish, body.shapes.clone());
            if let Some(axis) = body.axis.as_ref().and_then(|name| machine.axis_index(name)) {
                assembly.chain.joints[axis].1 = assembly.pieces[piece].link.replace(axis);
            }
        }
        for (index, chuck) in machine.chucks.iter().enumerate() {
            let on = Some(assembly.body_index(&chuck.on));
            let body = assembly.add(
                format!("{} chuck", chuck.name),
                on,
                Role::Chuck(index),
                Finish::Steel,
                vec![chuck.body()],
            );
            assembly.add(format!("{} jaws", chuck.name), Some(body), Role::Jaws(index), Finish::BlackSteel, Vec::new());
        }
        for (index, turret) in machine.turrets.iter().enumerate() {
            let on = Some(assembly.body_index(&turret.on));
            let disc = assembly.add(turret.name.clone(), on, Role::Structure, Finish::Steel, vec![turret.disc()]);
            let carrier = assembly.pieces[disc].link.replace(assembly.chain.joints.len());
            assembly.chain.joints.push((turret.joint(), carrier));
            turret.tools.iter().for_each(|tool| assembly.add_tool(machine, index, disc, tool));
        }
        assembly
    }

    /// The link that carries a chuck.
    pub fn chuck_link(&self, chuck: usize) -> Option<usize> {
        self.pieces.iter().find(|piece| piece.role == Role::Chuck(chuck))?.link
    }

    fn body_index(&self, name: &str) -> usize {
        self.pieces.iter().position(|piece| piece.name == name).expect("checked on loading")
    }

    fn add(&mut self, name: String, on: Option<usize>, role: Role, finish: Finish, shapes: Vec<Shape>) -> usize {
        let link = on.and_then(|carrier| self.pieces[carrier].link);
        let joins_previous = matches!(role, Role::Shank | Role::Holder | Role::Jaws(_));
        let unit = self.pieces.last().filter(|_| joins_previous).map_or(self.pieces.len(), |previous| previous.unit);
        self.pieces.push(Piece { name, link, on, unit, role, finish, shapes });
        self.pieces.len() - 1
    }

    fn add_tool(&mut self, machine: &Machine, turret: usize, disc: usize, tool: &Tool) {
        let station = machine.turrets[turret].station_pose(tool.number);
        let name = format!("T{} {} ({})", tool.number, tool.name, machine.turrets[turret].name);
        let place = |shapes: &[Shape], pose: DAffine3| shapes.iter().map(|shape| shape.placed(pose)).collect();
        let at_tip = station * tool.mounting();
        let role = Role::Cutter { turret, station: tool.number };
        self.add(name.clone(), Some(disc), role, Finish::Carbide, place(&tool.cutter.shapes(), at_tip));
        self.add(
            format!("shank of {name}"),
            Some(disc),
            Role::Shank,
            Finish::BlackSteel,
            place(&tool.shank_shapes(), at_tip),
        );
        if let Some(holder) = machine.holders.iter().find(|holder| Some(&holder.name) == tool.holder.as_ref()) {
            self.add(
                format!("holder of {name}"),
                Some(disc),
                Role::Holder,
                Finish::Steel,
                place(&holder.shapes, station),
            );
        }
    }
}
