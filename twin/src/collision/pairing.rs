//! Which solids can meet.

use proveout_kinematics::Chain;
use proveout_machines::{Assembly, Machine, Role};

use super::solid::Solid;
use super::watch::Watch;
use crate::part::Part;

pub(super) fn watch_machine(solids: &[&Solid], assembly: &Assembly, machine: &Machine) -> Watch {
    watch_over(solids, &assembly.chain, |[a, b]| {
        let rests_on = |a: &Solid, b: &Solid| assembly.pieces[a.body].on == Some(b.body);
        let can_meet = mount_of(a.link, assembly, machine) != mount_of(b.link, assembly, machine)
            && !rests_on(a, b)
            && !rests_on(b, a);
        can_meet.then_some(machine.clearance)
    })
}

/// The last solids are those of the parts.
pub(super) fn watch_parts(solids: &[&Solid], parts: &[&Part], assembly: &Assembly, machine: &Machine) -> Watch {
    let part_of = |solid: &Solid| solid.body.checked_sub(assembly.pieces.len()).map(|number| parts[number]);
    watch_over(solids, &assembly.chain, |[a, b]| {
        let (part, other) = match (part_of(a), part_of(b)) {
            (None, None) => return None,
            (Some(_), Some(_)) => return Some(0.0),
            (Some(part), None) => (part, b),
            (None, Some(part)) => (part, a),
        };
        let (mount, role) = (mount_of(other.link, assembly, machine), assembly.pieces[other.body].role);
        let is_behind = |&chuck: &usize| assembly.chuck_link(chuck) == mount;
        let is_held_there =
            mount == mount_of(part.carrier.link, assembly, machine) || part.in_jaws.iter().any(is_behind);
        match role {
            _ if is_held_there => None,
            Role::Structure if supporting_actuator(other.link, machine).is_some() => Some(0.0),
            Role::Structure => (!part.lies_in.iter().any(is_behind)).then_some(machine.clearance),
            // Tools and chucks come close to the stock by design.
            _ => Some(0.0),
        }
    })
}

/// The one that moves that link, if that may rest on the part.
pub(super) fn supporting_actuator(link: Option<usize>, machine: &Machine) -> Option<usize> {
    link?.checked_sub(machine.actuator_joint(0)).filter(|&actuator| machine.actuators[actuator].supports_part)
}

/// What turns in a spindle, or sits in a changer's, never meets what carries that.
fn mount_of(link: Option<usize>, assembly: &Assembly, machine: &Machine) -> Option<usize> {
    let turns_in_place = |joint: usize| match joint.checked_sub(machine.servo_count()) {
        Some(turret) => machine.turrets.get(turret).is_some_and(|turret| turret.is_changer()),
        None => machine.spindle_of(joint).is_some(),
    };
    assembly.chain.joints_under(link).find(|&joint| !turns_in_place(joint))
}

/// `clearance` is `None` for two solids that are not watched.
fn watch_over(solids: &[&Solid], chain: &Chain, clearance: impl Fn([&Solid; 2]) -> Option<f64>) -> Watch {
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
                        .map(|solid| chain.lever(joint, solid.link, solid.pose.translation, solid.radius))
                        .fold(0.0, f64::max),
                )
            };
            let pairs = on_link(first).flat_map(|a| on_link(second).map(move |b| [a, b]));
            let pairs = pairs.filter_map(|pair| Some((pair, clearance(pair.map(|index| solids[index]))?)));
            watch.add(chain.joints_between(first, second).into_iter().map(lever).collect(), pairs);
        }
    }
    watch
}
