//! Compiles a host's GLSL into each of Pelage's shaders, through shaderc.
//!
//! The host's code is first compiled by itself. That reports each of its faults once and quickly, and shows what it declares.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use shaderc::{
    CompileOptions, Compiler, EnvVersion, OptimizationLevel, ResolvedInclude, ShaderKind, TargetEnv,
};

use super::file::SPIRV_HEADER_BYTES;
use super::hooks::{CONTRACT_VERSION, Hooks};
use super::library::{CONTRACT, LIBRARY};
use super::modules::{MULTIVIEW_PREFIX, Traits};
use super::{Contents, Sources};
use crate::error::{Error, Result};
use crate::parallel;

/// The names of Pelage's own files start with this, in includes and in messages.
const OWN_FOLDER: &str = "<pelage>/";
/// What one of those files includes in order to get the host's main one.
const HOST_FILE: &str = "<host>";
/// Includes that nest deeper than this are taken to be a cycle, which shaderc would follow for ever.
const MAX_INCLUDE_DEPTH: usize = 64;
/// The one descriptor set that is the host's.
const HOST_SET: u32 = 3;

/// Compiles `glsl`, whose includes are in the folder of `path`.
pub(super) fn compile(path: &Path, glsl: &str) -> Result<Contents> {
    let main = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
    let texts = [(main.clone(), glsl.to_owned())].into();
    HostFiles { main, texts: Mutex::new(texts), folder: Some(path.parent().unwrap_or(Path::new("")).into()) }
        .compile()
}

/// Compiles the GLSL that a compiled shading holds.
pub(super) fn compile_again(Sources { main, texts }: Sources) -> Result<Contents> {
    HostFiles { main, texts: Mutex::new(texts), folder: None }.compile()
}

/// The host's GLSL, as far as it has been read.
struct HostFiles {
    main: String,
    /// As [`Sources::texts`].
    texts: Mutex<BTreeMap<String, String>>,
    /// Where to find any that are not there yet.
    folder: Option<PathBuf>,
}

