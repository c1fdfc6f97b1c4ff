//! `proveout fit`

use proveout_fitting::{Fit, Recording};
use proveout_machines::load_machine;
use proveout_source::{Folder, InputError};
use proveout_twin::Verdict;

use super::arguments::FitArguments;
use crate::output::{JsonOutput, rounded, terminal};

const VERSION: u32 = 1;

pub fn fit(arguments: &FitArguments) -> Result<Verdict, InputError> {
    let folder = Folder::default();
    let machine = arguments.machine.as_deref().map(|name| load_machine(name, &folder)).transpose()?;
    let recording = Recording::read(&folder.read(&arguments.trace)?, arguments.axis.as_deref())?;
    let mut axis = None;
    if let Some(machine) = &machine {
        let lack = || InputError::new(format!("{} has no axis or spindle {}", machine.name, recording.axis));
        axis = machine.axes.get(machine.servo_index(&recording.axis).ok_or_else(lack)?);
    }
    let output = JsonOutput::open(arguments.json.as_deref(), &folder)?;

    let fit = proveout_fitting::fit(&recording, axis);
    let title = format!("{} from {}", recording.axis, arguments.trace.display());
    output.finish(&json(&recording.axis, &fit), &terminal::fitted(&title, &lines(&fit), &fit.doubts), &folder)?;
    Ok(if fit.kv.is_some() { Verdict::Pass } else { Verdict::Fail })
}

/// By their names in the machine file. The first is the axis's own, and the others are its drive's.
fn machine_data(fit: &Fit) -> [(&'static str, Option<f64>); 5] {
    let round = |value: Option<f64>, decimals: i32| value.map(|value| rounded(value, decimals));
    [
        ("kv", round(fit.kv, 3)),
        ("speed_lag", round(fit.speed_lag, 5)),
        ("inertia", round(fit.inertia, 7)),
        ("viscous_friction", round(fit.viscous_friction, 3)),
        ("coulomb_friction", round(fit.coulomb_friction, 3)),
    ]
}

fn json(axis: &str, fit: &Fit) -> String {
    let mut report = serde_json::json!({ "version": VERSION, "axis": axis, "doubts": fit.doubts });
    let others = [("feed_forward", fit.feed_forward), ("residual", fit.residual), ("load_residual", fit.load_residual)];
    let others = others.map(|(name, value)| (name, value.map(|value| rounded(value, 6))));
    machine_data(fit).into_iter().chain(others).for_each(|(name, value)| report[name] = value.into());
    format!("{report:#}\n")
}

fn lines(fit: &Fit) -> Vec<String> {
    let [kv, drive @ ..] = machine_data(fit).map(|(name, value)| Some(format!("{name}: {},", value?)));
    let drive: Vec<String> = drive.into_iter().flatten().collect();
    let lines = [
        fit.residual.map(|residual| format!("Residual of the position: {residual:.4} mm RMS")),
        fit.load_residual.map(|residual| format!("Residual of the load: {residual:.2} % RMS")),
        fit.feed_forward.map(|share| format!("Feed-forward: {:.0} %", 100.0 * share)),
        kv.map(|kv| format!("For the axis in the machine file:\n    {kv}")),
        (!drive.is_empty()).then(|| format!("For its drive:\n    {}", drive.join(" "))),
    ];
    lines.into_iter().flatten().collect()
}
