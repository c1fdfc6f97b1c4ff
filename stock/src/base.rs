//! What a piece would be without its milled features.

use glam::{DVec2, DVec3, dvec2, dvec3};
use proveout_kinematics::polygon::{Edge, nearest_on_edge};

use crate::milled::{Probe, Solid};
use crate::{Extent, Profile, ToolMark};

#[derive(Clone, Debug, PartialEq)]
pub enum Base {
    Turned(Profile),
    Block(Extent),
}

impl Base {
    pub fn extent(&self) -> Extent {
        match self {
            Self::Block(extent) => *extent,
            Self::Turned(profile) => {
                let (low, high) = (profile.bounds().low, profile.bounds().high);
                Extent { low: dvec3(-high.y, -high.y, low.x), high: dvec3(high.y, high.y, high.x) }
            }
        }
    }

    pub(crate) fn holds(&self, point: DVec3) -> bool {
        match self {
            Self::Block(extent) => extent.meets(Extent { low: point, high: point }),
            Self::Turned(profile) => profile.contains(dvec2(point.z, point.truncate().length())),
        }
    }

    pub(crate) fn volume(&self) -> f64 {
        match self {
            Self::Block(extent) => extent.size().element_product(),
            Self::Turned(profile) => profile.volume(),
        }
    }

    /// The space around it, true only within `region`.
    pub(crate) fn air(&self, region: Extent) -> Air {
        match self {
            Self::Block(extent) => Air::AroundBlock(*extent),
            Self::Turned(profile) => {
                let sight = region.size().z / 4.0;
                let is_near = |(a, b): Edge| {
                    a.y.max(b.y) > 0.0 && a.x.max(b.x) >= region.low.z - sight && a.x.min(b.x) <= region.high.z + sight
                };
                Air::AroundTurned { edges: profile.marked_edges().filter(|(edge, _)| is_near(*edge)).collect(), sight }
            }
        }
    }
}

#[derive(Clone, PartialEq)]
pub(crate) enum Air {
    AroundBlock(Extent),
    /// Edges farther than `sight` are left out.
    AroundTurned {
        edges: Vec<(Edge, ToolMark)>,
        sight: f64,
    },
}

impl Solid for Air {
    fn probe(&self, point: DVec3) -> Probe {
        match self {
            Self::AroundBlock(block) => {
                let offset = point - block.centre();
                let beyond = offset.abs() - block.size() / 2.0;
                let axis = beyond.max_position();
                Probe { distance: -beyond[axis], gradient: DVec3::AXES[axis] * -offset[axis].signum() }
            }
            Self::AroundTurned { edges, sight } => Probe::revolved(point, |point| {
                let passes_above = |((a, b), _): &&(Edge, ToolMark)| {
                    (a.x > point.x) != (b.x > point.x) && point.y < a.y + (b.y - a.y) * (point.x - a.x) / (b.x - a.x)
                };
                let sign = if edges.iter().filter(passes_above).count() % 2 == 1 { 1.0 } else { -1.0 };
                match nearest_edge(edges, point) {
                    Some((squared, ((a, b), _))) => (sign * squared.sqrt().min(*sight), (b - a).perp().normalize()),
                    None => (-sight, DVec2::X),
                }
            }),
        }
    }

    fn mark_at(&self, point: DVec3) -> ToolMark {
        let Self::AroundTurned { edges, .. } = self else { return ToolMark::UNMACHINED };
        nearest_edge(edges, dvec2(point.z, point.truncate().length()))
            .map_or(ToolMark::UNMACHINED, |(_, (_, mark))| mark)
    }
}

/// With the square of its distance.
fn nearest_edge(edges: &[(Edge, ToolMark)], point: DVec2) -> Option<(f64, (Edge, ToolMark))> {
    let distances = edges.iter().map(|marked| (nearest_on_edge(marked.0, point).distance_squared(point), marked));
    distances.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(squared, marked)| (squared, *marked))
}
