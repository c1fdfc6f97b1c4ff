//! Collisions and near misses between all bodies that can meet.

mod approaches;
mod convex;
mod measure;
mod pairing;
mod revolved;
mod solid;
#[cfg(test)]
mod tests;
mod watch;

use approaches::Approaches;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_rapier3d::geometry::Collider;
use convex::{Gap, TOUCHING};
use glam::DAffine3;
use measure::{Hull, Turned, hull_gap, needs_true_shapes, turned_gap};
use proveout_machines::{Role, Shape};
use proveout_scenes::{Blank, Job};
use proveout_source::{Finding, Kind};
use solid::{Form, Solid};
use watch::{Change, Event, Watch};

use crate::chucks::Chuck;
use crate::cutting::Part;
use crate::nc::{Log, Nc};
use crate::poses::Poses;
use crate::twin::{Ipo, Running};

#[derive(Resource)]
struct Collisions {
    watch: Watch,
    approaches: Approaches,
}

/// The entities of the solids, by the numbers that the watch gives them.
#[derive(Resource, Deref)]
struct Solids(Vec<Entity>);

/// The number of the solid that is a chuck's jaws.
#[derive(Component)]
struct Jaws(usize);

pub(crate) fn install(job: &Job, world: &mut World, cycle: &mut Schedule) {
    let pieces = world.resource::<Poses>().assembly.pieces.clone();
    let mut entities = Vec::new();
    for (body, piece) in pieces.iter().enumerate() {
        let mut shapes = piece.shapes.clone();
        let mut chucks = world.query::<(Entity, &Chuck)>();
        if let Some((entity, chuck)) = chucks.iter(world).find(|(_, chuck)| piece.role == Role::Jaws(chuck.index)) {
            shapes = vec![chuck.jaw_envelope(&job.machine)];
            world.entity_mut(entity).insert(Jaws(entities.len()));
        }
        for shape in &shapes {
            match Solid::new(shape, body, piece.link).filter(|(_, collider)| collider.raw.as_support_map().is_some()) {
                Some(solid) => entities.push(world.spawn((Name::new(piece.name.clone()), solid)).id()),
                None => {
                    let message = format!("a shape of {} can't be checked for collisions", piece.name);
                    world.resource_mut::<Log>().add(Finding::new(Kind::Unsupported, 0.0, message, Vec::new()));
                }
            }
        }
    }
    if let (Some(blank @ Blank::Bar { diameter, .. }), Ok((entity, part))) =
        (&job.blank, world.query::<(Entity, &Part)>().single(world))
    {
        let [from, to] = blank.ends(&job.machine.chucks[part.chuck]).map(|end| end.to_array());
        let (solid, collider) = Solid::new(&Shape::Cylinder { from, to, diameter: *diameter }, pieces.len(), part.link)
            .expect("a cylinder needs no hull");
        entities.push(world.entity_mut(entity).insert((Solid { form: Form::Stock, ..solid }, collider)).id());
    }
    let solids: Vec<&Solid> = entities.iter().filter_map(|&entity| world.get(entity)).collect();
    let watch = pairing::watch_over(&solids, &pieces, &world.resource::<Poses>().assembly.chain, job.machine.clearance);
    world.insert_resource(Collisions { watch, approaches: Approaches::default() });
    world.insert_resource(Solids(entities));
    cycle.add_systems((follow_jaws, collide).chain().in_set(Ipo::Collide));
}

/// Logs the near misses that were still going on.
pub(crate) fn finish(world: &mut World) {
    let approaches = std::mem::take(&mut world.resource_mut::<Collisions>().approaches);
    approaches.finish().for_each(|near_miss| world.resource_mut::<Log>().add(near_miss));
}

fn follow_jaws(
    chucks: Query<(&Chuck, &Jaws), Changed<Chuck>>,
    mut shapes: Query<(&mut Solid, &mut Collider)>,
    (job, solids): (Res<Running>, Res<Solids>),
    mut collisions: ResMut<Collisions>,
) {
    for (chuck, &Jaws(number)) in &chucks {
        if let Ok((mut solid, mut collider)) = shapes.get_mut(solids[number])
            && let Some(moved) = Solid::new(&chuck.jaw_envelope(&job.machine), solid.body, solid.link)
        {
            (*solid, *collider) = moved;
            collisions.watch.look_again(number);
        }
    }
}

