//! Tests of the `.pelage` file: round trips, the version 1 fixture, and every kind of damage.

use std::fs;
use std::sync::Arc;

use glam::Vec3;
use half::f16;

use super::*;
use crate::bake::tests::specimens::{Solid, about_x};
use crate::baked::impostors::texels::decode_normal;
use crate::{
    AlphaMode, BakeOptions, ClipBuilder, Coat, CoatMap, CoatMode, Fur, Interpolation, MaterialBuilder,
    ModelBuilder, Setting, SettingValue, Transform, VertexTables, Wrap,
};

/// [`specimen`], as the first release wrote it. Never write it again.
const VERSION_1: &[u8] = include_bytes!("version-1.pelage");
/// [`VERSION_1`], as the second release saved it. Never write it again.
const VERSION_2: &[u8] = include_bytes!("version-2.pelage");

/// Bakes a model with a little of everything that a file can hold. What it is made from must never change.
fn specimen() -> BakedModel {
    let mut model = ModelBuilder::new();
    let joints = [
        model.add_joint("root", None, Transform::IDENTITY),
        model.add_joint("tip", Some(0), Transform::at([0.0, 1.0, 0.0])),
    ];
    let image = model.add_image(2, 2, &[[200, 100, 50, 255]; 4]);
    let morph = model.add_morph("swell", 0.0);
    let mut coat = Coat { joints: vec![("tip".into(), 0.5)], ..Coat::default() };
    let is_in_version_1 = |key: &str| {
        let stored = [&(key.len() as u64).to_le_bytes(), key.as_bytes()].concat();
        VERSION_1.windows(stored.len()).any(|bytes| bytes == stored)
    };
    for setting in Setting::ALL.iter().filter(|setting| is_in_version_1(setting.key)) {
        // Each has a value of its own, which comes of its key and not of its place in the list.
        let number = 1.0 + (crc32fast::hash(setting.key.as_bytes()) % 1000) as f32 / 1e4;
        match setting.value(&mut coat) {
            SettingValue::Number(value) => {
                *value = if setting.range.contains(&number) { number } else { number - 1.0 }
            }
            SettingValue::Pair(pair) => *pair = [number, 2.0],
            SettingValue::Colour(colour) => *colour = [number, 0.5, 0.25],
            SettingValue::Direction(direction) => *direction = Some([number, 0.0, -1.0]),
            SettingValue::Flag(flag) => *flag = !*flag,
            SettingValue::GuessedFlag(flag) => *flag = Some(false),
            SettingValue::Mode(mode) => *mode = CoatMode::AlphaToCoverage,
        }
    }
    coat.set_map(CoatMap::Density, 1, 1, &[[204; 4]]).unwrap();
    coat.set_map(CoatMap::Mask, 2, 1, &[[9; 4]; 2]).unwrap();
    coat.set_vertex_map(CoatMap::Length, 3).unwrap();
    let claw = MaterialBuilder::new("Claw")
        .colour_map(image)
        .normal_map(image, 0.5)
        .sampling([Wrap::Mirror, Wrap::Clamp], true);
    let materials =
        [MaterialBuilder::new("Coat").colour_map(image).coat(coat), claw.alpha_mode(AlphaMode::Mask(0.25))];
    let solid = Solid::spindle(Vec3::ZERO, Vec3::Y * 2.0, 0.1, 4);
    for (index, material) in materials.into_iter().enumerate() {
        let material = model.add_material(material);
        let part = solid.piece(|at| usize::from(at.y > 1.75) == index).between(joints, |at| at.y - 0.5);
        let part = part.material(material).fur_lengths(&solid.each(|_| 1.0));
        model.add_part(part.morph(morph, &solid.each(|at| [at.x, 0.0, 0.0]), &[]));
    }
    let times = [0.0, 0.03];
    let still = [0.0; 3];
    let nod = ClipBuilder::new("nod")
        .rotation(1, Interpolation::Linear, &times, &[about_x(0.0), about_x(0.02)])
        .translation(0, Interpolation::Linear, &times, &[still, [0.0, 0.0, 0.1]])
        .scale(1, Interpolation::CubicSpline, &times[..1], &[still, [1.0; 3], still])
        .morph(morph, Interpolation::Step, &times[..1], &[0.5]);
    model.add_clip(nod);
    let options = BakeOptions { vertex_tables: VertexTables::Also(vec![0]), ..BakeOptions::default() };
    model.build().unwrap().bake_with(&options).unwrap()
}

