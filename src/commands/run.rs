//! `proveout run`

use proveout_scenes::{Job, scenes_among};
use proveout_source::{InputError, PendingFile};
use proveout_twin::{Outcome, Twin, Verdict};

use super::arguments::RunArguments;
use super::batch::run_batch;
use crate::Report;
use crate::output::page::{self, Chronicle};
use crate::output::progress::Progress;
use crate::output::{file_or_standard, junit, print_summary, stl, terminal, trace, write_text};

pub fn run(arguments: &RunArguments) -> Result<Verdict, InputError> {
    let request = arguments.job.request(arguments.inputs.clone());
    match scenes_among(&request.inputs)? {
        Some(scenes) => return run_batch(scenes, arguments),
        None if arguments.shard.is_none() => {}
        None if request.names_a_scene() => return run_batch(request.inputs, arguments),
        None => return Err(InputError::new("--shard shares out scenes, and these are bare programs")),
    }
    let job = request.load()?;
    let (json_path, json_to_stdout) = file_or_standard(arguments.json.as_deref());
    let RunArguments { trace, stl, html, junit, .. } = arguments;
    let paths = [json_path, trace.as_deref(), stl.as_deref(), html.as_deref(), junit.as_deref()];
    // Opened before the run, so that a bad name costs no time.
    let mut files = PendingFile::open_all(paths, &job.folder)?;
    let [json_file, trace_file, stl_file, html_file, junit_file] = &mut files;

    let progress = Progress::new();
    trace_file.iter_mut().try_for_each(|file| file.write(|out| trace::header(out, &job.machine)))?;
    let (outcome, chronicle) = simulate(&job, html_file.is_some(), |twin| {
        progress.update(twin, &job);
        trace_file.iter_mut().try_for_each(|file| file.write(|out| trace::row(out, twin, &job.machine)))
    })?;
    drop(progress);

    let json = Report::new(&job, &outcome).to_json();
    write_text(json_file, || json.clone())?;
    stl_file.iter_mut().try_for_each(|file| file.write(|out| stl::write(out, &outcome.parts)))?;
    write_text(html_file, || chronicle.map(|chronicle| page::of_job(&job, &outcome, &chronicle)).unwrap_or_default())?;
    write_text(junit_file, || junit::document([junit::case(&job, &outcome)]))?;
    PendingFile::commit_all(files.into_iter().flatten().collect(), &job.folder)?;
    print_summary(&terminal::summary(&job, &outcome), json_to_stdout.then_some(&json))?;
    Ok(outcome.verdict)
}

/// `watch` is called after every cycle.
pub fn simulate(
    job: &Job,
    keeps_chronicle: bool,
    mut watch: impl FnMut(&Twin) -> Result<(), InputError>,
) -> Result<(Outcome, Option<Chronicle>), InputError> {
    let (mut twin, mut chronicle) = (Twin::new(job), keeps_chronicle.then(|| Chronicle::new(&job.machine)));
    let mut goes_on = true;
    while goes_on {
        goes_on = twin.step();
        chronicle.iter_mut().for_each(|chronicle| chronicle.record(&twin, &job.machine));
        watch(&twin)?;
    }
    chronicle.iter_mut().for_each(Chronicle::close);
    Ok((twin.finish(), chronicle))
}
