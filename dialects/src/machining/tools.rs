//! Tool changes and offsets.

use glam::DVec3;
use proveout_machines::Turret;
use proveout_source::did_you_mean;

use super::Machining;
use crate::host::Outlet;
use crate::{Command, Stop};

#[derive(Clone, Debug)]
pub(crate) enum ToolChoice {
    /// 0 is no tool.
    Number(u32),
    Name(String),
}

impl Machining {
    /// Also selects the tool's first offset.
    pub fn change_tool(&mut self, choice: &ToolChoice, outlet: &mut Outlet) -> Result<(), Stop> {
        if matches!(choice, ToolChoice::Number(0)) {
            (self.tool, self.tool_length) = (None, DVec3::ZERO);
            return Ok(());
        }
        let turret = turret(outlet)?;
        let tool = turret.tools.iter().find(|tool| match choice {
            ToolChoice::Number(number) => tool.number == *number,
            ToolChoice::Name(name) => tool.name == *name,
        });
        let station = tool.ok_or_else(|| no_such_tool(choice, turret))?.number;
        outlet.emit(Command::ToolChange { station })?;
        self.tool = Some((station, 1));
        self.select_offset(1, outlet)
    }

    /// `edge` 0 is no offset.
    pub fn select_offset(&mut self, edge: u32, outlet: &Outlet) -> Result<(), Stop> {
        let Some((number, _)) = self.tool else {
            return if edge == 0 {
                Ok(())
            } else {
                Err(Stop::program(format!("D{edge} needs a tool, and none is active")))
            };
        };
        let offset =
            if edge == 0 { Some(DVec3::ZERO) } else { turret(outlet)?.tool(number).and_then(|tool| tool.offset(edge)) };
        self.tool_length = offset.ok_or_else(|| {
            Stop::missing(format!("T{number} has no offset D{edge}; add it to the tool's `offsets` in a scene"))
        })?;
        self.tool = Some((number, edge));
        Ok(())
    }
}

fn turret<'a>(outlet: &Outlet<'a>) -> Result<&'a Turret, Stop> {
    let index = outlet.machine().turret_of(outlet.setup.channel);
    Ok(&outlet.machine().turrets[index.ok_or_else(|| Stop::program("this channel has no turret"))?])
}

fn no_such_tool(choice: &ToolChoice, turret: &Turret) -> Stop {
    let (wanted, hint) = match choice {
        ToolChoice::Number(number) => (format!("T{number}"), String::new()),
        ToolChoice::Name(name) => {
            (format!("\"{name}\""), did_you_mean(name, turret.tools.iter().map(|tool| tool.name.as_str())))
        }
    };
    let mounted: Vec<String> = turret.tools.iter().map(|tool| format!("T{} {}", tool.number, tool.name)).collect();
    Stop::missing(format!("the {} has no tool {wanted} (it has {}){hint}", turret.name, mounted.join(", ")))
}