/// Returns the message with which the reader refuses `bytes`, and fails if it does not.
fn refusal(bytes: &[u8]) -> String {
    match BakedModel::from_bytes(bytes) {
        Err(Error::Data(said)) => said,
        other => panic!("{:?}", other.map(|model| model.parts())),
    }
}

/// Gives `bytes` a header that matches their body, so that damage gets past the checksum.
fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let version = u32::from(bytes[MAGIC.len()]);
    seal(&mut bytes, version);
    bytes
}

/// Returns a version 2 file's chunks, unpacked, each with its tag.
fn chunks_of(file: &[u8]) -> Vec<([u8; 4], Vec<u8>)> {
    let tags = [b"INFO", b"RIGS", b"EVNT", b"MATS", b"IMAG", b"LODS", b"MOTN", b"IMPO", b"GROM", b"VARS"]
        .map(|tag| *tag);
    let chunks = chunks::unpack(&mut Reader::new(&file[HEADER..]), &tags).unwrap();
    chunks.into_iter().map(|chunk| (chunk.tag, chunk.bytes)).collect()
}

/// Frames a chunk as docs/format.md says.
fn framed(tag: [u8; 4], codec: u32, length: usize, stored: &[u8]) -> Vec<u8> {
    [
        &tag[..],
        &codec.to_le_bytes(),
        &(length as u64).to_le_bytes(),
        &(stored.len() as u64).to_le_bytes(),
        stored,
    ]
    .concat()
}

/// Makes a version 2 file of chunks that are not compressed, and then any `more` bytes.
fn file_of(chunks: &[([u8; 4], Vec<u8>)], more: &[u8]) -> Vec<u8> {
    let body = chunks.iter().flat_map(|(tag, bytes)| framed(*tag, 0, bytes.len(), bytes));
    sealed(VERSION_2[..HEADER].iter().copied().chain(body).chain(more.iter().copied()).collect())
}

fn assert_same(one: &BakedModel, other: &BakedModel) {
    assert!(format!("{one:?}") == format!("{other:?}"));
}

fn regroom(baked: &mut Baked) -> &mut crate::baked::regroom::RegroomData {
    Arc::make_mut(baked.regroom.as_mut().unwrap())
}

#[test]
fn a_file_holds_the_whole_model_and_the_same_input_gives_the_same_bytes() {
    let baked = specimen();
    let again = specimen();
    let loaded = BakedModel::from_bytes(&baked.to_bytes()).unwrap();
    assert!(format!("{loaded:?}") == format!("{baked:?}"));
    assert!(loaded.to_bytes() == again.to_bytes() && BakedModel::is_pelage(&again.to_bytes()));
}

#[test]
fn events_have_a_chunk_only_if_there_are_any_and_it_must_fit_the_clips() {
    let has_events = |file: &[u8]| chunks_of(file).iter().any(|(tag, _)| tag == b"EVNT");
    let mut baked = specimen();
    assert!(!has_events(&baked.to_bytes()));
    let event = crate::animation::NamedEvent { seconds: 0.01, name: "sniff".into() };
    Arc::make_mut(&mut baked.0).rig.clips[0].events.push(event);
    let file = baked.to_bytes();
    let loaded = BakedModel::from_bytes(&file).unwrap();
    assert!(
        has_events(&file)
            && loaded.events().map(|event| (event.clip, event.seconds, event.name)).eq([(0, 0.01, "sniff")])
    );

    let mut chunks = chunks_of(&file);
    chunks.iter_mut().find(|(tag, _)| tag == b"EVNT").unwrap().1 = 0u64.to_le_bytes().into();
    assert!(refusal(&file_of(&chunks, &[])).contains("events for the wrong number of clips"));
}

