//! What a cutting edge covers while it advances in step with the piece's rotation.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DAffine3, DVec2, DVec3, dvec2, dvec3};
use proveout_kinematics::polygon::Bounds;

use super::{Outline, Probe, Solid};
use crate::{Extent, ToolMark};

/// Each reaches this far into the next, in mm, so that no foil is left between them.
const OVERLAP: f64 = 0.02;

#[derive(Clone, Debug, PartialEq)]
pub struct Helix {
    /// From the piece's coordinates to those about whose Z it winds.
    to_own: DAffine3,
    section: Outline,
    /// Z and radius of the section's origin at the least angle.
    start: DVec2,
    /// The same for each radian.
    advance: DVec2,
    angles: [f64; 2],
    /// Keeps the distance from changing faster than a point that circles the axis moves.
    scale: f64,
    extent: Extent,
    mark: ToolMark,
}

impl Helix {
    /// It winds about Z of `frame`. The ends are the Z, the radius and the angle of the convex section's origin.
    pub fn new(frame: DAffine3, section: &[DVec2], mut ends: [DVec3; 2], mark: ToolMark) -> Self {
        ends.sort_by(|a, b| a.z.total_cmp(&b.z));
        let [from, to] = ends;
        let advance = (to - from).truncate() / (to.z - from.z).max(1e-9);
        let Bounds { low, high } =
            Bounds::of(ends.iter().flat_map(|end| section.iter().map(move |&corner| corner + end.truncate())));
        Self {
            to_own: frame.inverse(),
            section: Outline::new(section),
            start: from.truncate(),
            advance,
            angles: [from.z, to.z],
            scale: (advance.length() / low.y.max(0.5)).hypot(1.0).recip(),
            extent: Extent { low: dvec3(-high.y, -high.y, low.x), high: dvec3(high.y, high.y, high.x) }.placed(frame),
            mark,
        }
    }

    pub(crate) fn extent(&self) -> Extent {
        self.extent
    }

    /// The distance from the pass at that angle, and its gradient along Z, the radius and the circumference.
    fn pass(&self, point: DVec2, angle: f64) -> (f64, DVec3) {
        let [least, most] = self.angles;
        let (beyond, normal) =
            self.section.beyond(point - self.start - self.advance * (angle.clamp(least, most) - least));
        let past_end = match (least - angle).max(angle - most) {
            past if past <= -FRAC_PI_2 => -point.y - OVERLAP,
            past => point.y * past.min(FRAC_PI_2).sin() - OVERLAP,
        };
        if past_end > beyond * self.scale {
            (past_end, DVec3::Z * (angle - least.midpoint(most)).signum())
        } else {
            (beyond * self.scale, normal.extend(-normal.dot(self.advance) / point.y.max(1e-9)) * self.scale)
        }
    }
}

impl Solid for Helix {
    fn probe(&self, point: DVec3) -> Probe {
        let own = self.to_own.transform_point3(point);
        let (in_section, angle) = (dvec2(own.z, own.truncate().length()), own.truncate().to_angle());
        let [least, most] = self.angles;
        let (first, last) = (((least - PI - angle) / TAU).ceil(), ((most + PI - angle) / TAU).floor());
        let abreast = least + (in_section - self.start).dot(self.advance) / self.advance.length_squared().max(1e-18);
        let likely = ((abreast.clamp(least, most) - angle) / TAU).round().min(last).max(first);
        // From turn to turn the distance is convex.
        let mut nearest = self.pass(in_section, angle + TAU * likely);
        for step in [-1.0, 1.0] {
            let mut turn = likely + step;
            while (first..=last).contains(&turn)
                && let next = self.pass(in_section, angle + TAU * turn)
                && next.0 < nearest.0
            {
                (nearest, turn) = (next, turn + step);
            }
        }
        let (distance, gradient) = nearest;
        let across = own.truncate().normalize_or(DVec2::X).rotate(dvec2(gradient.y, gradient.z));
        Probe { distance, gradient: self.to_own.matrix3.transpose() * across.extend(gradient.x) }
    }

    fn mark_at(&self, _: DVec3) -> ToolMark {
        self.mark
    }
}
