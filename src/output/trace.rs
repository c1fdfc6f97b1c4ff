//! The trace: one CSV row for each interpolation cycle.

use std::io::{self, Write};

use proveout_machines::Machine;
use proveout_twin::Twin;

use super::rounded;

/// The names need no quoting: a machine file may only give letters and digits.
pub fn header(out: &mut impl Write, machine: &Machine) -> io::Result<()> {
    write!(out, "t")?;
    machine.axes.iter().try_for_each(|axis| write!(out, ",{0}.set,{0}.act,{0}.load", axis.name))?;
    machine.spindles.iter().try_for_each(|spindle| write!(out, ",{0}.set,{0}.act,{0}.load,{0}.rpm", spindle.name))?;
    (1..=machine.channels.len()).try_for_each(|number| write!(out, ",ch{number}.line"))?;
    writeln!(out)
}

pub fn row(out: &mut impl Write, twin: &Twin, machine: &Machine) -> io::Result<()> {
    let control = twin.control();
    write!(out, "{:.6}", control.seconds())?;
    for reading in twin.readings() {
        write!(out, ",{:.6},{:.6},{:.3}", rounded(reading.setpoint, 6), rounded(reading.actual, 6), reading.load)?;
        reading.rpm.iter().try_for_each(|&rpm| write!(out, ",{:.3}", rounded(rpm, 3)))?;
    }
    for channel in 0..machine.channels.len() {
        let running = control.at(channel).filter(|_| control.status(channel).activity.is_some());
        write!(out, ",{}", running.map_or(0, |at| at.place.line))?;
    }
    writeln!(out)
}