#[test]
fn variants_have_a_chunk_only_if_there_are_any_and_it_must_fit_the_model() {
    let has_variants = |file: &[u8]| chunks_of(file).iter().any(|(tag, _)| tag == b"VARS");
    let mut builder = ModelBuilder::new();
    let image = builder.add_image(2, 2, &[[200, 100, 50, 255]; 4]);
    let material = builder.add_material(MaterialBuilder::new("Coat").colour_map(image));
    builder.add_part(Solid::spindle(Vec3::ZERO, Vec3::Y * 2.0, 0.1, 16).part().material(material));
    let mut model = builder.build().unwrap();
    assert!(!has_variants(&model.bake().unwrap().to_bytes()));
    model.variant_names = vec!["Blue".into()];
    model.materials[0].variants = vec![crate::model::VariantColour { factor: [0.0, 0.0, 1.0], map: None }];
    let baked = model.bake().unwrap();
    let file = baked.to_bytes();
    assert_same(&BakedModel::from_bytes(&file).unwrap(), &baked);

    // It may come before the chunks that it adds to; and a reader that skips it has a whole model.
    let mut chunks = chunks_of(&file);
    chunks.rotate_right(1);
    assert_same(&BakedModel::from_bytes(&file_of(&chunks, &[])).unwrap(), &baked);
    assert_eq!(BakedModel::from_bytes(&file_of(&chunks[1..], &[])).unwrap().variant_names().len(), 0);

    let damaged = |damage: fn(&mut Baked)| {
        let mut baked = baked.clone();
        damage(Arc::make_mut(&mut baked.0));
        refusal(&baked.to_bytes())
    };
    assert!(
        damaged(|baked| baked.lods[0].variant_colours[0].truncate(1)).contains("colours for its variants")
    );
    assert!(damaged(|baked| baked.materials[0].surface.variants[0].map = None).contains("variant's texture"));
    assert!(
        damaged(|baked| baked.materials[0].surface.variants[0].factor[0] = 2.0)
            .contains("variants are out of range")
    );
    assert!(
        damaged(|baked| baked.impostors.as_mut().unwrap().variant_mips[0][0].clear())
            .contains("variant's impostors")
    );
    assert!(
        damaged(|baked| regroom(baked).lod_meshes[0].variant_colours.push(Vec::new()))
            .contains("in a variant")
    );
}

#[test]
fn every_version_still_opens() {
    [VERSION_1, VERSION_2].into_iter().for_each(opens_whole);
}

fn opens_whole(file: &[u8]) {
    let baked = BakedModel::from_bytes(file).unwrap();
    assert!(baked.joint_names().eq(["root", "tip"]) && baked.morph_names().eq(["swell"]));
    assert!(baked.clips().map(|clip| (clip.name, clip.seconds)).eq([("nod", 0.03)]));
    assert!(
        baked.parts().iter().map(|part| (&*part.material, part.triangles)).eq([("Coat", 40), ("Claw", 8)])
    );
    // What baking only passes on is as its author gave it, so no tag or key has changed its meaning.
    let authored = |model: &BakedModel| {
        let surfaces: Vec<_> = model.0.materials.iter().map(|material| &material.surface).collect();
        format!("{surfaces:?} {:?} {:?} {:?}", model.0.rig.clips, model.0.rig.joints, model.0.table_plan)
    };
    assert_eq!(authored(&baked), authored(&specimen()));
    assert_eq!(baked.warnings(), [""; 0]);
    assert!(baked.clips().all(|clip| clip.travel[2] > 0.09));
    assert_eq!(baked.0.images[0].plain_mips()[1].texels, [[200, 100, 50, 255]]);
    assert_eq!(baked.with_fur(&Fur::none()).unwrap().parts()[0].furred_triangles, 0);
}

#[test]
fn version_1_is_saved_as_version_2_with_nothing_lost() {
    let old = BakedModel::from_bytes(VERSION_1).unwrap();
    let saved = old.to_bytes();
    assert!(saved[MAGIC.len()] == 2 && saved.len() < VERSION_1.len() / 2);
    // The tables that version 1 stores are those that version 2 works out.
    assert_same(&BakedModel::from_bytes(&saved).unwrap(), &old);
    assert_same(&BakedModel::from_bytes(VERSION_2).unwrap(), &old);
    assert!(old.0.lods[0].parts.iter().map(|part| part.sheer).eq([false, true]));
}

#[test]
fn version_1_gets_the_impostors_that_a_bake_draws_and_its_own_are_still_checked() {
    let Contents { baked: unfinished, needs_impostors } = read(VERSION_1).unwrap();
    assert!(needs_impostors && unfinished.impostors.is_none() && !read(VERSION_2).unwrap().needs_impostors);
    let old = BakedModel::from_bytes(VERSION_1).unwrap().0.impostors.clone().unwrap();
    let fresh = specimen().0.impostors.clone().unwrap();
    assert_eq!(old.clips, fresh.clips);
    // The two releases groom a little differently, so the texels are only alike.
    let means = |mips: &[Vec<[u8; 4]>]| {
        mips[0].iter().copied().map(decode_normal).sum::<glam::Vec4>() / mips[0].len() as f32
    };
    let [old_means, fresh_means] = [&old, &fresh].map(|impostors| means(&impostors.normal_mips));
    assert!(old_means.abs_diff_eq(fresh_means, 0.1 * fresh_means.z), "{old_means} against {fresh_means}");

    // The file's own rectangles are a list of 36 for each frame, which its four mips follow.
    let count = 36 * old.spheres.len();
    let has_number = |at: usize, number: usize| VERSION_1[at..].starts_with(&(number as u64).to_le_bytes());
    let at =
        (0..VERSION_1.len()).find(|&at| has_number(at, count) && has_number(at + 8 + 4 * count, 4)).unwrap();
    let changed =
        |at: usize, byte: u8| refusal(&sealed([&VERSION_1[..at], &[byte], &VERSION_1[at + 1..]].concat()));
    assert!(changed(at + 8, u8::MAX).contains("impostor's bounds"));
    assert!(changed(at + 8 + 4 * count + 16, 1).contains("wrong number of texels"));
}

