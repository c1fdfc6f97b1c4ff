//! A cube of bricks, and where the grid lies.

use std::sync::{Arc, LazyLock};

use glam::{DVec3, IVec3, USizeVec3, usizevec3};

use super::revolved::brick_of;
use super::{BRICK, Brick, Solid};
use crate::base::Excerpt;
use crate::{Base, Extent};

/// Bricks along each side.
pub(crate) const CHUNK: usize = 4;
/// In cells. It keeps the grid's points off the round numbers at which faces tend to lie.
const GRID_SHIFT: f64 = 0.3;

pub(crate) type Key = [i32; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    pub spacing: f64,
}

impl Lattice {
    fn side(self) -> f64 {
        (CHUNK * BRICK) as f64 * self.spacing
    }

    pub fn extent(self, key: Key) -> Extent {
        let low = IVec3::from(key).as_dvec3() * self.side() + GRID_SHIFT * self.spacing;
        Extent { low, high: low + self.side() }
    }

    /// The point's chunk, and its place there in cells.
    pub fn locate(self, point: DVec3) -> (Key, DVec3) {
        let (cells, side) = (point / self.spacing - GRID_SHIFT, (CHUNK * BRICK) as f64);
        let key = (cells / side).floor();
        (key.as_ivec3().to_array(), cells - key * side)
    }

    /// The chunks that have a point or an edge in the region.
    pub fn keys_in(self, region: Extent) -> impl Iterator<Item = Key> {
        let Extent { low, high } = region.grown(self.spacing);
        let [low, high] = [low, high].map(|end| ((end - GRID_SHIFT * self.spacing) / self.side()).floor().as_ivec3());
        (low.x..=high.x).flat_map(move |x| (low.y..=high.y).flat_map(move |y| (low.z..=high.z).map(move |z| [x, y, z])))
    }

    /// Each brick's number and the place of its first point.
    pub fn corners(self, key: Key) -> impl Iterator<Item = (usize, DVec3)> {
        (0..CHUNK.pow(3)).map(move |index| (index, self.corner(key, index)))
    }

    fn corner(self, key: Key, index: usize) -> DVec3 {
        self.extent(key).low + (Chunk::place(index) * BRICK).as_dvec3() * self.spacing
    }

    pub fn brick_extent(self, corner: DVec3) -> Extent {
        Extent { low: corner, high: corner + BRICK as f64 * self.spacing }
    }

    pub fn excerpt(self, base: &Base, key: Key) -> Excerpt {
        base.excerpt(self.extent(key))
    }
}

/// Bricks are shared between the copies of a piece until one of them is cut.
#[derive(Clone)]
pub(crate) struct Chunk([Slot; CHUNK.pow(3)]);

#[derive(Clone)]
enum Slot {
    Empty,
    Full,
    Crossed(Arc<Brick>),
}

impl Slot {
    fn of(brick: Brick) -> Self {
        match brick.rows {
            rows if rows == Brick::EMPTY.rows => Self::Empty,
            rows if rows == Brick::FULL.rows => Self::Full,
            _ => Self::Crossed(Arc::new(brick)),
        }
    }
}

static EMPTY_BRICK: Brick = Brick::EMPTY;
static FULL_BRICK: Brick = Brick::FULL;
static EMPTY: LazyLock<Arc<Chunk>> = LazyLock::new(|| Arc::new(Chunk(std::array::from_fn(|_| Slot::Empty))));
static FULL: LazyLock<Arc<Chunk>> = LazyLock::new(|| Arc::new(Chunk(std::array::from_fn(|_| Slot::Full))));

impl Chunk {
    pub fn empty() -> Arc<Self> {
        Arc::clone(&EMPTY)
    }

    /// One that is all material or all air takes no memory.
    pub fn of(brick: impl Fn(usize) -> Brick) -> Arc<Self> {
        let slots = std::array::from_fn(|index| Slot::of(brick(index)));
        if slots.iter().all(|slot| matches!(slot, Slot::Empty)) {
            Self::empty()
        } else if slots.iter().all(|slot| matches!(slot, Slot::Full)) {
            Arc::clone(&FULL)
        } else {
            Arc::new(Self(slots))
        }
    }

    pub fn sampled(base: &Excerpt, lattice: Lattice, key: Key) -> Arc<Self> {
        match base {
            Excerpt::Turned(edges) => Self::of(|index| brick_of(edges, lattice.corner(key, index), lattice.spacing)),
            Excerpt::Block(air) => {
                let mut chunk = Arc::clone(&FULL);
                Self::cut(&mut chunk, air, lattice.extent(key), lattice, key);
                chunk
            }
        }
    }

    /// In bricks.
    pub fn place(index: usize) -> USizeVec3 {
        usizevec3(index, index / CHUNK, index / CHUNK.pow(2)) % CHUNK
    }

    pub fn index(place: USizeVec3) -> usize {
        (place.z * CHUNK + place.y) * CHUNK + place.x
    }

    pub fn brick(&self, index: usize) -> &Brick {
        match &self.0[index] {
            Slot::Empty => &EMPTY_BRICK,
            Slot::Full => &FULL_BRICK,
            Slot::Crossed(brick) => brick,
        }
    }

    /// Whether the brick is all material or all air, if it is either.
    pub fn uniformly(&self, index: usize) -> Option<bool> {
        match self.0[index] {
            Slot::Empty => Some(false),
            Slot::Full => Some(true),
            Slot::Crossed(_) => None,
        }
    }

    pub fn bytes_beside(&self, other: Option<&Self>) -> usize {
        let is_own = |&index: &usize| {
            self.uniformly(index).is_none()
                && other.is_none_or(|other| !std::ptr::eq(self.brick(index), other.brick(index)))
        };
        let bytes = |index| size_of::<Brick>() + size_of_val(&self.brick(index).crossings[..]);
        size_of::<Self>() + (0..self.0.len()).filter(is_own).map(bytes).sum::<usize>()
    }

    /// Whether the solid, which lies within `reach`, has taken anything.
    pub fn cut(chunk: &mut Arc<Self>, solid: &impl Solid, reach: Extent, lattice: Lattice, key: Key) -> bool {
        let extent = lattice.extent(key);
        if Arc::ptr_eq(chunk, &EMPTY) || solid.probe(extent.centre()).distance > extent.size().length() / 2.0 {
            return false;
        }
        let mut has_cut = false;
        for (index, corner) in lattice.corners(key) {
            if chunk.uniformly(index) != Some(false)
                && lattice.brick_extent(corner).meets(reach)
                && let Some(rest) = chunk.brick(index).without(solid, corner, lattice.spacing)
            {
                (Arc::make_mut(chunk).0[index], has_cut) = (Slot::of(rest), true);
            }
        }
        if has_cut && chunk.0.iter().all(|slot| matches!(slot, Slot::Empty)) {
            *chunk = Self::empty();
        }
        has_cut
    }
}
