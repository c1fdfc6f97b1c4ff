//! The machine's bodies and the stock, as they are at the moment shown.

use bevy::ecs::system::SystemParam;
use bevy::light::NotShadowCaster;
use bevy::prelude::*;
use glam::{DAffine3, DVec3, dvec3};
use proveout_machines::{Chuck, Role, Shape, Workholding};
use proveout_stock::{Mesher, Piece};
use proveout_twin::stock_name;

use super::look::{Presence, to_room};
use super::materials::{Coat, Palette};
use super::meshes::{Surface, stock_mesh};
use crate::recording::{Recording, value_at};
use crate::session::Session;
use crate::theme;

const STOCK: &str = "stock";
/// Outlines are drawn this share of the way to the camera, or the faces that they bound would hide half of them.
const OUTLINE_LIFT: f64 = 0.0008;

/// Each of the first three with its index among the assembly's pieces.
#[derive(Component, Clone, Copy, PartialEq, Eq)]
pub enum Drawn {
    Faces(usize),
    Outline(usize),
    /// The stripe at a chuck's 0°.
    Mark(usize),
    /// With its place among the pieces that are held.
    Stock(usize),
}

/// What the meshes were made for.
#[derive(Default)]
pub struct Built {
    run_number: Option<u64>,
    jaw_radii: Vec<f64>,
    half_section: bool,
    /// Each with whether it is painted against the design.
    stock: Vec<(Option<(Piece, bool)>, Mesher)>,
}

