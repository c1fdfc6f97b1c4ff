//! The built-in procedures, and calls of subprograms.

use proveout_source::{Kind, did_you_mean};

use super::syntax::Expr;
use super::value::Value;
use super::vocabulary::{meaning_of, reserved_names};
use super::{Flow, Interpreter};
use crate::{Command, Program, Stop, Workpiece};

const HIGHEST_MARK: u8 = 99;
const MOST_PASSES: u32 = 9999;

type Arguments<'a> = &'a [Option<Expr>];

impl Interpreter<'_> {
    pub(super) fn call(&mut self, name: &str, arguments: Arguments, passes: Option<u32>) -> Result<Flow, Stop> {
        let command = match (name, arguments) {
            _ if meaning_of(name).is_none() => return self.call_subprogram(name, arguments, passes),
            ("CALL", [Some(name)]) => {
                let name = self.evaluate(name)?.to_string();
                return self.call_subprogram(&name, &[], passes);
            }
            _ if passes.is_some() => return Err(Stop::syntax(format!("{name} takes no P"))),
            ("RET", []) => return Ok(Flow::Return),
            ("RET", _) => return Err(Stop::unsupported("RET with a target")),
            ("SETMS", [] | [Some(_)]) => return self.set_master(arguments).map(|()| Flow::Next),
            ("WORKPIECE", _) => return self.workpiece(arguments).map(|()| Flow::Next),
            ("STOPRE", []) => Command::Halt,
            ("MSG", []) => Command::Message(String::new()),
            ("MSG", [Some(text)]) => Command::Message(self.evaluate(text)?.to_string()),
            ("MSG", [Some(text), Some(own_block)]) => {
                if self.evaluate(own_block)?.is_true()? {
                    self.outlet.emit(Command::Halt)?;
                }
                Command::Message(self.evaluate(text)?.to_string())
            }
            ("WAITM" | "WAITMC", [Some(mark), channels @ ..]) if !channels.is_empty() => Command::WaitMark {
                mark: self.mark(mark)?,
                channels: self.other_channels(channels)?,
                always_stop: name == "WAITM",
            },
            ("SETM", [_, ..]) => Command::SetMarks(self.marks(arguments)?),
            ("CLEARM", []) => Command::ClearMarks((0..=HIGHEST_MARK).collect()),
            ("CLEARM", _) => Command::ClearMarks(self.marks(arguments)?),
            ("INIT", [Some(channel), Some(path)] | [Some(channel), Some(path), _]) => {
                if let [_, _, Some(mode)] = arguments
                    && !matches!(self.evaluate(mode)?.to_string().to_uppercase().as_str(), "S" | "N")
                {
                    return Err(Stop::program("INIT's third argument is \"S\" or \"N\""));
                }
                let (channel, path) = (self.channel(channel)?, self.evaluate(path)?.to_string());
                Command::SelectProgram { channel, program: self.program_named(&path)? }
            }
            ("START", [_, ..]) => Command::StartChannels(self.other_channels(arguments)?),
            ("WAITE", [_, ..]) => Command::WaitForEnd(self.other_channels(arguments)?),
            _ => return Err(Stop::syntax(format!("{name} can't stand here with {} argument(s)", arguments.len()))),
        };
        self.outlet.emit(command).map(|()| Flow::Next)
    }

    fn call_subprogram(&mut self, name: &str, arguments: Arguments, passes: Option<u32>) -> Result<Flow, Stop> {
        let program = self.subprogram(name)?;
        if !arguments.is_empty() {
            return Err(Stop::unsupported(format!("passing arguments to {name}")));
        }
        match passes.unwrap_or(1) {
            passes @ 1..=MOST_PASSES => Ok(Flow::Call(program, passes)),
            _ => Err(Stop::program(format!("P must be from 1 to {MOST_PASSES}"))),
        }
    }

    pub(super) fn subprogram(&mut self, name: &str) -> Result<Program, Stop> {
        self.program_named(name).map_err(|stop| with_keyword_hint(stop, name))
    }

    fn program_named(&mut self, name: &str) -> Result<Program, Stop> {
        let caller = &self.state.level().program;
        let key = (caller.source.name().to_owned(), name.to_uppercase());
        self.programs_found.entry(key).or_insert_with(|| caller.find(name)).clone()
    }

    fn set_master(&mut self, arguments: Arguments) -> Result<(), Stop> {
        let number =
            arguments.iter().flatten().next().map(|number| self.whole_number(number, "the spindle")).transpose()?;
        let configured = self.outlet.machine().master_spindle(self.outlet.setup.channel);
        let spindle = self.extended_spindle(number)?.unwrap_or(configured);
        self.state.machining.set_master_spindle(spindle);
        Ok(())
    }

    fn workpiece(&mut self, arguments: Arguments) -> Result<(), Stop> {
        const FAR_END_IS_ABSOLUTE: u32 = 64;
        const FREE_END_IS_ABSOLUTE: u32 = 128;
        let mut value =
            |index: usize| arguments.get(index).and_then(Option::as_ref).map(|e| self.evaluate(e)).transpose();
        let shape = value(3)?;
        let mut number = |index: usize| value(index)?.map(|value| value.number()).transpose();
        let (bits, face_z) = (number(4)?.unwrap_or(0.0) as u32, number(5)?.unwrap_or(0.0));
        let depth = |z: f64, absolute_bit: u32| if bits & absolute_bit == 0 { z.abs() } else { face_z - z };
        let free_length = number(7)?.map(|z| depth(z, FREE_END_IS_ABSOLUTE));
        match (shape, number(6)?, number(8)?) {
            (Some(Value::Text(shape)), Some(far_end), Some(diameter)) if shape.eq_ignore_ascii_case("CYLINDER") => {
                let length = depth(far_end, FAR_END_IS_ABSOLUTE);
                let unit = self.state.modes.length_unit();
                let [diameter, face_z, length] = [diameter, face_z, length].map(|size| size * unit);
                let free_length = free_length.map(|size| size * unit);
                self.outlet.emit(Command::Workpiece(Workpiece { diameter, face_z, length, free_length }))
            }
            _ => self.outlet.remark(Kind::Assumed, "this WORKPIECE is not used as the blank: only a CYLINDER can be"),
        }
    }

    fn mark(&mut self, expression: &Expr) -> Result<u8, Stop> {
        let mark =
            u8::try_from(self.whole_number(expression, "a wait mark")?).ok().filter(|&mark| mark <= HIGHEST_MARK);
        mark.ok_or_else(|| Stop::program(format!("wait marks run from 0 to {HIGHEST_MARK}")))
    }

    fn marks(&mut self, arguments: Arguments) -> Result<Vec<u8>, Stop> {
        arguments.iter().flatten().map(|mark| self.mark(mark)).collect()
    }

    fn channel(&mut self, expression: &Expr) -> Result<usize, Stop> {
        let (number, machine) = (self.whole_number(expression, "a channel")? as usize, self.outlet.machine());
        if !(1..=machine.channels.len()).contains(&number) {
            return Err(Stop::program(format!("{} has no channel {number}", machine.name)));
        }
        Ok(number - 1)
    }

    fn other_channels(&mut self, arguments: Arguments) -> Result<Vec<usize>, Stop> {
        let mut channels =
            arguments.iter().flatten().map(|channel| self.channel(channel)).collect::<Result<Vec<_>, _>>()?;
        channels.retain(|&channel| channel != self.outlet.setup.channel);
        channels.sort_unstable();
        channels.dedup();
        Ok(channels)
    }
}

/// A name that is no subprogram is often a slip of the keyboard.
fn with_keyword_hint(mut stop: Stop, name: &str) -> Stop {
    if let Stop::Alarm(alarm) = &mut stop
        && !alarm.message.ends_with('?')
    {
        let with_zeros = name.replace('O', "0");
        let is_address = with_zeros != name && with_zeros.bytes().skip(1).all(|byte| byte.is_ascii_digit());
        alarm.message += &if is_address {
            format!("; did you mean {with_zeros}, with a zero?")
        } else {
            did_you_mean(name, reserved_names())
        };
    }
    stop
}