#[test]
fn an_impostors_normal_that_is_out_of_range_is_refused() {
    let sound = BakedModel::from_bytes(VERSION_2).unwrap();
    let mut baked = Baked::clone(&sound.0);
    baked.impostors.as_mut().unwrap().normal_mips[0].fill([0, 0, 127, (-127i8).cast_unsigned()]);
    assert!(refusal(&BakedModel(Arc::new(baked), sound.1).to_bytes()).contains("normal is out of range"));
}

#[test]
fn an_unknown_chunk_is_skipped_unread_and_a_missing_or_repeated_one_is_refused() {
    let chunks = chunks_of(VERSION_2);
    let later = framed(*b"NEW!", 77, usize::MAX, b"of a later release");
    assert_same(
        &BakedModel::from_bytes(&file_of(&chunks, &later)).unwrap(),
        &BakedModel::from_bytes(VERSION_2).unwrap(),
    );
    assert!(refusal(&file_of(&chunks[1..], &[])).contains("INFO chunk is missing"));
    assert!(
        refusal(&file_of(&[&chunks[..], &chunks[1..2]].concat(), &[]))
            .contains("RIGS chunk is missing, or comes twice")
    );
    assert!(
        refusal(&file_of(&chunks, &framed(*b"IMAG", 77, 1, &[0]))).contains("IMAG chunk does not unpack")
    );
}

#[test]
fn a_small_file_cannot_unpack_to_much() {
    let chunks = chunks_of(VERSION_2);
    let zeros = miniz_oxide::deflate::compress_to_vec(&vec![0; 40 << 20], 6);
    assert!(
        refusal(&file_of(&chunks, &framed(*b"IMAG", 1, 40 << 20, &zeros))).contains("more than the limit")
    );
    assert!(refusal(&file_of(&chunks, &framed(*b"IMAG", 1, 1000, &zeros))).contains("does not unpack"));

    // Tables cost a file nothing but their counts of frames.
    let sound = BakedModel::from_bytes(VERSION_2).unwrap();
    let mut baked = Baked::clone(&sound.0);
    baked.bones.clips[0].count = 1_000_000;
    let padded = BakedModel(Arc::new(baked), sound.1).to_bytes();
    assert!(refusal(&file_of(&chunks_of(&padded), &[])).contains("more than the limit"));
    // The writer pads what would be past the limit, so that all that it writes can be read.
    assert_eq!(BakedModel::from_bytes(&padded).unwrap().0.bones.clips[0].count, 1_000_000);
}

#[test]
fn any_changed_byte_of_a_chunk_is_refused_or_harmless_and_so_is_any_truncation() {
    // The impostors' texels would be most of the file, and are all read alike, so few are kept.
    let sound = BakedModel::from_bytes(VERSION_2).unwrap();
    let mut baked = Baked::clone(&sound.0);
    baked.impostors.as_mut().unwrap().mips[0][2048..].fill([0; 4]);
    let chunks = chunks_of(&BakedModel(Arc::new(baked), sound.1).to_bytes());
    let plain = file_of(&chunks, &[]);
    let mut opened = 0;
    for index in HEADER..plain.len() {
        let mut bytes = plain.clone();
        bytes[index] ^= [0x01, 0x40, 0x80, 0xff, 0x7f][index % 5];
        opened += usize::from(read(&sealed(bytes)).is_ok());
    }
    assert!((100..plain.len() - 100).contains(&opened), "{opened}");
    for length in 0..VERSION_2.len() {
        assert!(refusal(&VERSION_2[..length]).contains("truncated"));
    }
}

