//! Pelage's own GLSL, as a host's is compiled with it.
//!
//! GLSL has no namespaces, and an engine's shaders are likely to have a `saturate`, a `PI` or a `view` of their own. So every
//! name that Pelage declares at the top level is given a prefix first. A host may then use any name outside the contract's,
//! whatever later releases add.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

/// What each private name is given.
const PREFIX: &str = "pelage_own_";

/// The one file whose names the host shares.
pub(super) const CONTRACT: &str = "include/contract.glsl";

/// Pairs of a path within `shaders`, and that file's text.
macro_rules! sources {
    ($folder:literal: $($name:literal)*) => {
        &[$((concat!($folder, $name), include_str!(concat!("../../shaders/", $folder, $name)))),*]
    };
}

const ENTRY_POINTS: &[(&str, &str)] = sources! { "":
    "bare.frag" "bare.vert" "bare_samples.frag" "coat.frag" "coat.vert" "coat_motion.frag"
    "coat_motion.vert" "coat_samples.frag" "depth.frag" "depth.vert" "depth_samples.frag" "far.frag"
    "far.vert" "far_samples.frag" "fin.vert" "fin_motion.vert" "impostor.frag" "impostor.vert"
    "impostor_depth.vert" "impostor_motion.vert" "impostor_samples.frag" "motion.frag" "motion.vert"
    "motion_samples.frag" "thin.frag" "thin.vert" "thin_samples.frag"
};

const INCLUDES: &[(&str, &str)] = sources! { "include/":
    "attributes.glsl" "bare_fragment.glsl" "bare_light.glsl" "batch.glsl" "buffers.glsl"
    "coat_fragment.glsl" "coat_light.glsl" "coat_march.glsl" "coat_varyings.glsl" "coat_vertex.glsl"
    "constants.glsl" "contract.glsl" "depth_fragment.glsl" "dents.glsl" "dither.glsl" "dress_bits.glsl" "dressed.glsl"
    "far_fragment.glsl" "far_records.glsl" "far_surface.glsl" "fibre.glsl" "fin_vertex.glsl" "fog.glsl" "hooks.glsl"
    "impostor.glsl" "impostor_fragment.glsl" "impostor_light.glsl" "impostor_lighting.glsl"
    "impostor_outline_vertex.glsl" "impostor_texel.glsl" "impostor_varyings.glsl" "lanes.glsl" "lights.glsl"
    "march.glsl" "material.glsl" "motion_fragment.glsl" "motion_output.glsl" "occluder_tiles.glsl"
    "occlusion.glsl" "optional_fragment.glsl" "optional_varyings.glsl" "optional_vertex.glsl"
    "outline_cutout.glsl" "outline_varyings.glsl" "outline_vertex.glsl" "output.glsl" "packing.glsl"
    "paths.glsl" "pattern.glsl" "point_lights.glsl" "quads.glsl" "reads.glsl" "seam.glsl"
    "seam_varyings.glsl" "seam_vertex.glsl" "skinning.glsl" "slab_vertex.glsl" "strand.glsl"
    "strand_light.glsl" "surface.glsl" "thin_fragment.glsl" "thin_varyings.glsl" "traits.glsl" "variant.glsl" "view.glsl"
    "work.glsl"
    "appearance.glsl" "own_appearance.glsl" "weather.glsl"
};

/// Every file, by its path within `shaders`, with its private names changed.
pub(super) static LIBRARY: LazyLock<BTreeMap<&str, String>> = LazyLock::new(|| {
    let files = || ENTRY_POINTS.iter().chain(INCLUDES);
    let private: BTreeSet<_> =
        files().filter(|(path, _)| *path != CONTRACT).flat_map(|(_, glsl)| declared_names(glsl)).collect();
    let rename_in = |line: &str| -> String {
        let is_path = line.starts_with("#include");
        tokens(line)
            .flat_map(|token| [if !is_path && private.contains(token) { PREFIX } else { "" }, token])
            .collect()
    };
    let renamed = |path, glsl: &str| {
        if path == CONTRACT { glsl.to_owned() } else { glsl.split_inclusive('\n').map(rename_in).collect() }
    };
    files().map(|&(path, glsl)| (path, renamed(path, glsl))).collect()
});

fn is_in_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// Splits GLSL into whole names and numbers, and single characters of any other kind.
pub(super) fn tokens(mut glsl: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = glsl.chars().next()?;
        let length = glsl.find(|letter| !is_in_word(letter)).unwrap_or(glsl.len()).max(first.len_utf8());
        let (token, rest) = glsl.split_at(length);
        glsl = rest;
        Some(token)
    })
}

/// The macros of one of Pelage's files, and all that it declares at the top level. It knows only the GLSL that they use.
fn declared_names(glsl: &str) -> Vec<&str> {
    /// These stand where a name would, and are the language's.
    const KEPT: [&str; 4] = ["main", "float", "int", "in"];
    let mut names = Vec::new();
    let mut code = Vec::new();
    for line in glsl.lines().filter_map(|line| line.split("//").next()) {
        let mut words = tokens(line).filter(|token| !token.trim().is_empty());
        if line.starts_with("#define") {
            names.extend(words.nth(2));
        } else if !line.starts_with('#') {
            code.extend(words);
        }
    }

    // A name that is being declared follows its type, or its block.
    let mut depth = 0;
    let mut is_in_buffer = false;
    for (at, &token) in code.iter().enumerate() {
        match token {
            // A storage buffer has no name of its own, so its members are at the top level.
            "buffer" => is_in_buffer = true,
            "}" if is_in_buffer => is_in_buffer = false,
            "{" if is_in_buffer => {}
            "{" | "(" | "[" => depth += 1,
            "}" | ")" | "]" => depth -= 1,
            _ if depth == 0
                && at > 0
                && token.starts_with(is_in_word)
                && !KEPT.contains(&token)
                && !token.starts_with("gl_") =>
            {
                let next = code.get(at + 1).copied().unwrap_or_default();
                let follows_type = code[at - 1].starts_with(is_in_word) || code[at - 1] == "]";
                if (follows_type && ["(", "{", "[", ";", "="].contains(&next))
                    || (code[at - 1] == "}" && next == ";")
                {
                    names.push(token);
                }
            }
            _ => {}
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_include_is_listed() {
        let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/include")).unwrap();
        let paths = files.map(|file| format!("include/{}", file.unwrap().file_name().display()));
        assert_eq!(
            paths.collect::<BTreeSet<_>>(),
            INCLUDES.iter().map(|(path, _)| (*path).to_owned()).collect()
        );
    }

    #[test]
    fn each_kind_of_declaration_is_found_and_nothing_else() {
        let glsl = "#define A(x) b\nprecision highp float;\nconst vec2 B = vec2(c, d); // int e;\nstruct C { int f; };\n\
            layout(set = 0) uniform D { int g; } E;\nlayout(set = 0) readonly buffer F { int G[]; };\ninvariant gl_Position;\n\
            layout(location = 0) in vec4 H[2];\nuint[3] I(int h) { int i = 0; }\nvoid main() {}\n";
        assert_eq!(declared_names(glsl), ["A", "B", "C", "D", "E", "F", "G", "H", "I"]);
    }
}
