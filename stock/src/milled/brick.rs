//! A cube of grid cells, and taking a solid out of it.

use glam::{DVec3, USizeVec3, Vec3, usizevec3};

use super::{Probe, Solid};
use crate::ToolMark;

/// Cells along each side.
pub(crate) const BRICK: usize = 8;
const POINTS: usize = BRICK + 1;
const WHOLE_ROW: u16 = (1 << POINTS) - 1;
/// The surface is found to within this, in mm. It is only moved by a cut that goes twice as deep.
const TOLERANCE: f64 = 1e-4;
/// What a solid's own tolerance may add to a bound.
const SLACK: f64 = 1e-3;
const MOST_STEPS: u32 = 16;
/// Each with the corner at which it begins, X in the lowest bit, and its axis.
const CELL_EDGES: [(usize, usize); 12] =
    [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 0), (2, 2), (3, 2), (4, 0), (4, 1), (5, 1), (6, 0)];

#[derive(Clone)]
pub(crate) struct Brick {
    /// By Z and Y; bit X is set for material. The last points in each direction repeat the next brick's first.
    pub rows: [[u16; POINTS]; POINTS],
    /// On the edges that begin at its own points, sorted by `edge`.
    pub crossings: Vec<Crossing>,
}

/// Where the surface crosses an edge of the grid.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    edge: u16,
    /// In cells from the brick's corner.
    pub position: Vec3,
    /// Points into the air.
    pub normal: Vec3,
    pub mark: ToolMark,
}

/// The same as it is found: at a share of its edge.
pub(super) struct Surface {
    pub share: f64,
    pub normal: DVec3,
    pub mark: ToolMark,
}

fn edge_number(start: USizeVec3, axis: usize) -> u16 {
    (((axis * BRICK + start.z) * BRICK + start.y) * BRICK + start.x) as u16
}

impl Crossing {
    /// The point at which its edge begins, and the axis along which that runs.
    pub fn edge(&self) -> (USizeVec3, usize) {
        let number = usize::from(self.edge);
        (usizevec3(number, number / BRICK, number / BRICK.pow(2)) % BRICK, number / BRICK.pow(3))
    }
}

impl Brick {
    pub const FULL: Self = Self { rows: [[WHOLE_ROW; POINTS]; POINTS], crossings: Vec::new() };
    pub const EMPTY: Self = Self { rows: [[0; POINTS]; POINTS], crossings: Vec::new() };

    /// `surface` is asked for an edge's start, its axis, and the sense along that in which the air is.
    pub(super) fn of_rows(rows: [[u16; POINTS]; POINTS], surface: impl Fn(USizeVec3, usize, f64) -> Surface) -> Self {
        let (points, mut by_axis) = (Self { rows, crossings: Vec::new() }, [const { Vec::new() }; 3]);
        points.for_each_change(&Self::FULL, |start, axis| {
            let Surface { share, normal, mark } = surface(start, axis, if points.holds(start) { 1.0 } else { -1.0 });
            let position = (start.as_dvec3() + DVec3::AXES[axis] * share).as_vec3();
            by_axis[axis].push(Crossing { edge: edge_number(start, axis), position, normal: normal.as_vec3(), mark });
        });
        Self { rows, crossings: by_axis.concat() }
    }

    pub fn holds(&self, point: USizeVec3) -> bool {
        self.rows[point.z][point.y] >> point.x & 1 == 1
    }

    /// Of a place in cells from its corner. In a cell that the surface crosses, the nearest crossing's plane decides.
    pub fn holds_between(&self, place: DVec3) -> bool {
        let cell = place.as_usizevec3().min(USizeVec3::splat(BRICK - 1));
        let corner = |bits: usize| cell + (usizevec3(bits, bits >> 1, bits >> 2) & 1);
        let rows = [0, 2, 4, 6].map(|bits| self.rows[corner(bits).z][corner(bits).y] >> cell.x & 3);
        if rows == [0; 4] || rows == [3; 4] {
            return rows[0] == 3;
        }
        let (mut least, mut holds) = (f32::INFINITY, None);
        let is_set = |bits: usize| rows[bits >> 1] >> (bits & 1) & 1 == 1;
        for (bits, axis) in CELL_EDGES {
            if is_set(bits) != is_set(bits | 1 << axis)
                && corner(bits).max_element() < BRICK
                && let Some(crossing) = self.crossing(corner(bits), axis)
                && let arm = place.as_vec3() - crossing.position
                && arm.length_squared() < least
            {
                (least, holds) = (arm.length_squared(), Some(arm.dot(crossing.normal) < 0.0));
            }
        }
        holds.unwrap_or_else(|| self.holds(place.round().as_usizevec3()))
    }

    pub fn crossing(&self, start: USizeVec3, axis: usize) -> Option<&Crossing> {
        let found = self.crossings.binary_search_by_key(&edge_number(start, axis), |crossing| crossing.edge);
        found.ok().map(|index| &self.crossings[index])
    }

    /// Calls `visit` with the start and the axis of each own edge whose ends differ, and were both set in `among`.
    pub fn for_each_change(&self, among: &Self, mut visit: impl FnMut(USizeVec3, usize)) {
        for (z, y) in (0..BRICK).flat_map(|z| (0..BRICK).map(move |y| (z, y))) {
            let ends = |brick: &Self| [brick.rows[z][y] >> 1, brick.rows[z][y + 1], brick.rows[z + 1][y]];
            for (axis, (end, old_end)) in ends(self).into_iter().zip(ends(among)).enumerate() {
                let changes = (self.rows[z][y] ^ end) & among.rows[z][y] & old_end & WHOLE_ROW >> 1;
                set_bits(changes).for_each(|x| visit(usizevec3(x, y, z), axis));
            }
        }
    }

