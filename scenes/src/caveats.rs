//! Saying on which guesses a finding rests.

use proveout_machines::Origin;
use proveout_source::{Finding, Kind};

use crate::Job;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Guesses {
    pub machine: bool,
    pub blank: bool,
}

impl Job {
    pub fn has_guessed_machine_or_blank(&self) -> bool {
        self.guesses.machine || self.guesses.blank
    }

    /// Adds to the finding's message what was assumed of the things that it is about, and how to set that right.
    pub fn qualify(&self, finding: &mut Finding) {
        let is_physical = matches!(
            finding.kind,
            Kind::Collision
                | Kind::NearMiss
                | Kind::RapidCut
                | Kind::BadCut
                | Kind::Limit
                | Kind::Overload
                | Kind::Gouge
        );
        let names = |part: &str| finding.bodies.iter().any(|body| body.contains(part));
        let tools = self
            .machine
            .turrets
            .iter()
            .flat_map(|turret| &turret.tools)
            .filter(|tool| names(&format!("{} (", tool.label())));
        let tools = tools.filter_map(|tool| match tool.origin {
            Origin::Assumed => Some(format!("the assumed tool {} (--tool)", tool.name)),
            Origin::Flag if names("shank") || names("holder") => {
                Some(format!("the assumed length of {} (a scene's `tools`)", tool.name))
            }
            Origin::Flag | Origin::File => None,
        });
        let mut guesses: Vec<String> = tools.collect();
        guesses.dedup();
        let is_of_blank = matches!(finding.kind, Kind::Limit | Kind::Overload)
            || ["stock", "part", "jaws", "chuck", "vice"].into_iter().any(names);
        guesses.extend((self.guesses.blank && is_of_blank).then(|| "the guessed blank (--stock)".to_owned()));
        guesses.extend(self.guesses.machine.then(|| "the assumed machine (--machine)".to_owned()));
        if is_physical && !guesses.is_empty() {
            finding.message += &format!("; this rests on {}", guesses.join(" and "));
        }
    }
}
