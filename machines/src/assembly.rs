//! A machine's solids, flattened onto the links of its axis chain.

use glam::{DAffine3, DVec3};
use proveout_kinematics::{Chain, Joint};

use crate::{Finish, Machine, Shape, Tool};

#[derive(Clone, Debug)]
pub struct Assembly {
    /// The machine's servos in their order, then its turrets, then its actuators.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workholding {
    Chuck(usize),
    Vice(usize),
}

impl Workholding {
    pub fn name(self, machine: &Machine) -> &str {
        match self {
            Self::Chuck(chuck) => &machine.chucks[chuck].name,
            Self::Vice(vice) => &machine.vices[vice].name,
        }
    }
}

impl Assembly {
    pub fn new(machine: &Machine) -> Self {
        let axes = machine.axes.iter().map(|axis| (axis.joint(), None));
        let spindles = machine.spindles.iter().map(|_| (Joint::Pivot { centre: DVec3::ZERO, axis: DVec3::Z }, None));
        let turrets = machine.turrets.iter().map(|turret| (turret.joint(), None));
        let actuators = machine
            .actuators
            .iter()
            .map(|own| (Joint::Slide { direction: DVec3::from(own.stroke).normalize_or_zero() }, None));
        let joints = axes.chain(spindles).chain(turrets).chain(actuators).collect();
        let mut assembly = Self { chain: Chain { joints }, pieces: Vec::new() };
        for body in &machine.bodies {
            let on = body.on.as_ref().map(|name| assembly.body_index(name));
            let piece = assembly.add(body.name.clone(), on, Role::Structure, body.finish, body.shapes.clone());
            let actuator = machine.actuators.iter().position(|actuator| actuator.moves.as_ref() == Some(&body.name));
            let axis = body.axis.as_ref().and_then(|name| machine.axis_index(name));
            if let Some(joint) = axis.or(actuator.map(|actuator| machine.actuator_joint(actuator))) {
                assembly.chain.joints[joint].1 = assembly.pieces[piece].link.replace(joint);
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
            let jaws = assembly.add(
                format!("{} jaws", chuck.name),
                Some(body),
                Role::Jaws(index),
                Finish::BlackSteel,
                Vec::new(),
            );
            let servo = machine.spindle_servo(machine.chuck_spindle(index));
            assembly.chain.joints[servo] = (
                Joint::Pivot { centre: chuck.jaw_face.into(), axis: DVec3::Z },
                assembly.pieces[jaws].link.replace(servo),
            );
        }
        for (index, turret) in machine.turrets.iter().enumerate() {
            let on = Some(assembly.body_index(&turret.on));
            let disc =
                assembly.add(turret.name.clone(), on, Role::Structure, Finish::Steel, Vec::from_iter(turret.disc()));
            let joint = machine.servo_count() + index;
            assembly.chain.joints[joint].1 = assembly.pieces[disc].link.replace(joint);
            turret.tools.iter().for_each(|tool| assembly.add_tool(machine, index, disc, tool));
        }
        assembly
    }

    /// The link in which a chuck turns.
    pub fn chuck_link(&self, chuck: usize) -> Option<usize> {
        self.pieces.iter().find(|piece| piece.role == Role::Chuck(chuck))?.link
    }

    /// The link that turns with a chuck, or carries a vice.
    pub fn workholding_link(&self, holding: Workholding, machine: &Machine) -> Option<usize> {
        match holding {
            Workholding::Chuck(chuck) => Some(machine.spindle_servo(machine.chuck_spindle(chuck))),
            Workholding::Vice(vice) => self.pieces[self.body_index(&machine.vices[vice].on)].link,
        }
    }

    /// The link in which a turret indexes.
    pub fn slide_link(&self, turret: usize, machine: &Machine) -> Option<usize> {
        self.chain.joints[machine.servo_count() + turret].1
    }

    /// The positions of those axes that bring a turret's origin to a point that is fixed to a link, all other axes being
    /// at home. Each axis may move the one or the other.
    pub fn reaching(
        &self,
        point: DVec3,
        link: Option<usize>,
        turret: Option<usize>,
        axes: [Option<usize>; 3],
        machine: &Machine,
    ) -> DVec3 {
        let value = |joint: usize| {
            machine.axes.get(joint).filter(|_| !axes.contains(&Some(joint))).map_or(0.0, |axis| axis.home)
        };
        let origin = turret.map_or(DVec3::ZERO, |turret| {
            self.chain
                .pose(self.slide_link(turret, machine), value)
                .transform_point3(machine.turrets[turret].origin.into())
        });
        let apart = self.chain.pose(link, value).transform_point3(point) - origin;
        let along = |axis: usize| {
            let moves_point = self.chain.joints_under(link).any(|joint| joint == axis);
            apart.dot(machine.axes[axis].direction.into()) * if moves_point { -1.0 } else { 1.0 }
        };
        axes.map(|axis| axis.map_or(0.0, along)).into()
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
        let name = format!("{} ({})", tool.label(), machine.turrets[turret].name);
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
