//! The machine's bodies and the stock, as they are at the moment shown.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::light::NotShadowCaster;
use bevy::prelude::*;
use glam::{DAffine3, DVec3};
use proveout_machines::Role;
use proveout_twin::StockView;

use super::look::{Presence, to_room};
use super::materials::{Coat, Palette};
use super::meshes::{Surface, stock_mesh};
use crate::recording::{Recording, Signal, value_at};
use crate::session::Session;
use crate::theme;

const STOCK: &str = "stock";
/// Outlines are drawn this share of the way to the camera, or the faces that they bound would hide half of them.
const OUTLINE_LIFT: f64 = 0.0008;

#[derive(Component, Clone, Copy)]
pub struct Drawn {
    /// `None` is the stock.
    piece: Option<usize>,
    is_outline: bool,
}

/// What the meshes were made for.
#[derive(Default)]
pub struct Built {
    run_number: Option<u64>,
    jaw_radii: Vec<f64>,
    stock: Option<(Arc<StockView>, bool)>,
}

#[derive(SystemParam)]
pub struct Workshop<'w, 's> {
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    drawn: Query<'w, 's, (Entity, &'static Drawn)>,
}

impl Workshop<'_, '_> {
    fn remove(&mut self, unwanted: impl Fn(Option<usize>) -> bool) {
        self.drawn
            .iter()
            .filter(|(_, drawn)| unwanted(drawn.piece))
            .for_each(|(entity, _)| self.commands.entity(entity).despawn());
    }

    fn add(&mut self, mesh: Mesh, drawn: Drawn) {
        if mesh.count_vertices() > 0 {
            self.commands.spawn((drawn, Mesh3d(self.meshes.add(mesh)), MeshMaterial3d::<StandardMaterial>::default()));
        }
    }
}

pub fn build(session: Res<Session>, mut built: Local<Built>, mut workshop: Workshop) {
    let progress = session.workspace.computation.progress();
    let Some(recording) = progress.recording() else {
        *built = Built::default();
        return workshop.remove(|_| true);
    };
    let (machine, tick) = (&recording.job.machine, recording.tick_at(session.playback.seconds));
    let is_new = built.run_number.replace(session.workspace.run_number) != Some(session.workspace.run_number);
    let jaw_radii = value_at(&recording.jaw_radii, tick).cloned().unwrap_or_default();
    if is_new || built.jaw_radii != jaw_radii {
        workshop.remove(|piece| piece.is_some());
        for (index, piece) in recording.assembly.pieces.iter().enumerate() {
            let surface = match piece.role {
                Role::Jaws(chuck) => Surface::of(&machine.chucks[chuck].jaw_shapes(jaw_radii[chuck])),
                _ => Surface::of(&piece.shapes),
            };
            workshop.add(surface.faces(), Drawn { piece: Some(index), is_outline: false });
            workshop.add(surface.outline(), Drawn { piece: Some(index), is_outline: true });
        }
        built.jaw_radii = jaw_radii;
    }
    let (stock, half_section) = (recording.stock.at(tick), session.look.half_section);
    if built.stock.as_ref().is_none_or(|(shown, was_half)| !Arc::ptr_eq(shown, &stock) || *was_half != half_section) {
        workshop.remove(|piece| piece.is_none());
        if let Some(held) = &stock.held {
            workshop.add(stock_mesh(held, machine, half_section), Drawn { piece: None, is_outline: false });
        }
        built.stock = Some((stock, half_section));
    }
}

type Appearance<'a> =
    (&'a mut Transform, &'a mut Visibility, &'a mut MeshMaterial3d<StandardMaterial>, Has<NotShadowCaster>);

pub fn place(
    session: Res<Session>,
    mut bodies: Query<(Entity, &Drawn, Appearance)>,
    (mut palette, mut materials): (ResMut<Palette>, ResMut<Assets<StandardMaterial>>),
    mut commands: Commands,
) {
    let progress = session.workspace.computation.progress();
    let Some(recording) = progress.recording() else { return };
    let (pieces, tick) = (&recording.assembly.pieces, recording.tick_at(session.playback.seconds));
    let alerted = pieces.iter().filter(|piece| recording.alert_for(&piece.name, tick).is_some());
    let alerted_units: Vec<usize> = alerted.map(|piece| piece.unit).collect();
    let towards_camera =
        session.look.orbit.map_or(DVec3::ZERO, |orbit| orbit.rotation() * DVec3::Z * orbit.distance * OUTLINE_LIFT);
    for (entity, drawn, (mut transform, mut visibility, mut material, casts_no_shadow)) in &mut bodies {
        let piece = drawn.piece.and_then(|index| pieces.get(index));
        let (name, unit) = piece.map_or((STOCK, STOCK), |piece| (&piece.name, &pieces[piece.unit].name));
        let pose = drawn
            .piece
            .filter(|_| piece.is_some())
            .map_or_else(|| recording.stock_pose(tick), |index| pose_of(index, recording, tick));
        let mut in_room = Transform::from_matrix(glam::DMat4::from(to_room(&recording.job.machine) * pose).as_mat4());
        if drawn.is_outline {
            in_room.translation += towards_camera.as_vec3();
        }
        transform.set_if_neq(in_room);

        let alert = recording.alert_for(name, tick).map(theme::finding);
        let presence = match session.look.bodies.get(unit).copied().unwrap_or_default() {
            _ if alert.is_some() => Presence::Shown,
            // A shank would hide its insert.
            Presence::Shown
                if piece.is_some_and(|piece| piece.role == Role::Shank && alerted_units.contains(&piece.unit)) =>
            {
                Presence::Faded
            }
            chosen => chosen,
        };
        let own_coat = piece.map_or(Coat::Stock, |piece| Coat::Finish(piece.finish));
        let coat = if drawn.is_outline { Coat::Outline } else { alert.map_or(own_coat, Coat::alert) };
        material.set_if_neq(MeshMaterial3d(palette.get(coat, presence == Presence::Faded, &mut materials)));
        visibility.set_if_neq(if presence == Presence::Hidden { Visibility::Hidden } else { Visibility::Inherited });
        match (drawn.is_outline || presence == Presence::Faded, casts_no_shadow) {
            (true, false) => drop(commands.entity(entity).try_insert(NotShadowCaster)),
            (false, true) => drop(commands.entity(entity).try_remove::<NotShadowCaster>()),
            _ => {}
        }
    }
}

/// The twin collides a chuck's envelope, so its turning is added here.
fn pose_of(piece: usize, recording: &Recording, tick: u64) -> DAffine3 {
    let (machine, piece) = (&recording.job.machine, &recording.assembly.pieces[piece]);
    let (Role::Chuck(chuck) | Role::Jaws(chuck)) = piece.role else { return recording.pose(piece.link, tick) };
    let (chuck, centre) = (&machine.chucks[chuck], DVec3::from(machine.chucks[chuck].jaw_face));
    let reading = machine.axes.len() + machine.spindle_index(&chuck.spindle).unwrap_or(0);
    let turn = proveout_kinematics::Joint::Pivot { centre, axis: DVec3::Z }
        .motion(recording.samples.signal(reading, Signal::Position, tick).to_radians());
    recording.pose(piece.link, tick) * turn
}

/// The names under which bodies can be hidden or faded.
pub fn unit_names(recording: &Recording) -> impl Iterator<Item = &str> {
    let units = recording.assembly.pieces.iter().enumerate().filter(|(index, piece)| piece.unit == *index);
    [STOCK].into_iter().chain(units.map(|(_, piece)| piece.name.as_str()))
}
