//! Tests of containers, text encodings and URIs, and of where other files may lie.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use super::*;
use crate::import::text::Encoding;
use crate::{Error, ImportOptions};

/// A temporary folder with a `model` folder in it.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::create_dir(folder.path("model")).unwrap();
        for (name, bytes) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), bytes).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn open(&self, bytes: impl AsRef<[u8]>, root: Option<&str>) -> Result<Model> {
        fs::write(self.path("model/square.vrm"), bytes).unwrap();
        let options = ImportOptions { root: root.map(|root| self.path(root)), ..ImportOptions::default() };
        Model::open_with(self.path("model/square.vrm"), &options)
    }
}

#[test]
fn json_is_read_in_any_encoding() {
    let file = File::square().with("/nodes/0/name", json!("bête"));
    let text = file.gltf(&data_uri(&file.binary));
    let wide = [false, true].map(|big_endian| Encoding::Utf16 { big_endian });
    for encoding in wide.into_iter().chain([Encoding::Utf8 { has_bom: true }, Encoding::Legacy]) {
        let model = Model::from_bytes(&encoding.encode(&text)).unwrap();
        assert_eq!(model.parts[0].name, "bête");
        assert_warns(&model, "UTF-8");
    }
}

#[test]
fn data_uris_may_be_unpadded_wrapped_or_percent_encoded() {
    let file = File::square();
    let base64 = data_uri(&[&file.binary[..], &[255]].concat());
    let escaped: String = file.binary.iter().map(|byte| format!("%{byte:02x}")).collect();
    for uri in [base64.replace('=', ""), base64.replace("AAAA", "AA\r\nAA"), format!("DATA:,{escaped}")] {
        assert_near(&posed(&Model::from_bytes(file.gltf(&uri).as_bytes()).unwrap(), None), &CORNERS);
    }
}

#[test]
fn a_miscounted_header_and_trailing_bytes_are_forgiven() {
    let mut miscounted = File::square().glb();
    miscounted[9] += 1;
    for bytes in [miscounted, [File::square().glb(), vec![0; 5]].concat()] {
        assert_warns(&Model::from_bytes(&bytes).unwrap(), "the header");
    }
}

#[test]
fn images_are_found_however_their_uris_are_written() {
    let png = &red_png()[..];
    let folder = Folder::with(&[("model/Maps/é b.png", png), ("model/100%25.png", png), ("up.png", png)]);
    for uri in [
        "Maps/é b.png",
        "Maps/%C3%A9%20b.png",
        ".\\maps\\É B.PNG",
        "100%25.png",
        "../up.png",
        "C:\\art\\100%25.png",
    ] {
        let model = folder.open(File::textured(uri).glb(), None).unwrap();
        assert_eq!(model.images.first().map(|image| image.texels[0]), Some(RED), "{uri}");
    }
    assert_warns(&folder.open(File::textured("gone.png").glb(), None).unwrap(), "gone.png");
    assert_warns(&folder.open(File::textured("Maps").glb(), None).unwrap(), "not a regular file");
    assert_warns(
        &folder.open(File::textured("https://example.invalid/a.png").glb(), None).unwrap(),
        "network",
    );
}

#[test]
fn buffers_stay_under_the_folder_unless_the_root_widens_it() {
    let file = File::square();
    let folder = Folder::with(&[("model/in/a.bin", &file.binary), ("out.bin", &file.binary)]);
    folder.open(file.gltf("in/../IN/a.bin"), None).unwrap();
    for uri in ["../out.bin", "in/../../out.bin", "%2E%2E%2Fout.bin", "..\\out.bin"] {
        assert_refused(folder.open(file.gltf(uri), None), &["square.vrm", "buffers[0]", "outside", "--root"]);
        folder.open(file.gltf(uri), Some("")).unwrap();
    }
    let absolute = file.gltf(folder.path("out.bin").to_str().unwrap());
    assert_refused(folder.open(&absolute, None), &["outside"]);
    folder.open(&absolute, Some("")).unwrap();
    assert_refused(folder.open(file.gltf("gone.bin"), None), &["gone.bin", "missing"]);
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_a_buffer_out_of_the_folder() {
    let file = File::square();
    let folder = Folder::with(&[("out.bin", &file.binary)]);
    std::os::unix::fs::symlink(folder.path("out.bin"), folder.path("model/link.bin")).unwrap();
    assert_refused(folder.open(file.gltf("link.bin"), None), &["outside"]);
}

#[test]
fn a_buffer_that_is_a_pointer_or_short_is_named() {
    let file = File::square();
    let pointer = b"version https://git-lfs.github.com/spec/v1\n";
    let folder = Folder::with(&[("model/lfs.bin", pointer), ("model/short.bin", &file.binary[..50])]);
    assert_refused(folder.open(file.gltf("lfs.bin"), None), &["lfs.bin", "Git LFS"]);
    assert_refused(folder.open(file.gltf("short.bin"), None), &["short.bin", "truncated"]);
    assert!(matches!(Model::open(folder.path("model")), Err(Error::Io { .. })));
}

#[test]
fn bytes_reach_other_files_only_through_a_resolver_or_a_root() {
    let file = File::textured("maps\\red%20coat.png");
    let text = file.gltf("a.bin");
    assert_refused(Model::from_bytes(text.as_bytes()), &["a.bin", "resolver"]);

    let folder = Folder::with(&[("a.bin", &file.binary), ("maps/red coat.png", &red_png())]);
    let resolver = move |path: &str| match path {
        "a.bin" => Ok(file.binary.clone()),
        "maps/red coat.png" => Ok(red_png()),
        _ => Err(std::io::ErrorKind::NotFound.into()),
    };
    for options in [
        ImportOptions { resolver: Some(Arc::new(resolver)), ..ImportOptions::default() },
        ImportOptions { root: Some(folder.path("")), ..ImportOptions::default() },
    ] {
        assert_eq!(Model::from_bytes_with(text.as_bytes(), &options).unwrap().images[0].texels[0], RED);
    }
}
