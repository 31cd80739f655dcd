//! The contract between Pelage and a host's GLSL: the hooks that there are, and which of them a host has written.

use super::library::tokens;

/// The version of `shaders/include/contract.glsl`.
pub(super) const CONTRACT_VERSION: &str = "1";

/// What the name of every hook starts with.
const PREFIX: &str = "pelage_";

/// One function that a host may write.
#[derive(Debug, PartialEq)]
pub(super) struct Hook {
    /// Less its [`PREFIX`].
    pub name: &'static str,
    /// As the contract declares it.
    pub signature: &'static str,
    /// A statement that calls it, where `s` is a surface.
    pub call: &'static str,
}

const HOOKS: [Hook; 7] = [
    Hook {
        name: "surface",
        signature: "void pelage_surface(inout PelageSurface surface)",
        call: "pelage_surface(s);",
    },
    Hook {
        name: "light_range",
        signature: "uvec2 pelage_light_range(PelageSurface surface)",
        call: "pelage_light_range(s);",
    },
    Hook {
        name: "light",
        signature: "PelageLight pelage_light(PelageSurface surface, uint index)",
        call: "pelage_light(s, 0u);",
    },
    Hook {
        name: "shadow",
        signature: "float pelage_shadow(PelageSurface surface)",
        call: "pelage_shadow(s);",
    },
    Hook {
        name: "ambient",
        signature: "vec3 pelage_ambient(PelageSurface surface, vec3 direction)",
        call: "pelage_ambient(s, s.normal);",
    },
    Hook {
        name: "fog",
        signature: "vec3 pelage_fog(PelageSurface surface, vec3 colour)",
        call: "pelage_fog(s, s.albedo);",
    },
    Hook {
        name: "output",
        signature: "void pelage_output(PelageSurface surface, vec3 colour, float alpha)",
        call: "pelage_output(s, s.albedo, 1.0);",
    },
];

/// The hooks that a host has written.
#[derive(Debug)]
pub(super) struct Hooks(pub Vec<&'static Hook>);

impl Hooks {
    /// Finds them in GLSL that has been through the preprocessor; or says which rule it breaks.
    pub fn find(glsl: &str) -> Result<Self, String> {
        let words: Vec<_> = tokens(glsl).filter(|token| !token.trim().is_empty()).collect();
        let functions = words.windows(2).filter(|pair| pair[1] == "(");
        let named: Vec<_> = functions.filter_map(|pair| pair[0].strip_prefix(PREFIX)).collect();
        let hooks = Self(HOOKS.iter().filter(|hook| named.contains(&hook.name)).collect());
        let every_name = || HOOKS.map(|hook| format!("{PREFIX}{}", hook.name)).join(", ");

        if let Some(unknown) = named.iter().find(|name| !hooks.has(name)) {
            Err(format!("{PREFIX}{unknown} is not a hook. The hooks are {}", every_name()))
        } else if hooks.0.is_empty() {
            Err(format!("it has no hook. Write any of {}", every_name()))
        } else if hooks.has("light") != hooks.has("light_range") {
            Err("pelage_light and pelage_light_range need each other".into())
        } else {
            Ok(hooks)
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|hook| hook.name == name)
    }

    /// The macros that tell Pelage's shaders of them.
    pub fn macros(&self) -> Vec<String> {
        self.0.iter().map(|hook| format!("PELAGE_HAS_{}", hook.name.to_uppercase())).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_contract_and_the_manual_declare_these_hooks() {
        let contract = include_str!("../../shaders/include/contract.glsl");
        let manual =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/shading.md")).unwrap();
        assert_eq!(contract.matches(");\n").count(), HOOKS.len());
        for Hook { signature, .. } in HOOKS {
            assert!(contract.contains(signature) && manual.contains(signature), "{signature}");
        }
    }
}