#[test]
fn a_shipped_model_has_no_data_for_regrooming_and_says_so() {
    let whole = specimen();
    let shipped = BakedModel::from_bytes(&whole.for_shipping().unwrap().to_bytes()).unwrap();
    assert!(chunks_of(&shipped.to_bytes()).iter().all(|(tag, _)| tag != b"GROM"));
    assert_eq!((shipped.parts(), shipped.lods()), (whole.parts(), whole.lods()));
    for refused in [shipped.with_fur(&Fur::none()), shipped.with_vertex_tables(VertexTables::All, 1 << 20)] {
        assert!(
            matches!(refused, Err(Error::Argument(said)) if said.contains("for shipping") && said.contains("bake it again"))
        );
    }
    assert_eq!(whole.with_max_texture_size(1).unwrap().0.images[0].sizes(), [[1, 1]]);
    assert!(whole.with_max_texture_size(0).is_err());
}

#[test]
fn every_truncation_is_refused_even_with_a_header_to_match() {
    for length in 0..VERSION_1.len() {
        assert!(refusal(&VERSION_1[..length]).contains("truncated"));
        assert!(length < HEADER || refusal(&sealed(VERSION_1[..length].to_vec())).contains("past its end"));
    }
    let longer = [VERSION_1, &[0]].concat();
    assert!(refusal(&longer).contains("longer") && refusal(&sealed(longer)).contains("after the model"));
}

#[test]
fn any_changed_byte_is_noticed_and_with_a_checksum_to_match_is_refused_or_harmless() {
    let mut regroomed = 0;
    let sound = BakedModel::from_bytes(VERSION_1).unwrap();
    for index in 0..VERSION_1.len() {
        let mut bytes = VERSION_1.to_vec();
        bytes[index] ^= [0x01, 0x40, 0x80, 0xff, 0x7f][index % 5];
        refusal(&bytes);
        if let Ok(Contents { baked, .. }) = read(&sealed(bytes))
            && index % 101 == 0
            && let Some(coat) = sound.0.materials[0].coat.clone()
        {
            // Making strands afresh for each would take minutes.
            let model = BakedModel(Arc::new(baked), Arc::clone(&sound.1));
            model.parts();
            regroomed += usize::from(model.with_fur(&Coat { length: 0.1, ..coat }.into()).is_ok());
        }
    }
    assert!(regroomed > 50);
}

