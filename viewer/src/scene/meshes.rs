//! Triangles and outlines for the shapes that the twin collides.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::{PI, TAU};
use std::ops::Range;

use bevy::asset::RenderAssetUsages;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;
use bevy_egui::egui::{Color32, Rgba};
use glam::{DAffine3, DQuat, DVec2, DVec3, dvec2};
use proveout_kinematics::polygon::{Edge, edges};
use proveout_machines::{Machine, Shape};
use proveout_stock::{Design, Facet, Mesher, Piece, Profile, ToolMark};
use proveout_twin::colours;

use crate::recording::Recording;
use crate::theme;

const FACETS_PER_TURN: f64 = 64.0;
/// Faces that meet at a smaller angle than this one's cosine have no outline between them.
const SMOOTH_ABOVE: f64 = 0.95;

#[derive(Default)]
pub struct Surface {
    positions: Vec<[f32; 3]>,
    normals: Vec<[f32; 3]>,
    colours: Vec<[f32; 4]>,
    /// Two points for each line.
    outline: Vec<[f32; 3]>,
}

impl Surface {
    pub fn of(shapes: &[Shape]) -> Self {
        let mut surface = Self::default();
        shapes.iter().for_each(|shape| surface.add(shape));
        surface
    }

    pub fn corners(&self) -> impl Iterator<Item = DVec3> {
        self.positions.iter().map(|&position| Vec3::from(position).as_dvec3())
    }

    pub fn faces(&self) -> Mesh {
        Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.positions.clone())
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, self.normals.clone())
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, self.colours.clone())
    }

    pub fn outline(&self) -> Mesh {
        Mesh::new(PrimitiveTopology::LineList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.outline.clone())
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![[0.0f32, 1.0, 0.0]; self.outline.len()])
    }

    fn add(&mut self, shape: &Shape) {
        let (from, to, inner, outer) = match *shape {
            Shape::Box { .. } => return self.add(&shape.placed(DAffine3::IDENTITY)),
            Shape::Hull { ref points } => {
                return self.add_hull(&points.iter().map(|&point| point.into()).collect::<Vec<_>>());
            }
            Shape::Stl { ref mesh, .. } => {
                return self.add_triangles(mesh.iter().map(|corners| corners.map(DVec3::from)));
            }
            Shape::Cylinder { from, to, diameter } => (from, to, 0.0, (diameter, diameter)),
            Shape::Cone { from, to, diameters } => (from, to, 0.0, diameters),
            Shape::Tube { from, to, diameter, bore } => (from, to, bore, (diameter, diameter)),
        };
        let (from, along) = (DVec3::from(from), DVec3::from(to) - DVec3::from(from));
        let pose = DAffine3::from_rotation_translation(DQuat::from_rotation_arc(DVec3::Z, along.normalize()), from);
        let corners = [(0.0, inner), (along.length(), inner), (along.length(), outer.1), (0.0, outer.0)]
            .map(|(z, diameter)| dvec2(z, diameter / 2.0));
        for edge in edges(&corners) {
            self.add_band(edge, 0.0..TAU, pose, Color32::WHITE);
            self.add_ring(edge.0, 0.0..TAU, pose);
        }
    }

    fn add_hull(&mut self, points: &[DVec3]) {
        let Ok((corners, triangles)) = parry3d_f64::transformation::try_convex_hull(points) else { return };
        self.add_triangles(triangles.iter().map(|triangle| triangle.map(|index| corners[index as usize])));
    }

    fn add_triangles(&mut self, triangles: impl Iterator<Item = [DVec3; 3]>) {
        let mut normal_beside = HashMap::new();
        for corners @ [a, b, c] in triangles {
            let normal = (b - a).cross(c - a).normalize_or_zero();
            corners.into_iter().for_each(|corner| self.add_vertex(corner, normal, Color32::WHITE));
            for ends in [[a, b], [b, c], [c, a]].map(|ends| ends.map(|end| end.as_vec3().to_array())) {
                let [from, to] = ends.map(|end| end.map(f32::to_bits));
                if normal_beside
                    .insert((from.min(to), from.max(to)), normal)
                    .is_some_and(|other| other.dot(normal) < SMOOTH_ABOVE)
                {
                    self.outline.extend(ends);
                }
            }
        }
    }

    /// What an edge of a half-section sweeps about Z.
    fn add_band(&mut self, (a, b): Edge, angles: Range<f64>, pose: DAffine3, colour: Color32) {
        if a == b || a.y.max(b.y) <= 0.0 {
            return;
        }
        let outwards = -(b - a).perp().normalize();
        for [first, second] in facets(angles) {
            for (point, spoke) in [(a, first), (b, first), (a, second), (a, second), (b, first), (b, second)] {
                self.add_vertex(
                    pose.transform_point3(turned(point, spoke)),
                    pose.transform_vector3(turned(outwards, spoke)),
                    colour,
                );
            }
        }
    }

    fn add_ring(&mut self, point: DVec2, angles: Range<f64>, pose: DAffine3) {
        let spokes = facets(angles).flatten().filter(|_| point.y > 0.0);
        self.outline.extend(spokes.map(|spoke| pose.transform_point3(turned(point, spoke)).as_vec3().to_array()));
    }

    fn add_facet(&mut self, facet: &Facet, colour: Color32) {
        facet.corners.into_iter().for_each(|corner| self.add_vertex(corner, facet.normal.as_dvec3(), colour));
    }

    fn add_vertex(&mut self, position: DVec3, normal: DVec3, colour: Color32) {
        self.positions.push(position.as_vec3().to_array());
        self.normals.push(normal.as_vec3().to_array());
        self.colours.push(Rgba::from(colour).to_array());
    }
}

