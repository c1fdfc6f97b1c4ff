//! From what a user names to a job.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use proveout_dialects::Program;
use proveout_machines::{Dialect, Sketch, ToolSystems, load_machine};
use proveout_source::{Check, Finding, Folder, InputError, Kind, did_you_mean, with_deep_stack};

use crate::built_in::{built_in_scene, built_in_scenes};
use crate::design::StatedDesign;
use crate::guess::find_blank;
use crate::inference::machine_for;
use crate::scene::Scene;
use crate::stated_blank::StatedBlank;
use crate::survey::survey;
use crate::{Job, StockChoice, WorkMaterial};

/// What is set here overrides what a scene says.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// A scene, or a program for each channel.
    pub inputs: Vec<PathBuf>,
    pub machine: Option<String>,
    /// One for all channels, or one for each. Without any, they are told from the programs.
    pub dialects: Vec<Dialect>,
    pub stock: Option<StockChoice>,
    pub material: Option<WorkMaterial>,
    /// An STL file of the intended part, and the tolerance in mm for it or for a scene's.
    pub design: Option<String>,
    pub tolerance: Option<f64>,
    /// For bare programs, by number or name.
    pub tools: Vec<(String, Sketch)>,
    /// Only the path is wanted, so no tool is mounted and no blank is guessed.
    pub is_for_path: bool,
    pub tool_systems: Option<ToolSystems>,
    /// Of milled features, in mm.
    pub resolution: Option<f64>,
    /// Machine data, such as ("Z1.kv", 1.5).
    pub settings: Vec<(String, f64)>,
    pub skip_levels: Vec<u8>,
    pub keep_going: bool,
    pub max_seconds: Option<f64>,
}

impl Request {
    pub fn names_a_scene(&self) -> bool {
        self.inputs.iter().any(|input| is_scene(input))
    }

    pub fn load(&self) -> Result<Job, InputError> {
        self.load_from(Folder::default())
    }

    /// Afterwards `folder` knows which files were read, also if one of them can't be used.
    pub fn load_from(&self, folder: Folder) -> Result<Job, InputError> {
        with_deep_stack(|| self.assemble(folder))
    }

    fn assemble(&self, folder: Folder) -> Result<Job, InputError> {
        let name = self.inputs.iter().map(|input| input.display().to_string()).collect::<Vec<_>>().join(" + ");
        let has_scene = self.names_a_scene();
        let mut job = match &self.inputs[..] {
            [] => return Err(InputError::new("name a scene or a program")),
            [_] if has_scene && self.machine.is_some() => {
                return Err(InputError::new(format!("--machine is for bare programs: the scene {name} names its own")));
            }
            [_] if has_scene && !self.tools.is_empty() => {
                return Err(InputError::new(format!(
                    "--tool is for bare programs: the scene {name} has its own `tools`"
                )));
            }
            [scene] if has_scene => {
                let source = scene
                    .to_str()
                    .and_then(|name| built_in_scene(name, &folder))
                    .map_or_else(|| folder.read(scene), Ok)?;
                let mut scene = Scene::read(&source)?;
                scene.set_tolerance(self.tolerance);
                scene.into_job(name, &source, folder)?
            }
            _ if has_scene => {
                return Err(InputError::new(format!(
                    "{name}: only `run` takes several scenes, and none goes with bare programs"
                )));
            }
            _ => self.bare_job(name, folder)?,
        };
        self.apply_to(&mut job)?;
        job.material = self.material.unwrap_or(job.material);
        job.choose_dialects();
        if !has_scene && !self.is_for_path {
            let survey = survey(&mut job);
            if self.stock.is_none() {
                find_blank(&mut job, &survey)?;
            }
        }
        job.choose_tool_systems().map_err(InputError::new)?;
        job.set_vices();
        job.check_resolution().map_err(|cause| InputError::new(format!("the resolution {cause}")))?;
        Ok(job)
    }

