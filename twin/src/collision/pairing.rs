//! Which solids can meet.

use proveout_kinematics::Chain;
use proveout_machines::{Piece, Role};

use super::solid::Solid;
use super::watch::Watch;

/// A body index beyond `pieces` is stock.
pub(super) fn watch_over(solids: &[&Solid], pieces: &[Piece], chain: &Chain, clearance: f64) -> Watch {
    let mut links: Vec<Option<usize>> = solids.iter().map(|solid| solid.link).collect();
    links.sort_unstable();
    links.dedup();
    let on_link = |link: Option<usize>| (0..solids.len()).filter(move |&index| solids[index].link == link);
    let mut watch = Watch::default();
    for (count, &first) in links.iter().enumerate() {
        // Links further out come first, so that messages name the tool before what it hits.
        for &second in &links[..count] {
            let lever = |joint: usize| {
                let moved = on_link(first).chain(on_link(second)).map(|index| solids[index]);
                let moved = moved.filter(|solid| chain.joints_under(solid.link).any(|under| under == joint));
                (
                    joint,
                    moved
                        .map(|solid| chain.joints[joint].0.lever(solid.pose.translation, solid.radius))
                        .fold(0.0, f64::max),
                )
            };
            let pairs = on_link(first).flat_map(|a| on_link(second).map(move |b| [a, b]));
            let pairs = pairs.filter_map(|[a, b]| {
                Some(([a, b], clearance_between([solids[a].body, solids[b].body], pieces, clearance)?))
            });
            watch.add(chain.joints_between(first, second).into_iter().map(lever).collect(), pairs);
        }
    }
    watch
}

/// `None` if one rests on the other.
fn clearance_between([a, b]: [usize; 2], pieces: &[Piece], usual: f64) -> Option<f64> {
    match (pieces.get(a), pieces.get(b)) {
        (Some(first), Some(second)) => (first.on != Some(b) && second.on != Some(a)).then_some(usual),
        // Tools and chucks come close to the stock by design.
        (Some(piece), None) | (None, Some(piece)) if piece.role != Role::Structure => Some(0.0),
        _ => Some(usual),
    }
}
