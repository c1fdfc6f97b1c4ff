//! Merges a tool's positions, one for each cycle, into straight strokes.

use glam::DVec2;
use proveout_kinematics::polygon::Edge;

#[derive(Clone, Debug)]
pub struct Stroke {
    start: DVec2,
    end: DVec2,
    /// The rightmost and the leftmost direction from the start that pass close to every position so far.
    sleeve: Option<(DVec2, DVec2)>,
    reach: f64,
}

impl Stroke {
    /// How far a position may lie from its stroke, in mm.
    pub const TOLERANCE: f64 = 0.001;

    pub fn at(start: DVec2) -> Self {
        Self { start, end: start, sleeve: None, reach: 0.0 }
    }

    pub fn end(&self) -> DVec2 {
        self.end
    }

    /// Returns the stroke so far if the position does not continue it.
    pub fn extend(&mut self, position: DVec2) -> Option<Edge> {
        let arm = position - self.start;
        let within_sleeve =
            self.sleeve.is_none_or(|(right, left)| right.perp_dot(arm) >= 0.0 && arm.perp_dot(left) >= 0.0);
        let finished =
            if within_sleeve && arm.length() > self.reach - Self::TOLERANCE / 2.0 { None } else { self.finish() };
        let arm = position - self.start;
        (self.end, self.reach) = (position, self.reach.max(arm.length()));
        if arm.length() > Self::TOLERANCE / 2.0 {
            let margin = arm.perp() * (Self::TOLERANCE / 2.0 / arm.length());
            let (right, left) = self.sleeve.unwrap_or((arm - margin, arm + margin));
            self.sleeve = Some((
                if right.perp_dot(arm - margin) > 0.0 { arm - margin } else { right },
                if left.perp_dot(arm + margin) < 0.0 { arm + margin } else { left },
            ));
        }
        finished
    }

    /// Returns the stroke so far, if it has any length, and begins the next at its end.
    pub fn finish(&mut self) -> Option<Edge> {
        let finished = (self.start, self.end);
        *self = Self::at(self.end);
        (finished.0 != finished.1).then_some(finished)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use proveout_kinematics::polygon::nearest_on_edge;

    use super::*;

    fn strokes(positions: &[DVec2]) -> Vec<Edge> {
        let mut stroke = Stroke::at(positions[0]);
        let mut strokes: Vec<Edge> = positions.iter().filter_map(|&position| stroke.extend(position)).collect();
        strokes.extend(stroke.finish());
        strokes
    }

    #[test]
    fn there_and_back_is_two_strokes() {
        let positions: Vec<DVec2> =
            (0..=100).chain((0..100).rev()).map(|n| DVec2::new(0.3, 0.1) * f64::from(n)).collect();
        assert_eq!(strokes(&positions), [(positions[0], positions[100]), (positions[100], positions[0])]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_position_stays_close_to_a_stroke(
            steps in prop::collection::vec((-1.0..1.0f64, 0.0..1.0f64), 2..300), wobble in 0.0..3.0f64, scale in -4.0..0.0f64,
        ) {
            let (mut heading, mut position) = (0.0, DVec2::ZERO);
            let positions: Vec<DVec2> = steps.iter().map(|(turn, length)| {
                heading += turn * wobble.powi(4) / 20.0;
                position += DVec2::from_angle(heading) * length * 10f64.powf(scale);
                position
            }).collect();
            let strokes = strokes(&positions);
            for position in positions {
                prop_assert!(strokes.iter().any(|&stroke| nearest_on_edge(stroke, position).distance(position) <= Stroke::TOLERANCE));
            }
        }
    }
}
