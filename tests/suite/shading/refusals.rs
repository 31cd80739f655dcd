//! GLSL that is wrong, or breaks the contract.

use pelage::*;

const CONTRACT: &str = "#define PELAGE_CONTRACT 1\n";
const SHADOW: &str = "float pelage_shadow(PelageSurface s) { return 1.0; }\n";

#[test]
fn an_error_names_the_hosts_file_and_line() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    std::fs::write(folder.path().join("lib/outer.glsl"), "\u{feff}#include \"inner.glsl\"").unwrap();
    let main = folder.path().join("main.glsl");
    for (inner, cause) in [
        ("\r\n\r\nfloat x = nowhere;", "undeclared identifier"),
        ("\n\n#include \"missing.glsl\"\n", "missing.glsl"),
        ("\n\n#include \"inner.glsl\"\n", "includes itself"),
    ] {
        std::fs::write(folder.path().join("lib/inner.glsl"), inner).unwrap();
        let message = Shading::compile(&main, &format!("{CONTRACT}#include \"lib/outer.glsl\"\n{SHADOW}"))
            .unwrap_err()
            .to_string();
        let place = format!("{}:3: error", folder.path().join("lib/inner.glsl").display());
        assert!(message.starts_with(&place) && message.contains(cause), "{message}");
    }
}

#[test]
fn glsl_that_breaks_the_contract_is_told_how() {
    let hooked = |glsl: &str| format!("{CONTRACT}{glsl}\n{SHADOW}");
    for (glsl, cause) in [
        (SHADOW.into(), "#define PELAGE_CONTRACT 1"),
        (format!("#define PELAGE_CONTRACT 2\n{SHADOW}"), "for contract 2"),
        (format!("{CONTRACT}// {SHADOW}"), "no hook"),
        (hooked("vec3 pelage_fogg(PelageSurface s, vec3 c) { return c; }"), "pelage_fogg is not a hook"),
        (
            hooked("vec3 pelage_fog(vec3 c) { return c; }"),
            "vec3 pelage_fog(PelageSurface surface, vec3 colour)",
        ),
        (hooked("vec4 pelage_fog(PelageSurface s, vec3 c) { return c.xyzz; }"), "mine.glsl:2"),
        (hooked("uvec2 pelage_light_range(PelageSurface s) { return uvec2(0); }"), "need each other"),
        (hooked("layout(binding = 0) uniform sampler2D map;"), "set = 3"),
        (hooked("layout(push_constant) uniform Pushed { float x; };"), "push constants"),
        (hooked("layout(location = 0) in vec3 x;"), "`in` variables"),
        (hooked("layout(location = 1) out vec4 x;"), "pelage_output"),
        (hooked("layout(constant_id = 2) const uint X = 0;"), "specialisation"),
        (hooked("\0"), "not text"),
        (hooked("layout(early_fragment_tests) in;"), "early_fragment_tests"),
        (hooked("void pelage_surface(inout PelageSurface s) { gl_FragDepth = 0.5; }"), "gl_FragDepth"),
        (hooked("void pelage_surface(inout PelageSurface s) { gl_SampleMask[0] = 1; }"), "gl_SampleMask"),
        (hooked("void main() {}"), "mine.glsl:2: error"),
        (hooked("#ifdef UNCLOSED"), "mine.glsl:3: error"),
        (format!("{CONTRACT}{SHADOW}void unclosed() {{\n"), "mine.glsl:3: error"),
        (format!("{CONTRACT}{SHADOW}const float UNENDED = 1.0\n"), "mine.glsl:3: error"),
    ] {
        let Err(Error::Data(message)) = Shading::compile("mine.glsl", &glsl) else { panic!("{glsl}") };
        assert!(message.contains("mine.glsl") && message.contains(cause), "{glsl}: {message}");
    }
}

/// This writes the file by hand, as docs/shading.md lays it out, and so must never change.
#[test]
fn a_file_of_format_1_from_another_release_is_compiled_again_from_its_glsl() {
    let counted = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let main = format!("{CONTRACT}#include \"lib/shadow.glsl\"\n");
    let files = ["lib/shadow.glsl", SHADOW, "main.glsl", &main].map(counted).concat();
    let body = [counted("main.glsl"), 2u32.to_le_bytes().into(), files, counted("the hash of other shaders")]
        .concat();
    assert!(Shading::from_bytes(&file_of(&body)).unwrap().to_bytes().len() > 100_000);
}

fn file_of(body: &[u8]) -> Vec<u8> {
    let packed = miniz_oxide::deflate::compress_to_vec(body, 1);
    [b"PELSHADE", &1u32.to_le_bytes()[..], &crc32fast::hash(&packed).to_le_bytes(), &packed].concat()
}

#[test]
fn a_file_holds_what_was_included_from_beside_an_absolute_path() {
    const HEADER_BYTES: usize = 16;
    let folder = tempfile::tempdir().unwrap();
    let outer = folder.path().join("outer.glsl");
    std::fs::write(&outer, "#include \"inner.glsl\"").unwrap();
    std::fs::write(folder.path().join("inner.glsl"), SHADOW).unwrap();
    let glsl = format!("{CONTRACT}#include \"{}\"\n", outer.display());
    let file = Shading::compile(folder.path().join("main.glsl"), &glsl).unwrap().to_bytes();
    drop(folder);

    let mut body = miniz_oxide::inflate::decompress_to_vec(&file[HEADER_BYTES..]).unwrap();
    let hash = include_bytes!("../../../shaders/spirv/sources.sha256").trim_ascii();
    let at = body.windows(hash.len()).position(|bytes| bytes == hash).unwrap();
    body[at] = b'?';
    Shading::from_bytes(&file_of(&body)).unwrap();
}