#[test]
fn each_broken_promise_is_named() {
    type Breach = fn(&mut Baked);
    let breaches: &[(&str, Breach)] = &[
        ("size", |baked| baked.size = 0.0),
        ("before its parent", |baked| baked.rig.joints[1].parent = Some(1)),
        ("binding's joint", |baked| baked.rig.bindings[0].joint = 2),
        ("unit quaternion", |baked| baked.rig.joints[0].rest.rotation = [0.0; 4]),
        ("control characters", |baked| baked.rig.joints[0].name = "\x1b[2J".into()),
        ("channel's target", |baked| {
            baked.rig.clips[0].channels[0].target = crate::animation::Target::Morph(1)
        }),
        ("out of order", |baked| baked.rig.clips[0].channels[0].times.reverse()),
        ("number of values", |baked| baked.rig.clips[0].channels[0].values.truncate(7)),
        ("event is outside", |baked| {
            baked.rig.clips[0].events.push(crate::animation::NamedEvent { seconds: 9.0, name: "late".into() })
        }),
        ("too long", |baked| baked.rig.clips[0].seconds = 1e9),
        ("texture's image", |baked| baked.images.clear()),
        ("mips", |baked| Arc::make_mut(&mut baked.images[0]).mips = crate::baked::Mips::Plain(Vec::new())),
        ("fur setting", |baked| baked.materials[0].coat.as_mut().unwrap().density = 0.0),
        ("bare part", |baked| baked.materials[0].coat = None),
        ("no LODs", |baked| baked.lods.clear()),
        ("past the last vertex", |baked| baked.lods[0].indices[5] = baked.lods[0].skin.len() as u32),
        ("vertex's binding", |baked| baked.lods[0].skin[0].bindings[3] = 2),
        ("weights", |baked| baked.lods[0].skin[0].weights = [0, 255, 0, 0]),
        ("vertex is out of range", |baked| baked.lods[0].surface[0].uv[0] = f32::NAN),
        ("vertex's fur", |baked| baked.lods[0].surface[0].length = f16::ONE),
        ("part's indices", |baked| baked.lods[0].parts[1].indices.end += 3),
        ("part's fur", |baked| baked.lods[0].parts[0].furred = 999),
        ("part's material", |baked| baked.lods[0].parts[1].material = 2),
        ("vertex's morphs", |baked| baked.lods[0].morph_starts[1] = 9999),
        ("delta's morph", |baked| baked.lods[0].morph_deltas[0].morph = 1),
        ("outside a vertex table", |baked| baked.lods[0].table.as_mut().unwrap().clips[0].count = 0),
        ("binding's switch", |baked| baked.rig.bindings[0].switch = Some(1)),
        ("outer one", |baked| baked.rig.morphs[0].outer_switch = Some(0)),
        ("facing", |baked| baked.facing.forward = Vec3::Y),
        ("emission or occlusion", |baked| baked.lods[0].light.push(Default::default())),
        ("outside the bone table", |baked| baked.bones.clips[0].count = 0),
        ("bone table is not finite", |baked| baked.bones.error = f32::INFINITY),
        ("binding's bounds", |baked| baked.binding_bounds[0] = None),
        ("outside the impostors", |baked| baked.impostors.as_mut().unwrap().clips[0].count = 300),
        ("wrong size", |baked| baked.impostors.as_mut().unwrap().rectangles.truncate(1)),
        ("index in its mesh", |baked| regroom(baked).mesh.vertices[0].point = 999),
        ("index in a LOD's mesh", |baked| regroom(baked).lod_meshes[0].faces[0].points[0] = 999),
    ];
    let sound = specimen();
    for (cause, breach) in breaches {
        let mut baked = Baked::clone(&sound.0);
        breach(&mut baked);
        let said = refusal(&BakedModel(Arc::new(baked), Arc::clone(&sound.1)).to_bytes());
        assert!(said.contains(cause), "{cause}: {said}");
    }

    // Only a version 1 file holds the tables' contents, and where their runs start.
    let stored: &[(&str, Breach)] = &[
        ("outside a vertex table", |baked| baked.lods[0].table.as_mut().unwrap().clips[0].first = u32::MAX),
        ("bone table is not finite", |baked| baked.bones.matrices[0][0][0] = f16::INFINITY),
    ];
    for (cause, breach) in stored {
        let mut baked = Baked::clone(&sound.0);
        breach(&mut baked);
        assert!(baked.validate().unwrap_err().contains(cause), "{cause}");
    }
}

#[test]
fn newer_versions_and_other_kinds_of_file_are_told_apart() {
    let mut newer = VERSION_1.to_vec();
    newer[8] = 3;
    assert!(refusal(&newer).contains("version 3, which is newer"));
    assert!(refusal(b"version https://git-lfs.github.com/spec/v1").contains("Git LFS"));
    assert!(
        refusal(b"glTF\x02\0\0\0").contains("not a .pelage file")
            && !BakedModel::is_pelage(b"glTF\x02\0\0\0")
    );
}

#[test]
fn a_setting_from_a_later_release_is_a_warning_and_a_missing_one_has_its_default() {
    let mut bytes = VERSION_1.to_vec();
    let key = b"\x06\0\0\0\0\0\0\0length";
    while let Some(at) = bytes.windows(key.len()).position(|window| window == key) {
        bytes[at + 8..][..6].copy_from_slice(b"lustre");
    }
    let baked = BakedModel::from_bytes(&sealed(bytes)).unwrap();
    assert_eq!(baked.0.materials[0].coat.as_ref().unwrap().length, Coat::default().length);
    assert!(matches!(baked.warnings(), [warning] if warning.contains("\"lustre\"")));
}

#[test]
fn saving_replaces_a_file_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let baked = specimen();
    let path = folder.path().join("limb.pelage");
    fs::write(&path, "old").unwrap();
    assert!(BakedModel::open(&path).unwrap_err().to_string().contains("limb.pelage: it is not"));

    let read_only = folder.path().join("read-only.pelage");
    fs::write(&read_only, "old").unwrap();
    let mut permissions = fs::metadata(&read_only).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&read_only, permissions).unwrap();
    assert!(matches!(baked.save(&read_only), Err(Error::Io { .. })));
    assert_eq!(fs::read(&read_only).unwrap(), b"old");

    fs::write(path.with_added_extension("0.tmp"), "what a killed writer left").unwrap();
    baked.save(&path).unwrap();
    assert!(BakedModel::open(&path).unwrap().to_bytes() == baked.to_bytes());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    assert!(matches!(BakedModel::open(folder.path().join("missing")), Err(Error::Io { .. })));
}