    /// `None` if the solid takes nothing from it. `corner` is the place of its first point.
    pub fn without(&self, solid: &impl Solid, corner: DVec3, spacing: f64) -> Option<Self> {
        let half = BRICK as f64 * spacing / 2.0;
        let mut screen = Screen::new(solid, corner + half);
        if screen.least_in_cube(half) > SLACK {
            return None;
        } else if screen.centre.1.distance < -half * 3f64.sqrt() - SLACK {
            return Some(Self::EMPTY);
        }
        let place = |cells: DVec3| corner + cells * spacing;
        let mut rest = Self { rows: self.rows, crossings: Vec::new() };
        for (z, y) in (0..POINTS).flat_map(|z| (0..POINTS).map(move |y| (z, y))) {
            let point = |x: usize| place(usizevec3(x, y, z).as_dvec3());
            if self.rows[z][y] != 0 && !screen.misses_line(point(0), point(BRICK)) {
                let taken = set_bits(self.rows[z][y]).filter(|&x| screen.distance_sign(point(x)) < 0.0);
                rest.rows[z][y] &= !taken.fold(0, |bits, x| bits | 1 << x);
            }
        }
        let ends = |rest: &Self, start: USizeVec3, axis: usize| {
            let end = start + USizeVec3::AXES[axis];
            (rest.holds(start) != rest.holds(end)).then(|| if rest.holds(end) { [start, end] } else { [end, start] })
        };
        let crossing = |edge: u16, inside: DVec3, outside: USizeVec3| {
            let (point, probe) = surface_between(solid, place(inside), place(outside.as_dvec3()));
            let normal = -probe.gradient.normalize_or((outside.as_dvec3() - inside).normalize_or_zero());
            let position = ((point - corner) / spacing).as_vec3();
            Crossing { edge, position, normal: normal.as_vec3(), mark: solid.mark_at(point) }
        };
        let mut is_cut = |old: &Crossing| screen.distance_sign(place(old.position.as_dvec3())) < -2.0 * TOLERANCE;
        let untouched = if rest.rows == self.rows { self.crossings.iter().position(&mut is_cut)? } else { 0 };
        let mut crossings = Vec::with_capacity(self.crossings.len());
        crossings.extend_from_slice(&self.crossings[..untouched]);
        for old in &self.crossings[untouched..] {
            let (start, axis) = old.edge();
            if let Some([_, material]) = ends(&rest, start, axis) {
                crossings.push(if is_cut(old) { crossing(old.edge, old.position.as_dvec3(), material) } else { *old });
            }
        }
        if rest.rows != self.rows {
            rest.for_each_change(self, |start, axis| {
                let new = ends(&rest, start, axis);
                crossings
                    .extend(new.map(|[air, material]| crossing(edge_number(start, axis), air.as_dvec3(), material)));
            });
            crossings.sort_unstable_by_key(|crossing| crossing.edge);
            crossings.shrink_to_fit();
        }
        Some(Self { crossings, ..rest })
    }
}

fn set_bits(bits: u16) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(bits), |&rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// Newton's method, kept between a point within the solid and one outside it.
fn surface_between(solid: &impl Solid, inside: DVec3, outside: DVec3) -> (DVec3, Probe) {
    let (way, mut shares, mut share) = (outside - inside, [0.0, 1.0], 0.0);
    let mut probe = solid.probe(inside);
    for _ in 0..MOST_STEPS {
        if probe.distance.abs() < TOLERANCE {
            break;
        }
        shares[usize::from(probe.distance > 0.0)] = share;
        let next = share - probe.distance / probe.gradient.dot(way);
        share = if shares[0] < next && next < shares[1] { next } else { shares[0].midpoint(shares[1]) };
        probe = solid.probe(inside + way * share);
    }
    (inside + way * share, probe)
}

/// Decides most points from the probes at the brick's centre and at the point probed last.
struct Screen<'a, S> {
    solid: &'a S,
    is_convex: bool,
    centre: (DVec3, Probe),
    last: (DVec3, Probe),
}

impl<'a, S: Solid> Screen<'a, S> {
    fn new(solid: &'a S, centre: DVec3) -> Self {
        let centre = (centre, solid.probe(centre));
        Self { solid, is_convex: solid.is_convex(), centre, last: centre }
    }

    fn least_in_cube(&self, half: f64) -> f64 {
        let Probe { distance, gradient } = self.centre.1;
        distance - half * if self.is_convex { gradient.abs().element_sum() } else { 3f64.sqrt() }
    }

    fn rules_out(&self, (at, probe): (DVec3, Probe), point: DVec3) -> bool {
        let room = probe.distance - SLACK;
        if self.is_convex {
            room + probe.gradient.dot(point - at) > 0.0
        } else {
            room > 0.0 && room * room > point.distance_squared(at)
        }
    }

    fn misses_line(&self, from: DVec3, to: DVec3) -> bool {
        self.rules_out(self.centre, from) && self.rules_out(self.centre, to)
    }

    /// The distance where that is small, and otherwise a number of its sign.
    fn distance_sign(&mut self, point: DVec3) -> f64 {
        let depth = -self.last.1.distance - SLACK;
        if self.rules_out(self.last, point) || self.rules_out(self.centre, point) {
            SLACK
        } else if depth > 0.0 && depth * depth > point.distance_squared(self.last.0) {
            -SLACK
        } else {
            self.last = (point, self.solid.probe(point));
            self.last.1.distance
        }
    }
}
