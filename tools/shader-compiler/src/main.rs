//! Compiles GLSL files to SPIR-V through shaderc. `tools/shaders` builds and runs this program.
//!
//! Each `NAME.vert`, `NAME.frag` or `NAME.comp` becomes `NAME.STAGE.spv` in the output folder. Every
//! source is tried, so that one run reports all errors, each with its file and line.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use shaderc::{
    CompileOptions, Compiler, EnvVersion, IncludeCallbackResult, IncludeType, OptimizationLevel,
    ResolvedInclude, ShaderKind, TargetEnv,
};

const USAGE: &str = "usage: pelage-shader-compiler [--debug] [--define=NAME] OUTPUT_FOLDER SOURCE...";

/// The flag that defines a macro in every source.
const DEFINE_FLAG: &str = "--define=";

/// Includes that nest deeper than this are taken to be a cycle, which shaderc would follow for ever.
const MAX_INCLUDE_DEPTH: usize = 64;

/// What the SPIR-V is for.
#[derive(Clone, Copy)]
enum Profile {
    /// Optimised and without names, as it is committed.
    Release,
    /// Unoptimised and with its source inside, for a graphics debugger.
    Debug,
}

fn main() -> ExitCode {
    let mut args = std::env::args_os().skip(1).peekable();
    let profile = match args.next_if(|arg| arg == "--debug") {
        Some(_) => Profile::Debug,
        None => Profile::Release,
    };
    let define = args.next_if(|arg| arg.to_string_lossy().starts_with(DEFINE_FLAG));
    let define = define.map(|arg| arg.to_string_lossy()[DEFINE_FLAG.len()..].to_owned());
    let Some(output_folder) = args.next().map(PathBuf::from) else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };

    let mut exit_code = ExitCode::SUCCESS;
    for source in args.map(PathBuf::from) {
        let written = compile(&source, profile, define.as_deref())
            .and_then(|spirv| write(&output_folder, &source, &spirv));
        if let Err(message) = written {
            eprintln!("{}", message.trim_end());
            exit_code = ExitCode::FAILURE;
        }
    }
    exit_code
}

/// Compiles one file for Vulkan 1.1, and returns the bytes of its SPIR-V. A warning is an error.
fn compile(source: &Path, profile: Profile, define: Option<&str>) -> Result<Vec<u8>, String> {
    let name = source.to_string_lossy();
    let stage = match source.extension().and_then(|extension| extension.to_str()) {
        Some("vert") => ShaderKind::Vertex,
        Some("frag") => ShaderKind::Fragment,
        Some("comp") => ShaderKind::Compute,
        _ => return Err(format!("{name}: error: the name must end in .vert, .frag or .comp")),
    };
    let glsl = fs::read_to_string(source).map_err(|error| format!("{name}: error: {error}"))?;

    let compiler = Compiler::new().map_err(|error| error.to_string())?;
    let mut options = CompileOptions::new().map_err(|error| error.to_string())?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
    options.set_warnings_as_errors();
    options.set_include_callback(resolve_include);
    if let Some(name) = define {
        options.add_macro_definition(name, None);
    }
    match profile {
        Profile::Release => options.set_optimization_level(OptimizationLevel::Performance),
        Profile::Debug => options.set_generate_debug_info(),
    }

    match compiler.compile_into_spirv(&glsl, stage, &name, "main", Some(&options)) {
        Ok(spirv) => Ok(spirv.as_binary_u8().to_vec()),
        // These messages are already in the form `FILE:LINE: error: ...`, which editors follow.
        Err(shaderc::Error::CompilationError(_, messages)) => Err(messages),
        Err(error) => Err(format!("{name}: error: {error}")),
    }
}

/// Finds an included file relative to the file that includes it. There is no search path.
fn resolve_include(name: &str, _: IncludeType, includer: &str, depth: usize) -> IncludeCallbackResult {
    if depth > MAX_INCLUDE_DEPTH {
        return Err(format!("{name} includes itself"));
    }
    let path = Path::new(includer).with_file_name(name);
    let content = fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    Ok(ResolvedInclude { resolved_name: path.to_string_lossy().into_owned(), content })
}

/// Writes the SPIR-V of `source` into `folder`, under the source's name with `.spv` added.
fn write(folder: &Path, source: &Path, spirv: &[u8]) -> Result<(), String> {
    let path = folder.join(source.file_name().unwrap_or_default()).with_added_extension("spv");
    fs::write(&path, spirv).map_err(|error| format!("cannot write {}: {error}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Compiles a shader that includes `include/outer.glsl`, which includes an `inner.glsl` of this text.
    fn compile_around(inner: &str, profile: Profile) -> Result<Vec<u8>, String> {
        let folder = tempfile::tempdir().unwrap();
        let source = folder.path().join("shader.vert");
        let main = "#version 450\n#include \"include/outer.glsl\"\nvoid main() { gl_Position = PLACE; }\n";
        fs::write(&source, main).unwrap();
        fs::create_dir(folder.path().join("include")).unwrap();
        fs::write(folder.path().join("include/outer.glsl"), "#include \"inner.glsl\"\n").unwrap();
        fs::write(folder.path().join("include/inner.glsl"), inner).unwrap();
        compile(&source, profile, None)
    }

    #[test]
    fn only_debug_spirv_holds_its_source() {
        let inner = "const vec4 PLACE = vec4(1.0);\n";
        let holds_source =
            |profile| String::from_utf8_lossy(&compile_around(inner, profile).unwrap()).contains(inner);
        assert!(holds_source(Profile::Debug));
        assert!(!holds_source(Profile::Release));
    }

    #[test]
    fn errors_name_their_file_and_line() {
        for (inner, cause) in [
            ("\nconst vec4 PLACE = nowhere;\n", "undeclared identifier"),
            ("\n#include \"missing.glsl\"\n", "missing.glsl"),
            ("\n#include \"inner.glsl\"\n", "includes itself"),
        ] {
            let message = compile_around(inner, Profile::Release).unwrap_err();
            assert!(message.contains("inner.glsl:2: error") && message.contains(cause), "{message}");
        }
    }
}
