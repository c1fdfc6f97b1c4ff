//! `proveout list`

use proveout_machines::{built_in_machines, load_machine};
use proveout_scenes::built_in_scenes;
use proveout_source::{Folder, InputError};

use super::arguments::ListArguments;
use crate::output::print;

pub fn list(arguments: &ListArguments) -> Result<(), InputError> {
    if let Some(wanted) = &arguments.machine {
        let found = built_in_machines().find(|(name, _)| name == wanted);
        return print(
            found
                .ok_or_else(|| InputError::new(format!("{wanted} is no built-in machine; `proveout list` names them")))?
                .1,
        );
    }
    let describe = |(name, _)| load_machine(name, &Folder::default()).map(|machine| (name, machine.description));
    let machines = built_in_machines().map(describe).collect::<Result<Vec<_>, _>>()?;
    let mut text = String::new();
    for (heading, entries) in [("Machines", machines), ("Scenes", built_in_scenes())] {
        text += &format!("{heading}:\n");
        entries.iter().for_each(|(name, description)| text += &format!("  {name:<20}{description}\n"));
    }
    print(&text)
}