impl HostFiles {
    fn compile(self) -> Result<Contents> {
        let hooks = self.find_hooks()?;
        let traits = Traits {
            has_surface: hooks.has("surface"),
            has_output: hooks.has("output"),
            has_set: self.check_alone(&hooks)?,
        };
        let names = traits.modules();
        let modules = parallel::map(names.len(), |index| self.compile_module(&names[index], &hooks));
        let modules =
            names.into_iter().zip(modules).map(|(name, code)| Ok((name, code?))).collect::<Result<_>>()?;
        let texts = self.texts.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Contents { sources: Sources { main: self.main, texts }, traits, modules })
    }

    /// Runs the preprocessor, checks the contract's version, and finds the hooks that are left.
    fn find_hooks(&self) -> Result<Hooks> {
        const VERSION_MARK: &str = "contract_version_is";
        let source = format!("#version 450\n#include \"{HOST_FILE}\"\n{VERSION_MARK} PELAGE_CONTRACT\n");
        let glsl = self.with_compiler(&[], |compiler, options| {
            Ok(compiler.preprocess(&source, OWN_FOLDER, "main", Some(options))?.as_text())
        })?;
        let (glsl, version) = glsl.rsplit_once(VERSION_MARK).unwrap_or_default();
        match version.trim() {
            CONTRACT_VERSION => Hooks::find(glsl).map_err(|fault| self.refusal(&fault)),
            "PELAGE_CONTRACT" => {
                Err(self.refusal(&format!("it must say `#define PELAGE_CONTRACT {CONTRACT_VERSION}`")))
            }
            other => {
                Err(self
                    .refusal(&format!("it is for contract {other}, and this release has {CONTRACT_VERSION}")))
            }
        }
    }

    /// Compiles the host's code with nothing of Pelage's but the contract, and returns whether it declares descriptors.
    fn check_alone(&self, hooks: &Hooks) -> Result<bool> {
        let calls: String = hooks.0.iter().map(|hook| hook.call).collect();
        // The host's code comes last, so that no fault or macro of its own shows in Pelage's.
        let source = format!(
            "#version 450\n#include \"{CONTRACT}\"\nvoid main() {{ PelageSurface s; {calls} }}\n#include \"{HOST_FILE}\"\n"
        );
        let compiled = self.with_compiler(&[], |compiler, options| {
            Ok(compiler
                .compile_into_spirv(&source, ShaderKind::Fragment, OWN_FOLDER, "main", Some(options))?
                .as_binary()
                .to_vec())
        });
        let declared = Declarations::of(&compiled.map_err(|error| {
            // A function with other parameters is another function, so the linker finds that the hook has no body.
            let message = error.to_string();
            let lacks_body = |name| {
                message.contains("No function definition") && message.contains(&format!("pelage_{name}("))
            };
            let hook = hooks.0.iter().find(|hook| lacks_body(hook.name));
            hook.map_or(error, |hook| {
                self.refusal(&format!("its hook must be written as `{}`", hook.signature))
            })
        })?);

        let fault = match declared {
            Declarations { ref sets, .. } if sets.iter().any(|&set| set != HOST_SET) => {
                "each of its descriptors must say `set = 3`"
            }
            Declarations { has_push_constants: true, .. } => {
                "it may have no push constants, since Pelage uses them all"
            }
            Declarations { has_inputs: true, .. } => {
                "it may have no `in` variables: all that it is given is in PelageSurface"
            }
            Declarations { has_specialisation: true, .. } => {
                "it may have no specialisation constants: use macros"
            }
            Declarations { changes_coverage: true, .. } => {
                "it may not use gl_FragDepth, gl_SampleMask or early_fragment_tests, since Pelage's own coverage needs them"
            }
            Declarations { has_outputs, .. } if has_outputs != hooks.has("output") => {
                "pelage_output and `out` variables need each other"
            }
            Declarations { sets, .. } => return Ok(!sets.is_empty()),
        };
        Err(self.refusal(fault))
    }

    /// The SPIR-V of the shader with this name. Only fragment shaders call hooks; the others hand on what those need.
    fn compile_module(&self, name: &str, hooks: &Hooks) -> Result<Vec<u8>> {
        let file = name.trim_start_matches(MULTIVIEW_PREFIX);
        let (kind, host, mut macros) = match file.ends_with(".frag") {
            true => (ShaderKind::Fragment, format!("#include \"{HOST_FILE}\"\n"), hooks.macros()),
            false => (ShaderKind::Vertex, String::new(), Vec::new()),
        };
        macros.push("PELAGE_HOSTED".into());
        macros.extend((file != name).then(|| "PELAGE_MULTIVIEW".into()));
        // The host's code comes last, so that its macros change nothing of Pelage's.
        let source = format!("{}{host}", LIBRARY[file]);
        self.with_compiler(&macros, |compiler, options| {
            // Which varyings a fragment shader needs depends on the hooks. The optimiser would strip the rest from it alone, and
            // validation layers warn of that. So this is left to the driver, which links the two stages.
            if kind == ShaderKind::Vertex {
                options.set_optimization_level(OptimizationLevel::Performance);
            }
            let code = compiler.compile_into_spirv(
                &source,
                kind,
                &format!("{OWN_FOLDER}{file}"),
                "main",
                Some(options),
            )?;
            Ok(code.as_binary().iter().flat_map(|word| word.to_le_bytes()).collect())
        })
    }

    /// Lends `work` a compiler for Vulkan 1.1 that finds includes and has `macros` defined.
    fn with_compiler<T>(
        &self,
        macros: &[String],
        work: impl FnOnce(&Compiler, &mut CompileOptions<'_>) -> shaderc::Result<T>,
    ) -> Result<T> {
        let run = || {
            let mut options = CompileOptions::new()?;
            options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
            options.set_include_callback(|name, _, includer, depth| self.include(name, includer, depth));
            macros.iter().for_each(|name| options.add_macro_definition(name, None));
            work(&Compiler::new()?, &mut options)
        };
        run().map_err(|error| match error {
            // These are in the form `FILE:LINE: error: ...`, which editors follow.
            shaderc::Error::CompilationError(_, messages) => Error::Data(
                Vec::from_iter(messages.lines().map(|line| self.place_unfinished(line))).join("\n"),
            ),
            other => self.refusal(&other.to_string()),
        })
    }

    /// The compiler finds an unclosed brace or `#if` only when the host's code is over, and so in the few lines that include it.
    /// This moves such a message to the host's last line.
    fn place_unfinished(&self, message: &str) -> String {
        let Some((_, fault)) =
            message.strip_prefix(&format!("{OWN_FOLDER}:")).and_then(|rest| rest.split_once(' '))
        else {
            return message.into();
        };
        let texts = self.texts.lock().unwrap_or_else(PoisonError::into_inner);
        let last_line = texts.get(&self.main).map_or(1, |text| text.lines().count().max(1));
        format!("{}:{last_line}: {fault}", self.shown(&self.main))
    }

    /// Finds the file that `includer` calls `name`. There is no search path.
    fn include(&self, name: &str, includer: &str, depth: usize) -> Result<ResolvedInclude, String> {
        if depth > MAX_INCLUDE_DEPTH {
            return Err(format!("{name} includes itself"));
        }
        let beside = |file: &str| format!("{}{name}", &file[..file.rfind('/').map_or(0, |slash| slash + 1)]);
        let mut texts = self.texts.lock().unwrap_or_else(PoisonError::into_inner);
        let key = match includer.strip_prefix(OWN_FOLDER) {
            Some(_) if name == HOST_FILE => self.main.clone(),
            Some(own) => {
                let path = beside(own);
                let content = LIBRARY.get(&*path).ok_or("Pelage has no such file")?.clone();
                return Ok(ResolvedInclude { resolved_name: format!("{OWN_FOLDER}{path}"), content });
            }
            None if Path::new(name).is_absolute() => name.into(),
            None => beside(texts.keys().find(|key| self.shown(key) == includer).map_or(includer, |key| key)),
        };

        let resolved_name = self.shown(&key);
        if !texts.contains_key(&key) {
            let path = self.folder.as_ref().ok_or("the compiled shading lacks this file")?.join(&key);
            let bytes = std::fs::read(path).map_err(|cause| format!("{resolved_name}: {cause}"))?;
            texts.insert(key.clone(), String::from_utf8_lossy(&bytes).into_owned());
        }
        // Some editors start a file with a byte order mark, which is not GLSL; and shaderc's strings end at a NUL.
        match texts[&key].trim_start_matches('\u{feff}') {
            text if text.contains('\0') || resolved_name.contains('\0') => {
                Err(format!("{} is not text", resolved_name.escape_debug()))
            }
            text => Ok(ResolvedInclude { resolved_name, content: format!("{text}\n") }),
        }
    }

    /// What messages call the host's file that has this name in `texts`.
    fn shown(&self, name: &str) -> String {
        self.folder.as_deref().unwrap_or(Path::new("")).join(name).display().to_string()
    }

    fn refusal(&self, fault: &str) -> Error {
        Error::Data(format!("{}: error: {fault}", self.shown(&self.main)))
    }
}

