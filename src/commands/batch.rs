//! `proveout run` on several scenes.

use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use proveout_source::{Folder, InputError, PendingFile};
use proveout_twin::Verdict;

use super::arguments::{RunArguments, Shard};
use super::run::simulate;
use crate::output::batch::{self, Entry};
use crate::output::progress::scene_counter;
use crate::output::{file_or_standard, junit, page, print_summary, terminal, write_text};

/// A scene that can't be used is an error, but only after the others have run.
pub fn run_batch(mut scenes: Vec<PathBuf>, arguments: &RunArguments) -> Result<Verdict, InputError> {
    if arguments.trace.is_some() || arguments.stl.is_some() {
        return Err(InputError::new("--trace and --stl are for one job, and this is a batch"));
    }
    if let Some(Shard { number, count }) = arguments.shard {
        scenes = scenes.into_iter().skip(number - 1).step_by(count).collect();
    }
    let (folder, (json_path, json_to_stdout)) = (Folder::default(), file_or_standard(arguments.json.as_deref()));
    let mut files = PendingFile::open_all([json_path, arguments.html.as_deref(), arguments.junit.as_deref()], &folder)?;
    let entries = run_all(&scenes, arguments, &folder);

    let ([json_file, html_file, junit_file], json) = (&mut files, batch::json(&entries));
    write_text(json_file, || json.clone())?;
    write_text(html_file, || page::of_batch(&entries))?;
    write_text(junit_file, || junit::document(entries.iter().map(|entry| entry.test_case.clone())))?;
    PendingFile::commit_all(files.into_iter().flatten().collect(), &folder)?;
    print_summary(&terminal::batch(&entries), json_to_stdout.then_some(&json))?;
    match entries.iter().filter(|entry| entry.report.is_err()).count() {
        0 if entries.iter().all(Entry::passes) => Ok(Verdict::Pass),
        0 => Ok(Verdict::Fail),
        broken => Err(InputError::new(format!("{broken} of {} scenes can't be used", entries.len()))),
    }
}

/// In the order of the scenes, whichever ends first.
fn run_all(scenes: &[PathBuf], arguments: &RunArguments, folder: &Folder) -> Vec<Entry> {
    let workers = arguments.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let (entries, next) = (Vec::from_iter(scenes.iter().map(|_| OnceLock::new())), AtomicUsize::new(0));
    let counter = scene_counter(scenes.len());
    let work = || {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for index in taken.take_while(|&index| index < scenes.len()) {
            entries[index].get_or_init(|| run_one(&scenes[index], arguments, folder));
            counter.inc(1);
        }
    };
    thread::scope(|scope| (0..workers.min(scenes.len())).for_each(|_| drop(scope.spawn(work))));
    entries.into_iter().filter_map(OnceLock::into_inner).collect()
}

fn run_one(scene: &Path, arguments: &RunArguments, folder: &Folder) -> Entry {
    let attempt = || {
        let job = arguments.job.request(vec![scene.to_owned()]).load_from(folder.clone())?;
        let (outcome, chronicle) = simulate(&job, arguments.html.is_some(), |_| Ok(()))?;
        Ok(Entry::of_run(&job, &outcome, chronicle.as_ref()))
    };
    let own_fault = |_| Err(InputError::new("proveout has failed on it, which is no fault of the scene's"));
    let result = catch_unwind(AssertUnwindSafe(attempt)).unwrap_or_else(own_fault);
    result.unwrap_or_else(|error| Entry::of_refusal(scene.display().to_string(), error))
}
