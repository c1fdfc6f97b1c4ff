//! The distance between two convex solids, from rapier's GJK, with its answer checked.

use bevy_rapier3d::parry::math::{Pose, Vector};
use bevy_rapier3d::parry::query::gjk::{self, CsoPoint, GJKResult, VoronoiSimplex};
use bevy_rapier3d::parry::shape::SupportMap;
use glam::{DAffine3, DQuat, DVec3};

/// Solids this close touch, in mm.
pub(super) const TOUCHING: f64 = 0.001;

#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    /// The best estimate.
    pub distance: f64,
    /// The solids can safely close by this much.
    pub at_least: f64,
    /// Where they are nearest.
    pub point: DVec3,
}

impl Gap {
    pub fn exact(distance: f64, point: DVec3) -> Self {
        Self { distance, at_least: distance, point }
    }

    pub fn placed(self, pose: DAffine3) -> Self {
        Self { point: pose.transform_point3(self.point), ..self }
    }
}

pub(super) fn to_rapier(pose: DAffine3) -> Pose {
    Pose::from_parts(pose.translation.as_vec3(), DQuat::from_mat3(&pose.matrix3).as_quat().normalize())
}

/// `pose` places `b` in the coordinates of `a`, which are also those of the result.
///
/// In f32, GJK may stop early or claim an overlap when large, flat faces are close. So the solids' extents along the
/// direction that it found are measured, which proves a least distance, and it is started anew until that agrees.
pub(super) fn convex_gap(a: &dyn SupportMap, b: &dyn SupportMap, pose: &Pose) -> Gap {
    let separation =
        |along: Vector| f64::from((b.support_point(pose, -along) - a.local_support_point(along)).dot(along));
    let mut gap = Gap { distance: f64::INFINITY, at_least: 0.0, point: pose.translation.as_dvec3() };
    let mut overlap_point = None;
    for start in
        [pose.translation.normalize_or(Vector::X), Vector::X, Vector::NEG_Y, Vector::Z, Vector::NEG_X, Vector::NEG_Z]
    {
        let mut simplex = VoronoiSimplex::new();
        simplex.reset(CsoPoint::from_shapes(pose, a, b, start));
        gap.at_least = gap.at_least.max(separation(start));
        match gjk::closest_points(pose, a, b, f32::MAX, true, &mut simplex) {
            GJKResult::ClosestPoints(on_a, on_b, direction) => {
                gap.at_least = gap.at_least.max(separation(direction));
                if f64::from(on_a.distance(on_b)) < gap.distance {
                    (gap.distance, gap.point) = (on_a.distance(on_b).into(), on_a.midpoint(on_b).as_dvec3());
                }
            }
            GJKResult::Intersection => overlap_point = Some(simplex.point(0).orig2.as_dvec3()),
            GJKResult::NoIntersection(_) | GJKResult::Proximity(_) => {}
        }
        if gap.at_least > TOUCHING && gap.at_least > 0.99 * gap.distance - TOUCHING {
            return Gap { distance: gap.distance.max(gap.at_least), ..gap };
        }
    }
    if gap.distance.is_infinite() || (overlap_point.is_some() && gap.at_least <= TOUCHING) {
        return Gap::exact(gap.at_least, overlap_point.unwrap_or(gap.point));
    }
    Gap { distance: gap.distance.max(gap.at_least), at_least: gap.at_least.max(gap.distance / 4.0), ..gap }
}

#[cfg(test)]
mod tests {
    use bevy_rapier3d::parry::shape::{Cuboid, Cylinder};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 20_000, ..Default::default() })]

        /// Flat faces and straight flanks, parallel and close: the worst case for GJK, and the usual one on a machine.
        #[test]
        fn a_solid_above_a_slab_is_as_far_from_it_as_it_is_high(
            slab in [0.05..700.0f32, 0.05..700.0f32, 0.05..700.0f32], solid in [0.5..150.0f32, 0.5..150.0f32, 0.5..150.0f32],
            across in [-1.0..1.0f32, -1.0..1.0f32], exponent in -2.3..2.0f32, overlaps: bool, kind in 0..3, spin in 0.0..6.3f32,
        ) {
            let height = if overlaps { -10f32.powf(exponent).min(0.5) } else { 10f32.powf(exponent) };
            let (cuboid, cylinder) = (Cuboid::new(solid.into()), Cylinder::new(solid[1], solid[0]));
            let (shape, tilt, half_height): (&dyn SupportMap, f32, f32) = match kind {
                0 => (&cuboid, 0.0, solid[1]),
                1 => (&cylinder, 0.0, solid[1]),
                _ => (&cylinder, std::f32::consts::FRAC_PI_2, solid[0]),
            };
            let centre = Vector::new(across[0] * slab[0], slab[1] + half_height + height, across[1] * slab[2]);
            let pose = Pose::from_parts(centre, glam::Quat::from_rotation_y(spin) * glam::Quat::from_rotation_x(tilt));
            let gap = convex_gap(&Cuboid::new(slab.into()), shape, &pose);
            let height = f64::from(height.max(0.0));
            prop_assert_eq!(gap.distance <= TOUCHING, overlaps, "{:?}", gap);
            prop_assert!((gap.distance - height).abs() < 0.005 + 0.01 * height && gap.at_least < height + TOUCHING, "{gap:?}");
        }
    }
}
