//! The profile that a polyhedron needs to be turned about Z.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, dvec2};
use proveout_kinematics::polygon::{Edge, nearest_on_edge};
use rayon::prelude::*;

use crate::{Polyhedron, Profile};

/// How far a round solid's corners and the middles of its facets may be from its section, in mm.
const CORNER_TOLERANCE: f64 = 0.02;
const CHORD_TOLERANCE: f64 = 0.12;
const SPOKES: u32 = 14;
/// Radians by which a section misses the corners.
const BESIDE: f64 = 1e-6;

/// With whether the solid is all that the profile sweeps.
pub(crate) fn envelope(solid: &Polyhedron) -> (Profile, bool) {
    let radius = |corner: &DVec3| corner.truncate().length();
    let widest = solid.corners().iter().max_by(|a, b| radius(a).total_cmp(&radius(b))).copied().unwrap_or(DVec3::X);
    let angles = (0..SPOKES).map(|n| widest.truncate().to_angle() + BESIDE + TAU * f64::from(n) / f64::from(SPOKES));
    // Of equals the last is taken, and the first spoke passes through the corners.
    let sections = angles.rev().filter_map(|angle| section(solid, DVec2::from_angle(angle)));
    let middles = solid.triangles().map(|corners| (corners.iter().sum::<DVec3>() / 3.0, CHORD_TOLERANCE));
    let points: Vec<(DVec3, f64)> =
        solid.corners().iter().map(|&corner| (corner, CORNER_TOLERANCE)).chain(middles).collect();
    if let Some(profile) = sections.max_by(|a, b| a.volume().total_cmp(&b.volume())) {
        let in_section = |point: &DVec3| dvec2(point.z, radius(point));
        let is_on = |(point, tolerance): &(DVec3, f64)| {
            let (point, mut faces) = (in_section(point), profile.edges().filter(|(a, b)| a.y.max(b.y) > 0.0));
            faces.any(|edge| nearest_on_edge(edge, point).distance_squared(point) <= tolerance * tolerance)
        };
        let is_round = points.par_iter().all(is_on);
        if is_round || points.par_iter().all(|point| profile.contains(in_section(&point.0)) || is_on(point)) {
            return (profile, is_round);
        }
    }
    let extent = solid.extent();
    (Profile::tube(extent.low.z, extent.high.z, 0.0, radius(&widest)), false)
}

fn section(solid: &Polyhedron, spoke: DVec2) -> Option<Profile> {
    let side = |corner: DVec3| spoke.perp_dot(corner.truncate()) - 1e-9;
    let cut = |[a, b, c]: [DVec3; 3]| -> Option<Edge> {
        // From the end below the plane, so that both triangles at an edge give the same point.
        let crossing = |below: DVec3, above: DVec3| {
            (side(below) < 0.0 && side(above) >= 0.0)
                .then(|| below.lerp(above, side(below) / (side(below) - side(above))))
        };
        let edges = [(a, b), (b, c), (c, a)];
        let rising = edges.into_iter().find_map(|(from, to)| crossing(from, to))?;
        let falling = edges.into_iter().find_map(|(from, to)| crossing(to, from))?;
        Some([rising, falling].map(|point| dvec2(point.z, spoke.dot(point.truncate()))).into())
    };
    Profile::above_axis(solid.triangles().filter_map(cut))
}