    fn bare_job(&self, name: String, folder: Folder) -> Result<Job, InputError> {
        let mut numbered = Vec::new();
        for (index, input) in self.inputs.iter().enumerate() {
            let source = folder.read(main_file(input)?).map_err(|error| {
                let hint = did_you_mean(&input.to_string_lossy(), built_in_scenes().iter().map(|(name, _)| *name));
                InputError::new(error.cause + &hint)
            })?;
            numbered.extend(
                Program::selected_by(&source).unwrap_or_else(|| Ok(vec![(index + 1, Program::main_of(&source))]))?,
            );
        }
        let inferred =
            match (machine_for(&numbered.iter().map(|(_, program)| program).collect::<Vec<_>>()), &self.stock) {
                ("lathe2", Some(StockChoice(Some(StatedBlank::Block { .. })))) => "mill3",
                (_, Some(StockChoice(Some(StatedBlank::Bar { .. })))) => "lathe2",
                (name, _) => name,
            };
        let machine = load_machine(self.machine.as_deref().unwrap_or(inferred), &folder)?;
        let (given, channels) = (numbered.len(), machine.channels.len());
        let mut programs = vec![None; channels];
        for (number, program) in numbered {
            let Some(slot @ None) = programs.get_mut(number.wrapping_sub(1)) else {
                return Err(InputError::new(format!(
                    "{name}: {given} programs, and {} has {channels} channel(s): channel {number} is missing or taken",
                    machine.name
                )));
            };
            *slot = Some(program);
        }
        if given == 0 {
            return Err(InputError::new(format!("{name}: the job list selects no program")));
        }
        let message = format!("the machine is taken to be {inferred}; --machine names another");
        let assumed = self.machine.is_none().then(|| Finding::new(Kind::Assumed, 0.0, message, Vec::new()));
        let mut job = Job {
            given_tools: Some(self.tools.iter().cloned().collect()),
            ..Job::new(name, machine, programs, folder)
        };
        (job.guesses.machine, job.assumptions) = (assumed.is_some(), Vec::from_iter(assumed));
        Ok(job)
    }

    fn apply_to(&self, job: &mut Job) -> Result<(), InputError> {
        Arc::make_mut(&mut job.machine).set(&self.settings).map_err(|(index, cause)| {
            let (datum, value) = &self.settings[index];
            InputError::new(format!("--set {datum}={value}: {cause}"))
        })?;
        if let Some(StockChoice(blank)) = &self.stock {
            let folder = job.folder.clone();
            job.blanks.clear();
            let added = blank.iter().try_for_each(|blank| job.add_blank(blank.clone(), &folder, &Check::default()));
            added.map_err(|flaw| InputError::new(format!("--stock: {}", flaw.cause)))?;
        }
        if let Some(file) = self.design.clone() {
            let design = StatedDesign { file, place: Default::default(), tolerance: self.tolerance }
                .resolve(&job.folder, &Check::default());
            job.design = Some(Arc::new(design.map_err(|flaw| InputError::new(format!("--design: {}", flaw.cause)))?));
        }
        if self.tolerance.is_some() && job.design.is_none() {
            return Err(InputError::new(format!("--tolerance needs --design, as {} has none", job.name)));
        }
        if self.dialects.len() > job.stated_dialects.len() {
            return Err(InputError::new(format!(
                "--dialect names {} dialects, and {} has fewer channels",
                self.dialects.len(),
                job.machine.name
            )));
        }
        for (channel, stated) in job.stated_dialects.iter_mut().enumerate() {
            *stated = self.dialects.get(if self.dialects.len() == 1 { 0 } else { channel }).copied().or(*stated);
        }
        (job.tool_systems, job.resolution) =
            (self.tool_systems.unwrap_or(job.tool_systems), self.resolution.or(job.resolution));
        job.skip_levels.extend(&self.skip_levels);
        (job.keep_going, job.max_seconds) = (self.keep_going, self.max_seconds);
        Ok(())
    }
}

pub(crate) fn is_scene(input: &Path) -> bool {
    input.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
        || input.to_str().and_then(|name| built_in_scene(name, &Folder::default())).is_some()
}

/// Of a workpiece's folder, its job list, or else its main program.
fn main_file(input: &Path) -> Result<PathBuf, InputError> {
    let Ok(entries) = std::fs::read_dir(input) else { return Ok(input.to_owned()) };
    let mut files: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    files.sort();
    let with = |extension: &str| {
        Vec::from_iter(
            files.iter().filter(|file| file.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))),
        )
    };
    let candidates = Some(with("job")).filter(|lists| !lists.is_empty()).unwrap_or_else(|| with("mpf"));
    let is_namesake = |file: &&&PathBuf| {
        file.file_stem().zip(input.file_stem()).is_some_and(|(own, folder)| own.eq_ignore_ascii_case(folder))
    };
    let chosen = if let [only] = &candidates[..] { Some(only) } else { candidates.iter().find(is_namesake) };
    chosen.map(|file| file.to_path_buf()).ok_or_else(|| {
        InputError::new(format!(
            "{} is a folder with {} job lists or main programs; name the one to run",
            input.display(),
            candidates.len()
        ))
    })
}
