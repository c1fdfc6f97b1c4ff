//! `proveout path`

use std::io::Write;

use glam::{DAffine3, DVec3};
use proveout_dialects::{Alarm, Command, Dwell, Feed, dry_run};
use proveout_kinematics::Curve;
use proveout_scenes::Request;
use proveout_source::{At, Finding, Findings, InputError, Kind};
use proveout_twin::Verdict;

use super::arguments::PathArguments;
use crate::output::tool_path::{Circle, PathWriter, Step};
use crate::output::{stdout_result, terminal};

pub fn print_path(arguments: &PathArguments) -> Result<Verdict, InputError> {
    let request = Request { is_for_path: true, ..arguments.job.request(vec![arguments.program.clone()]) };
    let job = request.load()?;
    let channel = arguments.channel.wrapping_sub(1);
    let program = job
        .programs
        .get(channel)
        .and_then(|own| own.as_ref().or(job.programs[0].as_ref().filter(|_| !request.names_a_scene())));
    let program =
        program.ok_or_else(|| InputError::new(format!("{} has no channel {} to run", job.name, arguments.channel)))?;
    let setup = job.setup(channel);

    let mut findings = Findings::default();
    job.assumptions.iter().for_each(|assumption| findings.add(assumption.clone()));
    let (mut writer, zero, mut unswivel) = (PathWriter::to_stdout(), setup.zeros[&1], None);
    dry_run(program, &setup, |mut command, place| {
        match (&mut command, &unswivel) {
            (Command::Show(state), _) => unswivel = Some(state.unswivel).filter(|own| *own != DAffine3::IDENTITY),
            (Command::Move(motion), Some(unswivel)) => {
                motion.curve = motion.curve.placed(unswivel).unwrap_or(motion.curve)
            }
            (Command::Position { tip: Some(tip), .. }, Some(unswivel)) => *tip = unswivel.transform_point3(*tip),
            _ => {}
        }
        if let Some(step) = step(&command, zero) {
            return writer.add(step, &place);
        }
        finding(command, At { channel, place }).into_iter().for_each(|finding| findings.add(finding));
        !findings.has_error()
    });
    stdout_result(writer.finish())?;
    let _ = anstream::stderr()
        .write_all(terminal::findings(&findings.in_time_order(), findings.unlisted(), false).as_bytes());
    Ok(Verdict::of(&findings))
}

fn step(command: &Command, zero: DVec3) -> Option<Step> {
    Some(match command {
        Command::Position { tip: Some(tip), pace, .. } => {
            Step::Straight(if pace.speed.is_some() { "line" } else { "rapid" }, tip - zero)
        }
        Command::Move(motion) if !motion.is_incidental => match motion.curve {
            Curve::Line { start, end } if start == end && !motion.other_axes.is_empty() => return None,
            Curve::Line { end, .. } => {
                let kind = match motion.feed {
                    Feed::Rapid => "rapid",
                    Feed::Thread(_) | Feed::RigidTap { .. } => "thread",
                    Feed::PerMinute(_) | Feed::PerRevolution(_) => "line",
                };
                Step::Straight(kind, end - zero)
            }
            Curve::Arc(arc) => Step::Arc(Box::new(Circle {
                end: arc.end - zero,
                centre: arc.centre - zero,
                normal: arc.normal,
                degrees: arc.sweep.to_degrees(),
            })),
        },
        Command::Dwell(Dwell::Seconds(seconds)) => Step::Dwell("seconds", *seconds),
        Command::Dwell(Dwell::Revolutions { count, .. }) => Step::Dwell("revolutions", *count),
        _ => return None,
    })
}

fn finding(command: Command, at: At) -> Option<Finding> {
    match command {
        Command::Remark(alarm) => Some(alarm.into_remark(0.0, at)),
        Command::Fault(Alarm { kind, message, .. }) => Some(Finding::new(kind, 0.0, message, vec![at])),
        Command::Mount { reason, .. } => Some(Finding::new(Kind::Assumed, 0.0, reason?, vec![at])),
        Command::Endless => Some(Finding::new(Kind::Runaway, 0.0, Command::ENDLESS_MESSAGE, vec![at])),
        _ => None,
    }
}