fn collide(mut bodies: Bodies, mut collisions: ResMut<Collisions>, mut log: ResMut<Log>) {
    let (Collisions { watch, approaches }, poses) = (&mut *collisions, Res::clone(&bodies.poses));
    let events =
        watch.advance(&poses.before, &poses.now, |pair, fraction| bodies.gap(pair.solids, fraction, pair.clearance));
    for Event { solids, change, .. } in events {
        // Nothing happens after the instant that stops the machine.
        if log.stops_the_run {
            break;
        }
        let units = solids.map(|solid| bodies.unit(solid));
        let finding = match change {
            Change::Entered => {
                approaches.enter(units);
                None
            }
            Change::Closer(gap) => approaches.note(units, bodies.finding(solids, gap)),
            Change::Left => approaches.leave(units),
        };
        finding.into_iter().for_each(|finding| log.add(finding));
    }
}

#[derive(SystemParam)]
struct Bodies<'w, 's> {
    entities: Res<'w, Solids>,
    solids: Query<'w, 's, (&'static Solid, &'static Collider, &'static Name)>,
    parts: Query<'w, 's, &'static mut Part>,
    poses: Res<'w, Poses>,
    nc: Res<'w, Nc>,
}

impl Bodies<'_, '_> {
    fn get(&self, number: usize) -> (&Solid, &Collider, &Name) {
        self.solids.get(self.entities[number]).expect("solids are never despawned")
    }

    fn unit(&self, number: usize) -> usize {
        let body = self.get(number).0.body;
        self.poses.assembly.pieces.get(body).map_or(body, |piece| piece.unit)
    }

    /// `None` for a working cutter and stock, and for stock that is all gone.
    fn gap(&mut self, pair: [usize; 2], fraction: f64, of_interest: f64) -> Option<Gap> {
        let stock = pair.into_iter().find(|&number| matches!(self.get(number).0.form, Form::Stock));
        if stock.is_some() && pair.into_iter().any(|number| self.is_working_cutter(number)) {
            return None;
        }
        let link_poses = pair.map(|number| self.poses.pose(self.get(number).0.link, fraction));
        let between_hulls = hull_gap(self.hull(pair[0], link_poses[0]), self.hull(pair[1], link_poses[1]), of_interest);
        if !needs_true_shapes(between_hulls, of_interest) {
            return Some(between_hulls);
        }
        if let Some(mut part) = stock.and_then(|number| self.parts.get_mut(self.entities[number]).ok()) {
            part.catch_up();
            part.material.held.as_ref()?;
        }
        let hull = |side: usize| self.hull(pair[side], link_poses[side]);
        Some(match [0, 1].map(|side| self.turned(pair[side], link_poses[side])) {
            [Some(first), second] if stock != Some(pair[1]) => turned_gap(first, hull(1), second, of_interest),
            [first, Some(second)] => turned_gap(second, hull(0), first, of_interest),
            _ => between_hulls,
        })
    }

    fn is_working_cutter(&self, number: usize) -> bool {
        match self.poses.assembly.pieces.get(self.get(number).0.body).map(|piece| piece.role) {
            Some(Role::Cutter { turret, station }) => {
                self.nc.setpoints().turrets[turret].working_station() == Some(station)
            }
            _ => false,
        }
    }

    fn hull(&self, number: usize, link_pose: DAffine3) -> Hull<'_> {
        let (solid, collider, _) = self.get(number);
        let shape = collider.raw.as_support_map().expect("other colliders are refused when the world is built");
        Hull { shape, pose: link_pose * solid.pose, radius: solid.radius }
    }

    fn turned(&self, number: usize, link_pose: DAffine3) -> Option<Turned<'_>> {
        match &self.get(number).0.form {
            Form::Convex => None,
            Form::Revolved { profile, pose } => Some((profile, link_pose * *pose)),
            Form::Stock => {
                let part = self.parts.get(self.entities[number]).ok()?;
                Some((part.material.held.as_ref()?, link_pose * DAffine3::from_translation(part.origin)))
            }
        }
    }

    fn finding(&self, pair: [usize; 2], gap: Gap) -> Finding {
        let [(a, _, first), (b, _, second)] = pair.map(|number| self.get(number));
        let distance = Some(gap.distance).filter(|&distance| distance > TOUCHING);
        let (kind, message) = match distance {
            Some(distance) => (Kind::NearMiss, format!("{first} comes within {distance:.2} mm of {second}")),
            None => (Kind::Collision, format!("{first} collides with {second}")),
        };
        let at = self.nc.blocks_of(self.poses.channels_between(a.link, b.link, &self.nc));
        Finding {
            bodies: vec![first.to_string(), second.to_string()],
            distance,
            point: Some(gap.point.to_array()),
            ..Finding::new(kind, self.nc.seconds(), message, at)
        }
    }
}
