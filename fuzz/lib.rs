//! What several fuzz targets check.

use tutti_fom::{Format, Generator, Model, Module, describe};

/// A module is refused, or else it can be shown, generated from, and converted into something that loads too.
pub fn check_module(name: &str, bytes: &[u8]) {
    let load = |name: &str, bytes: &[u8]| Model::new(&[Module::parse(name, bytes)?]);
    let model = match load(name, bytes) {
        Ok(model) => model,
        Err(refusal) => return assert!(!refusal.to_string().is_empty()),
    };
    let counts = |model: &Model| (model.objects().classes().len(), model.interactions().classes().len());
    let (_, last) = model.objects().classes().last().expect("the root");
    describe::class(&model, last.qualified_name()).expect("a class is found by its own name");
    Generator::new(&model).rust().expect("no class was named, so none is unknown");

    let own = if model.edition() == tutti_fom::Edition::Ieee2025 { Format::Xml2025 } else { Format::Xml2010 };
    for format in [own, Format::Toml] {
        let text = model.convert(format).text;
        let again = load("converted", text.as_bytes()).unwrap_or_else(|refusal| panic!("{refusal}\nin\n{text}"));
        assert_eq!(counts(&again), counts(&model), "{text}");
    }
}