#[derive(SystemParam)]
pub struct Workshop<'w, 's> {
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    drawn: Query<'w, 's, (Entity, &'static Drawn)>,
}

impl Workshop<'_, '_> {
    fn remove(&mut self, unwanted: impl Fn(Drawn) -> bool) {
        self.drawn
            .iter()
            .filter(|(_, drawn)| unwanted(**drawn))
            .for_each(|(entity, _)| self.commands.entity(entity).try_despawn());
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
        workshop.remove(|drawn| !matches!(drawn, Drawn::Stock(_)));
        for (index, piece) in recording.assembly.pieces.iter().enumerate() {
            let surface = match piece.role {
                Role::Jaws(chuck) => Surface::of(&machine.chucks[chuck].jaw_shapes(jaw_radii[chuck])),
                _ => Surface::of(&piece.shapes),
            };
            workshop.add(surface.faces(), Drawn::Faces(index));
            workshop.add(surface.outline(), Drawn::Outline(index));
            if let Role::Chuck(chuck) = piece.role {
                workshop.add(Surface::of(&[mark(&machine.chucks[chuck])]).faces(), Drawn::Mark(index));
            }
        }
        built.jaw_radii = jaw_radii;
    }
    let (stock, half_section) = (recording.stock.at(tick), session.look.half_section);
    let keeps = if std::mem::replace(&mut built.half_section, half_section) == half_section && !is_new {
        stock.len()
    } else {
        0
    };
    workshop.remove(|drawn| matches!(drawn, Drawn::Stock(index) if index >= keeps));
    built.stock.truncate(keeps);
    built.stock.resize_with(stock.len(), || (None, if half_section { Mesher::halving() } else { Mesher::default() }));
    for (index, (view, (shown, mesher))) in stock.iter().zip(&mut built.stock).enumerate() {
        let design = recording.design_for(index, tick);
        if shown.as_ref().is_none_or(|(piece, is_painted)| *piece != view.piece || *is_painted != design.is_some()) {
            workshop.remove(|drawn| drawn == Drawn::Stock(index));
            workshop.add(stock_mesh(&view.piece, mesher, machine, half_section, design), Drawn::Stock(index));
            *shown = Some((view.piece.clone(), design.is_some()));
        }
    }
}

/// Along the chuck's body, and down its face towards the first jaw.
fn mark(chuck: &Chuck) -> Shape {
    let (radius, half_width) = (chuck.diameter / 2.0, chuck.diameter / 40.0);
    let from = chuck.behind_face(chuck.jaws.length - 0.3) + dvec3(0.75 * radius, -half_width, 0.0);
    let to = chuck.behind_face(chuck.jaws.length + 0.9 * chuck.length) + dvec3(radius + 0.3, half_width, 0.0);
    Shape::Box { from: from.into(), to: to.into() }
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
    let (machine, pieces, tick) =
        (&recording.job.machine, &recording.assembly.pieces, recording.tick_at(session.playback.seconds));
    let (alerted, stock) =
        (pieces.iter().filter(|piece| recording.alert_for(&piece.name, tick).is_some()), recording.stock.at(tick));
    let alerted_units: Vec<usize> = alerted.map(|piece| piece.unit).collect();
    let towards_camera =
        session.look.orbit.map_or(DVec3::ZERO, |orbit| orbit.rotation() * DVec3::Z * orbit.distance * OUTLINE_LIFT);
    for (entity, &drawn, (mut transform, mut visibility, mut material, casts_no_shadow)) in &mut bodies {
        let (piece, name, pose) = match drawn {
            Drawn::Faces(index) | Drawn::Outline(index) | Drawn::Mark(index) if let Some(piece) = pieces.get(index) => {
                (Some(piece), piece.name.clone(), pose_of(piece, recording, tick))
            }
            Drawn::Stock(index) if let Some(view) = stock.get(index) => {
                let pose = recording.stock_pose(view, tick);
                // What is round need not be seen to turn, and its section then stays open to the eye.
                let pose = if view.piece.is_round() { DAffine3::from_translation(pose.translation) } else { pose };
                (None, stock_name((stock.len() > 1).then_some(view.holding), machine), pose)
            }
            _ => continue,
        };
        let mut in_room = Transform::from_matrix(glam::DMat4::from(to_room(machine) * pose).as_mat4());
        let is_outline = matches!(drawn, Drawn::Outline(_));
        if is_outline {
            in_room.translation += towards_camera.as_vec3();
        }
        transform.set_if_neq(in_room);

        let (alert, unit) =
            (recording.alert_for(&name, tick).map(theme::finding), piece.map(|piece| &pieces[piece.unit]));
        let presence = match session.look.bodies.get(unit.map_or(STOCK, |unit| &unit.name)).copied().unwrap_or_default()
        {
            _ if unit.is_some_and(|unit| recording.is_in_magazine(unit.role, tick)) => Presence::Hidden,
            _ if alert.is_some() => Presence::Shown,
            // A shank would hide its insert.
            Presence::Shown
                if piece.is_some_and(|piece| piece.role == Role::Shank && alerted_units.contains(&piece.unit)) =>
            {
                Presence::Faded
            }
            chosen => chosen,
        };
        let coat = match (drawn, piece.map(|piece| piece.role)) {
            (Drawn::Outline(_), _) => Coat::Outline,
            (Drawn::Mark(_), Some(Role::Chuck(chuck))) => {
                Coat::glowing(theme::chuck_mark(machine.chuck_spindle(chuck)))
            }
            _ => alert.map_or(piece.map_or(Coat::Stock, |piece| Coat::Finish(piece.finish)), Coat::glowing),
        };
        material.set_if_neq(MeshMaterial3d(palette.get(coat, presence == Presence::Faded, &mut materials)));
        visibility.set_if_neq(if presence == Presence::Hidden { Visibility::Hidden } else { Visibility::Inherited });
        match (is_outline || presence == Presence::Faded, casts_no_shadow) {
            (true, false) => drop(commands.entity(entity).try_insert(NotShadowCaster)),
            (false, true) => drop(commands.entity(entity).try_remove::<NotShadowCaster>()),
            _ => {}
        }
    }
}

/// The twin has no need to turn a chuck's round body.
fn pose_of(piece: &proveout_machines::Piece, recording: &Recording, tick: u64) -> DAffine3 {
    let Role::Chuck(chuck) = piece.role else { return recording.pose(piece.link, tick) };
    recording.pose(recording.assembly.workholding_link(Workholding::Chuck(chuck), &recording.job.machine), tick)
}

/// The names under which bodies can be hidden or faded.
pub fn unit_names(recording: &Recording) -> impl Iterator<Item = &str> {
    let units = recording.assembly.pieces.iter().enumerate().filter(|(index, piece)| piece.unit == *index);
    let has_shape = |(_, piece): &(usize, &proveout_machines::Piece)| !piece.shapes.is_empty();
    [STOCK].into_iter().chain(units.filter(has_shape).map(|(_, piece)| piece.name.as_str()))
}
