//! The decoder of values. The first byte chooses a datatype.
#![no_main]

use std::sync::LazyLock;

use tutti_fom::{Model, Module};

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let module = Module::parse("format-1.toml", include_str!("../../fom/tests/fixtures/toml/format-1.toml"));
    Model::new(&[module.unwrap()]).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else { return };
    let Some((_, datatype)) = MODEL.datatypes().iter().nth(choice.into()) else { return };
    let Ok(value) = MODEL.decode(datatype.name(), bytes) else { return };
    let text = value.to_string();
    // Decoding tolerates Latin-1 and drops a byte-order mark, so text beyond ASCII need not come back.
    match MODEL.encode(datatype.name(), &value) {
        Ok(_) if text.contains('\u{feff}') => {}
        Ok(bytes) => assert_eq!(MODEL.decode(datatype.name(), &bytes), Ok(value)),
        Err(error) => assert!(!text.is_ascii(), "{error} in {text}"),
    }
});