/// What some SPIR-V declares that could clash with Pelage's own.
#[derive(Default)]
struct Declarations {
    /// Each descriptor's set.
    sets: Vec<u32>,
    has_push_constants: bool,
    has_specialisation: bool,
    /// It sets a pixel's depth or samples, or when they are tested.
    changes_coverage: bool,
    /// These two leave out built-in variables.
    has_inputs: bool,
    has_outputs: bool,
}

impl Declarations {
    fn of(spirv: &[u32]) -> Self {
        // These are the numbers of the SPIR-V specification: opcodes, execution modes, decorations, a built-in and storage classes.
        const OP_EXECUTION_MODE: u32 = 16;
        const OP_VARIABLE: u32 = 59;
        const OP_DECORATE: u32 = 71;
        const EARLY_FRAGMENT_TESTS: u32 = 9;
        const DEPTH_REPLACING: u32 = 12;
        const SPEC_ID: u32 = 1;
        const BUILT_IN: u32 = 11;
        const SAMPLE_MASK: u32 = 20;
        const LOCATION: u32 = 30;
        const DESCRIPTOR_SET: u32 = 34;
        const INPUT: u32 = 1;
        const OUTPUT: u32 = 3;
        const PUSH_CONSTANT: u32 = 9;

        let mut found = Self::default();
        // Decorations come before the variables that they are of.
        let (mut located, mut sample_masks) = (Vec::new(), Vec::new());
        let mut rest = &spirv[SPIRV_HEADER_BYTES / size_of::<u32>()..];
        while let Some(&first) = rest.first()
            && let Some([_, operands @ ..]) = rest.split_off(..(first >> u16::BITS) as usize)
        {
            match (first & u32::from(u16::MAX), operands) {
                (OP_EXECUTION_MODE, [_, EARLY_FRAGMENT_TESTS | DEPTH_REPLACING]) => {
                    found.changes_coverage = true
                }
                (OP_DECORATE, [id, BUILT_IN, SAMPLE_MASK]) => sample_masks.push(id),
                (OP_VARIABLE, [_, id, OUTPUT, ..]) if sample_masks.contains(&id) => {
                    found.changes_coverage = true
                }
                (OP_DECORATE, [_, DESCRIPTOR_SET, set]) => found.sets.push(*set),
                (OP_DECORATE, [_, SPEC_ID, _]) => found.has_specialisation = true,
                (OP_DECORATE, [id, LOCATION, _]) => located.push(id),
                (OP_VARIABLE, [_, _, PUSH_CONSTANT, ..]) => found.has_push_constants = true,
                (OP_VARIABLE, [_, id, INPUT, ..]) => found.has_inputs |= located.contains(&id),
                (OP_VARIABLE, [_, id, OUTPUT, ..]) => found.has_outputs |= located.contains(&id),
                _ => {}
            }
        }
        found
    }
}
