//! Data flows one way through the library, as docs/architecture.md says. These tests read its imports.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Small modules that know nothing of animals. Any module may name them.
const UTILITIES: &[&str] =
    &["arena", "constants", "error", "mirror", "packing", "parallel", "ranges", "replace"];

/// Each other module, and those that it may name. A module names only those above it.
const LAYERS: &[(&str, &[&str])] = &[
    ("animation", &[]),
    ("light", &[]),
    ("model", &["animation"]),
    ("import", &["animation", "model"]),
    ("strands", &["model"]),
    ("baked", &["animation", "model", "strands"]),
    ("bake", &["animation", "model", "strands", "baked"]),
    ("open", &["baked", "bake"]),
    ("crowd", &["animation", "light", "baked"]),
    ("plan", &["animation", "light", "model", "baked", "crowd"]),
    ("shading", &[]),
    ("gpu", &["model", "strands", "baked", "plan", "shading"]),
    ("renderer", &["animation", "light", "baked", "crowd", "plan", "shading", "gpu"]),
    ("host", &["gpu"]),
];

/// The modules that may name Vulkan. All the others are tested with no device.
const KNOW_VULKAN: &[&str] = &["error", "gpu", "renderer", "host"];

/// All that the run time may name of `model`: plain data, which a baked model carries as it is.
const PLAIN_DATA: &[&str] =
    &["AlphaMode", "Coat", "CoatMode", "Image", "MapSource", "Role", "Texture", "Wrap"];

type ModulePath = Vec<String>;

/// A file of the library, less its comments and its tests.
struct Source {
    module: ModulePath,
    code: String,
}

fn read_sources(folder: &Path, module: &[String], sources: &mut Vec<Source>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        if name == "bin" || name.ends_with("tests") {
            continue;
        }
        let own_name = (!["mod", "lib"].contains(&name)).then(|| name.to_owned());
        let module: ModulePath = module.iter().cloned().chain(own_name).collect();
        if path.is_dir() {
            read_sources(&path, &module, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let before_tests = text.split("\nmod tests {").next().unwrap();
            let lines = before_tests.lines().filter(|line| !line.trim_start().starts_with("//"));
            sources.push(Source { module, code: lines.collect::<Vec<_>>().join("\n") });
        }
    }
}

fn sources() -> Vec<Source> {
    let mut sources = Vec::new();
    read_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut sources);
    sources
}

/// Reads a path, or a tree of them in braces, from the start of `text`. Adds each to `paths`, after
/// `prefix`, and returns the text that follows.
fn read_paths<'a>(text: &'a str, mut prefix: ModulePath, paths: &mut Vec<ModulePath>) -> &'a str {
    if let Some(mut rest) = text.strip_prefix('{') {
        loop {
            rest = rest.trim_start_matches([',', ' ', '\n']);
            if let Some(after) = rest.strip_prefix('}') {
                return after;
            }
            rest = read_paths(rest, prefix.clone(), paths);
            // Skip any `as Name`.
            rest = &rest[rest.find([',', '}']).unwrap()..];
        }
    }
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap());
    if name == "super" {
        prefix.pop();
    } else {
        prefix.push(name.to_owned());
    }
    match rest.strip_prefix("::") {
        Some(rest) => read_paths(rest, prefix, paths),
        None => {
            paths.push(prefix);
            rest
        }
    }
}

/// Every path in `source` that starts with `crate` or `super`, from the crate's root.
fn paths_named(source: &Source) -> Vec<ModulePath> {
    let mut paths = Vec::new();
    for (at, start) in source.code.match_indices("crate::") {
        read_paths(&source.code[at + start.len()..], Vec::new(), &mut paths);
    }
    for (at, _) in source.code.match_indices("super::").filter(|(at, _)| !source.code[..*at].ends_with("::"))
    {
        read_paths(&source.code[at..], source.module.clone(), &mut paths);
    }
    paths
}

