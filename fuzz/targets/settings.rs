//! Parses any bytes as fur settings. What is accepted must be valid for a model, and a refusal must be
//! printable.

#![no_main]

use libfuzzer_sys::fuzz_target;
use pelage::{Fur, MaterialBuilder, ModelBuilder, PartBuilder};

fuzz_target!(|bytes: &[u8]| {
    match Fur::parse(bytes) {
        Ok(fur) => {
            let mut model = ModelBuilder::new();
            model.add_part(PartBuilder::new(
                "fin",
                &[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
                &[[0, 1, 2]],
            ));
            for coat in fur.materials.into_iter().map(|(_, coat)| coat).chain([fur.coat]) {
                model.add_material(MaterialBuilder::new("coat").coat(coat));
            }
            model.build().unwrap();
        }
        Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
    }
});
