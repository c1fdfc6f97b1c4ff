//! `proveout new`

use std::fs;
use std::io::Write;
use std::path::{Component, Path};

use proveout_machines::{built_in_machines, load_machine};
use proveout_scenes::{built_in_files, starter_files};
use proveout_source::{Folder, InputError, PendingFile};

use super::arguments::NewArguments;
use crate::output::print;
use crate::output::wording::{LONGEST_MESSAGE, plain};

pub fn new(NewArguments { folder, machine, from }: &NewArguments) -> Result<(), InputError> {
    let files: Vec<(String, String)> = match from {
        Some(scene) => {
            let unknown = || InputError::new(format!("{scene} is no built-in scene; `proveout list` names them"));
            built_in_files(scene).ok_or_else(unknown)?.iter().map(|&(name, text)| (name.into(), text.into())).collect()
        }
        None if built_in_machines().any(|(name, _)| name == machine) => {
            starter_files(&load_machine(machine, &Folder::default())?, machine)
        }
        None => starter_files(&load_machine(machine, &Folder::default())?, &way(folder, Path::new(machine))),
    };
    if let Some(taken) = files.iter().map(|(name, _)| folder.join(name)).find(|path| path.symlink_metadata().is_ok()) {
        return Err(InputError::new(format!("{} is there already, so nothing was written", taken.display())));
    }
    fs::create_dir_all(folder).map_err(|error| InputError::new(format!("can't make {}: {error}", folder.display())))?;
    let (inputs, mut pending) = (Folder::default(), Vec::new());
    for (name, text) in &files {
        pending.extend(PendingFile::open_all([Some(&*folder.join(name))], &inputs)?.into_iter().flatten());
        pending.last_mut().into_iter().try_for_each(|file| file.write(|out| out.write_all(text.as_bytes())))?;
    }
    PendingFile::commit_all(pending, &inputs)?;
    let names = files.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ");
    let scene = plain(&folder.join("scene.ron").to_string_lossy(), LONGEST_MESSAGE);
    print(&format!("Wrote {names}. Now try:\n  proveout run \"{scene}\"\n  proveout view \"{scene}\"\n"))
}

/// With `/`, which every system reads.
fn way(folder: &Path, file: &Path) -> String {
    let [from, to] = [folder, file].map(|path| {
        let mut steps: Vec<String> = Vec::new();
        for step in std::path::absolute(path).unwrap_or(path.into()).components() {
            match step {
                Component::ParentDir => drop(steps.pop()),
                Component::RootDir => {}
                step => steps.push(step.as_os_str().to_string_lossy().into()),
            }
        }
        steps
    });
    match from.iter().zip(&to).take_while(|(own, other)| own == other).count() {
        0 => std::path::absolute(file).unwrap_or(file.into()).to_string_lossy().replace('\\', "/"),
        shared => "../".repeat(from.len() - shared) + &to[shared..].join("/"),
    }
}
