//! Running a program with no machine behind it: every move is over at once, and no wait lasts.

use proveout_source::Place;

use crate::{Command, Host, Memory, Program, Query, Setup, Stop, interpret};

/// With no clock to end a loop, this many passes do.
const MOST_REPEATS: u64 = 200_000;

/// Hands each command to `take`, until that returns false.
pub fn dry_run(program: &Program, setup: &Setup, take: impl FnMut(Command, Place) -> bool) {
    let setup = Setup { most_repeats: Some(MOST_REPEATS), ..setup.clone() };
    let mut memory = Memory::at_power_on(&setup.machine);
    let geometry = setup.machine.geometry_axes(setup.channel);
    let mut host = DryHost { positions: memory.positions.clone(), geometry, take };
    interpret(program, &setup, &mut memory, &mut host);
}

struct DryHost<F> {
    positions: Vec<f64>,
    geometry: [Option<usize>; 3],
    take: F,
}

impl<F: FnMut(Command, Place) -> bool> Host for DryHost<F> {
    fn emit(&mut self, command: Command, place: Place) -> Result<(), Stop> {
        if let Command::Move(motion) = &command {
            let slides = motion.curve.end() + motion.tool_length;
            let own = (0..3).filter_map(|index| Some((self.geometry[index]?, slides[index])));
            for (axis, position) in own.chain(motion.other_axes.iter().map(|&(axis, _, end)| (axis, end))) {
                self.positions[axis] = position;
            }
        }
        if (self.take)(command, place) { Ok(()) } else { Err(Stop::Cancelled) }
    }

    fn ask(&mut self, (Query::Position(axis) | Query::TakeAxis(axis)): Query, _: Place) -> Result<f64, Stop> {
        Ok(self.positions[axis])
    }
}
