//! `pelage shading`.

use super::Workdir;

const GLSL: &str = "#define PELAGE_CONTRACT 1\n#include \"shade.glsl\"\n";

fn refusal(dir: &Workdir, words: &str) -> String {
    let output = dir.command(words).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{words}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn it_compiles_a_file_that_needs_no_compiler_or_says_why_not() {
    let dir = Workdir::new();
    dir.write("main.glsl", GLSL);
    dir.write("shade.glsl", "\nfloat pelage_shadow(PelageSurface s) { return half; }");
    assert!(refusal(&dir, "shading absent.glsl -o out.shading").contains("absent.glsl"));
    assert!(refusal(&dir, "shading fox.pelage -o out.shading").contains("not a compiled shading"));
    for input in ["main.glsl", "shade.glsl"] {
        assert!(refusal(&dir, &format!("shading main.glsl -o {input}")).contains("would be lost"));
    }
    let cause = if cfg!(feature = "shaderc") { "shade.glsl:2: error" } else { "`shaderc` feature" };
    assert!(refusal(&dir, "shading main.glsl -o out.shading").contains(cause));
    assert!(!dir.path("out.shading").exists() && dir.read("main.glsl") == GLSL);

    if cfg!(feature = "shaderc") {
        dir.write("shade.glsl", "float pelage_shadow(PelageSurface s) { return 0.5; }");
        dir.run("shading main.glsl -o out.shading");
        dir.run("shading out.shading -o out.shading");
        pelage::Shading::from_bytes(&std::fs::read(dir.path("out.shading")).unwrap()).unwrap();
    }
}