fn turned(point: DVec2, spoke: DVec2) -> DVec3 {
    (spoke * point.y).extend(point.x)
}

fn facets(angles: Range<f64>) -> impl Iterator<Item = [DVec2; 2]> {
    let count = ((angles.end - angles.start) / TAU * FACETS_PER_TURN).round();
    let spoke = move |n: u32| DVec2::from_angle(angles.start + (angles.end - angles.start) * f64::from(n) / count);
    (0..count as u32).map(move |n| [spoke(n), spoke(n + 1)])
}

/// Its faces are coloured by their fit to a design, or else by the tool that made them. A half-section leaves out the
/// half that faces the operator.
pub fn stock_mesh(
    piece: &Piece,
    mesher: &mut Mesher,
    machine: &Machine,
    half_section: bool,
    design: Option<(&Design, DVec3)>,
) -> Mesh {
    let (mut surface, angles, mut piece) =
        (Surface::default(), if half_section { PI..TAU } else { 0.0..TAU }, piece.clone());
    piece.settle();
    let profile = piece.profile().filter(|_| piece.is_round());
    if let Some((design, shift)) = design {
        let mut facets = mesher.facets(&piece);
        facets.retain(|facet| !half_section || profile.is_none() || facet.corners.iter().sum::<DVec3>().y < 0.0);
        for (facet, fit) in design.paint(facets, shift) {
            surface.add_facet(
                &facet,
                if facet.mark == ToolMark::SECTION { theme::CUT_FACE } else { theme::rgb(colours::fit(fit)) },
            );
        }
    } else if let Some(profile) = profile {
        for (edge, mark) in profile.marked_edges() {
            surface.add_band(edge, angles.clone(), DAffine3::IDENTITY, theme::face(mark, machine));
        }
    } else {
        let mut known = BTreeMap::new();
        for facet in mesher.facets(&piece) {
            surface.add_facet(&facet, *known.entry(facet.mark).or_insert_with(|| theme::face(facet.mark, machine)));
        }
    }
    for corners in profile.filter(|_| half_section).map(Profile::trapezoids).unwrap_or_default() {
        for (spoke, order) in [(DVec2::X, [0, 1, 2, 0, 2, 3]), (DVec2::NEG_X, [2, 1, 0, 3, 2, 0])] {
            order
                .into_iter()
                .for_each(|corner| surface.add_vertex(turned(corners[corner], spoke), DVec3::Y, theme::CUT_FACE));
        }
    }
    surface.faces()
}

/// The least and the greatest machine coordinates at the start.
pub fn machine_bounds(recording: &Recording) -> (DVec3, DVec3) {
    let corners = recording.assembly.pieces.iter().flat_map(|piece| {
        let pose = recording.pose(piece.link, 0);
        Surface::of(&piece.shapes).corners().map(|corner| pose.transform_point3(corner)).collect::<Vec<_>>()
    });
    corners.fold((DVec3::ZERO, DVec3::ZERO), |(low, high), corner| (low.min(corner), high.max(corner)))
}