/// Each module of the library, with a path that it names. A public item that is named at the crate's
/// root is traced to the module that it comes from.
fn imports() -> Vec<(ModulePath, ModulePath)> {
    let sources = sources();
    let root = sources.iter().find(|source| source.module.is_empty()).unwrap();
    let mut exports = Vec::new();
    for (at, start) in root.code.match_indices("pub use ") {
        read_paths(&root.code[at + start.len()..], Vec::new(), &mut exports);
    }

    let mut imports = Vec::new();
    for source in sources.iter().filter(|source| !source.module.is_empty()) {
        for path in paths_named(source) {
            let export = exports.iter().find(|export| export.last() == path.first());
            imports.push((source.module.clone(), export.cloned().unwrap_or(path)));
        }
    }
    imports
}

#[test]
fn the_scan_finds_paths_in_every_form() {
    let code =
        "use crate::{a::{B, C as D}, e::*};\nuse super::super::f::G;\nlet h = crate::i::j(super::K);\n";
    let source = Source { module: ["x", "y", "z"].map(String::from).into(), code: code.into() };
    let paths: Vec<_> = paths_named(&source).iter().map(|path| path.join("::")).collect();
    assert_eq!(paths, ["a::B", "a::C", "e::", "i::j", "x::f::G", "x::y::K"]);
}

#[test]
fn each_module_names_only_those_that_come_before_it() {
    for (index, (module, allowed)) in LAYERS.iter().enumerate() {
        let is_earlier = |name: &&str| LAYERS[..index].iter().any(|(earlier, _)| earlier == name);
        assert!(allowed.iter().all(is_earlier), "the table lets {module} name a later module");
    }

    let mut faults = BTreeSet::new();
    for (from, to) in imports().iter().filter(|(from, to)| from[0] != to[0]) {
        let allowed = match LAYERS.iter().find(|(module, _)| *module == from[0]) {
            Some((_, allowed)) => *allowed,
            None if UTILITIES.contains(&&*from[0]) => &[],
            None => panic!("{} is in neither LAYERS nor UTILITIES", from[0]),
        };
        let is_run_time = ["crowd", "plan", "gpu"].contains(&&*from[0]);
        let is_offline_code = to[0] == "model" && !PLAIN_DATA.contains(&&*to[1]);
        if !(allowed.contains(&&*to[0]) || UTILITIES.contains(&&*to[0])) || (is_run_time && is_offline_code) {
            faults.insert(format!("{} names {}", from.join("::"), to.join("::")));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_two_folders_of_a_module_depend_on_each_other() {
    let sources = sources();
    let is_folder = |path: &[String]| {
        sources.iter().any(|it| it.module.len() > path.len() && it.module.starts_with(path))
    };

    // An import joins the two siblings at which its ends part ways.
    let mut edges: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (from, to) in imports() {
        let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        if let (Some(from), Some(to)) = (from.get(..=shared), to.get(..=shared))
            && is_folder(from)
            && is_folder(to)
        {
            edges.entry(from.join("::")).or_default().insert(to.join("::"));
        }
    }
    assert!(edges["import::gltf"].contains("import::fur"), "the scan has missed a known import");

    // Take away whatever depends on nothing that is left. Only cycles remain, and what leads to them.
    while let Some(leaf) = edges.keys().find(|from| edges[*from].iter().all(|to| !edges.contains_key(to))) {
        edges.remove(&leaf.clone());
    }
    assert!(edges.is_empty(), "these have a cycle: {edges:#?}");
}

#[test]
fn only_the_last_steps_know_of_vulkan() {
    let names_vulkan = |source: &&Source| source.code.contains("ash::") || source.code.contains("vk::");
    let sources = sources();
    let modules: BTreeSet<_> =
        sources.iter().filter(names_vulkan).filter_map(|it| it.module.first()).collect();
    assert_eq!(
        modules.into_iter().map(String::as_str).collect::<BTreeSet<_>>(),
        KNOW_VULKAN.iter().copied().collect()
    );
}

/// A module that passed on another's items would hide an import from the tests above.
#[test]
fn no_module_passes_on_the_items_of_another() {
    for Source { module, code } in sources() {
        assert!(!code.contains("pub(crate) use crate::") && !code.contains("pub use crate::"), "{module:?}");
    }
}
