//! `proveout check`

use proveout_scenes::Request;
use proveout_source::{Folder, InputError, Severity};
use proveout_twin::Verdict;

use super::arguments::CheckArguments;
use crate::output::{print, terminal};

pub fn check(arguments: &CheckArguments) -> Result<Verdict, InputError> {
    let mut verdict = Verdict::Pass;
    for file in &arguments.files {
        let request = Request {
            inputs: vec![file.clone()],
            machine: arguments.machine.clone(),
            dialects: Vec::from_iter(arguments.dialect),
            is_for_path: true,
            ..Request::default()
        };
        let (job, is_program) = (
            request.load()?,
            !request.names_a_scene()
                && !file.is_dir()
                && file.extension().is_none_or(|own| !own.eq_ignore_ascii_case("job")),
        );
        let mut sources: Vec<_> = job
            .programs
            .iter()
            .enumerate()
            .filter_map(|(channel, program)| Some((channel, program.as_ref()?.source().clone())))
            .collect();
        sources.dedup_by(|a, b| a.1.name() == b.1.name());
        for (channel, source) in if is_program { vec![(0, Folder::default().read(file)?)] } else { sources } {
            let findings = proveout_dialects::check(&source, &job.setup(channel));
            let fails = findings.iter().any(|finding| finding.severity() == Severity::Error);
            print(&terminal::checked(
                if fails { Verdict::Fail } else { Verdict::Pass },
                &format!("{} as {}", source.name(), job.dialects[channel].name()),
                &findings,
            ))?;
            verdict = if fails { Verdict::Fail } else { verdict };
        }
    }
    Ok(verdict)
}
