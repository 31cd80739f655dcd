//! Which of Pelage's shaders a shading has its own of. Each is named as its file in `shaders/spirv` is.

/// What the name of a vertex shader starts with, if it is for multiview passes.
pub(super) const MULTIVIEW_PREFIX: &str = "multiview/";

/// Those of the passes that light animals.
const LIT: &[&str] = &[
    "bare.frag",
    "bare.vert",
    "bare_samples.frag",
    "coat.frag",
    "coat.vert",
    "coat_samples.frag",
    "far.frag",
    "far.vert",
    "far_samples.frag",
    "fin.vert",
    "impostor.frag",
    "impostor.vert",
    "impostor_samples.frag",
    "thin.frag",
    "thin.vert",
    "thin_samples.frag",
];

/// Those of the depth and motion passes.
const UNLIT: &[&str] = &[
    "coat_motion.frag",
    "coat_motion.vert",
    "depth.frag",
    "depth.vert",
    "depth_samples.frag",
    "fin_motion.vert",
    "impostor_depth.vert",
    "impostor_motion.vert",
    "motion.frag",
    "motion.vert",
    "motion_samples.frag",
];

/// What a renderer must know of a host's GLSL.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Traits {
    /// It has `pelage_surface`, which may discard.
    pub has_surface: bool,
    /// It has `pelage_output`, and so declares outputs.
    pub has_output: bool,
    /// It declares descriptors.
    pub has_set: bool,
}

impl Traits {
    /// Whether depth and motion passes must call it. They have no room for a host's outputs.
    pub fn changes_outline(self) -> bool {
        self.has_surface && !self.has_output
    }

    /// The name of every module that it has.
    pub fn modules(self) -> Vec<String> {
        let names = LIT.iter().chain(if self.changes_outline() { UNLIT } else { &[] });
        let for_multiview = names.clone().filter(|name| name.ends_with(".vert"));
        names
            .map(|&name| name.to_owned())
            .chain(for_multiview.map(|name| format!("{MULTIVIEW_PREFIX}{name}")))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_shader_that_draws_animals_is_listed() {
        let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap();
        let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
        let drawing = names.filter(|name| {
            (name.ends_with(".vert") || name.ends_with(".frag")) && !name.starts_with("bounds")
        });
        assert_eq!(
            drawing.collect::<BTreeSet<_>>(),
            LIT.iter().chain(UNLIT).map(|&name| name.to_owned()).collect()
        );
    }
}
