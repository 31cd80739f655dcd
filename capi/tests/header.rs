//! Keeps `include/pelage.h` current. To rewrite it:
//!
//! ```sh
//! PELAGE_WRITE_HEADER=1 cargo test --workspace --test header
//! ```

use std::collections::HashMap;
use std::fs;
use std::path::Path;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// In place of the ten lines of conditions that cbindgen gives each enum.
const ENUM_MACRO: &str = "\
// Every enum is 32 bits wide. Passing a value that it does not list is an error, but a later library
// may hand you one.
#ifdef __cplusplus
#define PELAGE_ENUM(name) enum name : uint32_t
#else
#define PELAGE_ENUM(name) typedef uint32_t name; enum name
#endif";

fn generate() -> String {
    let mut config = cbindgen::Config::from_file(Path::new(ROOT).join("cbindgen.toml")).unwrap();
    let version = env!("CARGO_PKG_VERSION");
    let numbers = ["MAJOR", "MINOR", "PATCH"].into_iter().zip(version.split('.'));
    let numbers: String =
        numbers.map(|(part, number)| format!("#define PELAGE_VERSION_{part} {number}\n")).collect();
    config.after_includes = Some(format!("\n#define PELAGE_VERSION \"{version}\"\n{numbers}\n{ENUM_MACRO}"));
    let builder = cbindgen::Builder::new().with_config(config).with_src(Path::new(ROOT).join("src/lib.rs"));
    let mut header = Vec::new();
    builder.generate().unwrap().write(&mut header);
    let header = String::from_utf8(header).unwrap();
    arrange(&header.replace("PELAGE_RESULT_", "PELAGE_").replace("PelageRenderer * ", "PelageRenderer *"))
}

/// cbindgen writes every type and then every function. This puts headings over the functions, and each
/// type just before its first use.
fn arrange(header: &str) -> String {
    let (headings, mut types, mut arranged) = (headings(), HashMap::new(), Vec::new());
    for item in header.split("\n\n") {
        if let Some((name, definition)) = type_in(item) {
            types.insert(name, definition);
            continue;
        }
        if let Some(code) = item.lines().find(|line| !line.starts_with("//")) {
            if let Some((_, heading)) = headings.iter().find(|(function, _)| code.contains(function)) {
                arranged.push(format!("// {:-<107}", format!("---- {heading} ")));
            }
            place_types(item, &mut types, &mut arranged);
        }
        arranged.push(item.to_owned());
    }
    assert!(types.is_empty(), "no function uses {:?}", types.keys());
    arranged.join("\n\n")
}

/// The name and the definition of the type that an item defines, if it does.
fn type_in(item: &str) -> Option<(&str, String)> {
    if let Some((docs, rest)) = item.split_once("\nenum ") {
        let (name, values) = (rest.lines().next()?, rest.split_once(" {\n")?.1.split_once("};")?.0);
        return Some((name, format!("{docs}\nPELAGE_ENUM({name}) {{\n{values}}};")));
    }
    let code = &item[item.find("\ntypedef ")?..];
    let name = match code.split_once("(*") {
        Some((_, function)) => function.split_once(')')?.0,
        None => code.strip_suffix(';')?.rsplit_once(' ')?.1,
    };
    Some((name, item.to_owned()))
}

fn place_types(user: &str, unplaced: &mut HashMap<&str, String>, arranged: &mut Vec<String>) {
    for word in user.split(|letter: char| !letter.is_alphanumeric()) {
        if let Some(definition) = unplaced.remove(word) {
            place_types(&definition, unplaced, arranged);
            arranged.push(definition);
        }
    }
}

/// Each module's first function as it is declared, and its first line.
fn headings() -> Vec<(String, String)> {
    let files = fs::read_dir(Path::new(ROOT).join("src")).unwrap().map(|entry| entry.unwrap().path());
    let heading = |source: String| {
        let name = source.split_once("extern \"C\" fn ")?.1.split_inclusive('(').next()?;
        Some((name.to_owned(), source.lines().next()?.strip_prefix("//! ")?.to_owned()))
    };
    files
        .filter(|path| path.is_file())
        .filter_map(|path| heading(fs::read_to_string(path).unwrap()))
        .collect()
}

#[test]
fn the_header_is_current() {
    let (path, header) = (Path::new(ROOT).join("../include/pelage.h"), generate());
    if std::env::var_os("PELAGE_WRITE_HEADER").is_some() {
        fs::write(&path, &header).unwrap();
    }
    let committed = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(committed == header, "include/pelage.h is out of date: see {}", file!());
}

#[test]
fn the_c_library_has_the_rust_crates_version() {
    let manifest = fs::read_to_string(Path::new(ROOT).join("../Cargo.toml")).unwrap();
    assert!(manifest.contains(concat!("\nversion = \"", env!("CARGO_PKG_VERSION"), "\"\n")));
}
