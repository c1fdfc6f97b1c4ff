//! The JSON report. Scripts rely on its fields, so they are only ever added to.

use proveout_channels::Activity;
use proveout_scenes::Job;
use proveout_source::Finding;
use proveout_twin::{ChannelOutcome, Duty, Outcome};
use serde::Serialize;

use super::rounded;

const VERSION: u32 = 1;

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    verdict: &'static str,
    machine: &'a str,
    cycle_time: f64,
    channels: Vec<Channel>,
    findings: Vec<Entry<'a>>,
    unlisted_findings: usize,
    parts: Vec<Part<'a>>,
    drives: Vec<Drive<'a>>,
    energy: f64,
    contour_error: Option<ContourError<'a>>,
}

#[derive(Serialize)]
struct ContourError<'a> {
    distance: f64,
    time: f64,
    at: At<'a>,
}

#[derive(Serialize)]
struct Drive<'a> {
    name: &'a str,
    peak_load: f64,
    rms_load: f64,
    peak_following_error: Option<f64>,
    rms_following_error: Option<f64>,
    energy: f64,
}

#[derive(Serialize)]
struct Channel {
    number: usize,
    dialect: &'static str,
    end_time: f64,
    cutting_time: f64,
    rapid_time: f64,
    dwell_time: f64,
    tool_change_time: f64,
    wait_time: f64,
    machine_time: f64,
}

#[derive(Serialize)]
struct Entry<'a> {
    severity: &'static str,
    kind: &'static str,
    time: f64,
    message: &'a str,
    at: Vec<At<'a>>,
    bodies: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    distance: Option<f64>,
}

#[derive(Serialize)]
struct At<'a> {
    channel: usize,
    file: &'a str,
    line: u32,
}

#[derive(Serialize)]
struct Part<'a> {
    holder: Option<&'a str>,
    volume: f64,
}

pub fn json(job: &Job, outcome: &Outcome) -> String {
    let report = Report {
        version: VERSION,
        verdict: outcome.verdict.name(),
        machine: &job.machine.name,
        cycle_time: seconds(outcome.seconds),
        channels: outcome.channels.iter().map(|own| channel(own, job)).collect(),
        findings: outcome.findings.iter().map(entry).collect(),
        unlisted_findings: outcome.unlisted_findings,
        parts: outcome
            .parts
            .iter()
            .map(|part| Part { holder: part.holder.as_deref(), volume: rounded(part.volume, 2) })
            .collect(),
        drives: outcome.drives.iter().enumerate().map(|(servo, duty)| drive(servo, duty, job)).collect(),
        energy: rounded(outcome.drives.iter().map(|duty| duty.energy).sum(), 1),
        contour_error: outcome.contour_error.as_ref().map(|error| ContourError {
            distance: rounded(error.distance, 4),
            time: seconds(error.seconds),
            at: at(&error.at),
        }),
    };
    serde_json::to_string_pretty(&report).expect("the report holds only strings and numbers") + "\n"
}

fn seconds(seconds: f64) -> f64 {
    rounded(seconds, 6)
}

fn channel(outcome: &ChannelOutcome, job: &Job) -> Channel {
    let spent = |activity| seconds(outcome.seconds_spent(activity));
    Channel {
        number: outcome.number,
        dialect: job.dialects[outcome.number - 1].name(),
        end_time: seconds(outcome.end_seconds),
        cutting_time: spent(Activity::Cutting),
        rapid_time: spent(Activity::Rapid),
        dwell_time: spent(Activity::Dwell),
        tool_change_time: spent(Activity::ToolChange),
        wait_time: spent(Activity::Waiting),
        machine_time: spent(Activity::Machine),
    }
}

fn drive<'a>(servo: usize, duty: &Duty, job: &'a Job) -> Drive<'a> {
    let of_an_axis = |error: f64| job.machine.spindle_of(servo).is_none().then(|| rounded(error, 4));
    Drive {
        name: job.machine.servo_name(servo),
        peak_load: rounded(duty.peak_load, 2),
        rms_load: rounded(duty.rms_load(), 2),
        peak_following_error: of_an_axis(duty.peak_error),
        rms_following_error: of_an_axis(duty.rms_error()),
        energy: rounded(duty.energy, 1),
    }
}

fn entry(finding: &Finding) -> Entry<'_> {
    Entry {
        severity: finding.severity().name(),
        kind: finding.kind.name(),
        time: seconds(finding.seconds),
        message: &finding.message,
        at: finding.at.iter().map(at).collect(),
        bodies: &finding.bodies,
        distance: finding.distance.map(|distance| rounded(distance, 3)),
    }
}

fn at(at: &proveout_source::At) -> At<'_> {
    At { channel: at.channel + 1, file: at.place.source.name(), line: at.place.line }
}
