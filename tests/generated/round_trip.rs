//! Random values of every datatype of real FOMs come back as they went, through JSON and through generated types.
#![deny(warnings)]

mod foms;
mod sampler;

use sampler::Sampler;
use tutti_fom::TypedClass;

const VALUES_EACH: usize = 12;

macro_rules! foms {
    ($($name:ident: $datatypes:literal, $classes:literal;)*) => {$(
        /// Public, so that the lints on documentation apply.
        pub mod $name {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));

            #[test]
            fn values_round_trip() {
                crate::check(stringify!($name), CLASSES, ($datatypes, $classes));
            }
        }
    )*};
}

foms! {
    own: 20, 7;
    rpr_and_netn: 529, 302;
    space: 20, 6;
}

fn check(name: &str, classes: &[fn(&mut Sampler)], (datatypes_min, class_count): (usize, usize)) {
    let Some(model) = foms::load(name) else { return tutti_testkit::skip("../shared/foms is missing") };
    assert!(model.datatypes().iter().filter(|(_, datatype)| !datatype.is_standard()).count() >= datatypes_min);
    assert_eq!(classes.len(), class_count);
    Sampler::with(&model, |sampler| {
        for (_, datatype) in model.datatypes().iter() {
            for _ in 0..VALUES_EACH {
                let (name, value) = (datatype.name(), sampler.value(datatype.name()));
                let bytes = model.encode(name, &value).unwrap_or_else(|error| panic!("{name} {value}: {error}"));
                assert_eq!(model.decode(name, &bytes), Ok(value), "{name}");
            }
        }
        classes.iter().for_each(|check_class| (0..VALUES_EACH / 3).for_each(|_| check_class(sampler)));
    });
}

/// The generated struct of a class reads what the dynamic encoder writes, and writes the same again.
fn check_class<C: TypedClass>(sampler: &mut Sampler) {
    let (objects, interactions) = (sampler.model.objects(), sampler.model.interactions());
    let datatype = |member: &str| match (objects.find(C::NAME), interactions.find(C::NAME)) {
        (Some(class), _) => objects.member(objects.find_member(class, member).unwrap()).datatype(),
        (_, class) => interactions.member(interactions.find_member(class.unwrap(), member).unwrap()).datatype(),
    };
    let model = sampler.model;
    let mut bytes = |name| model.encode(name, &sampler.value(name)).unwrap();
    let members: Vec<_> =
        C::MEMBERS.iter().map(|member| datatype(member).map_or(vec![1, 2, 3], &mut bytes)).enumerate().collect();
    let typed = C::decode(|position| Some(&members[position].1)).unwrap();
    assert_eq!(typed.encode().unwrap(), members, "{}", C::NAME);
}

#[test]
fn generated_types_are_plain_rust() {
    use own::{Cargo, Gear, Kind, Recall, Vehicle};
    use tutti_fom::{Codec, ObjectClass};

    let mut vehicle = Vehicle { name: Some("A".to_owned()), position: Some([0.0; 3]), cargo: None };
    vehicle.apply(Vehicle { position: Some([1.0; 3]), cargo: Some(Cargo::Pallets(2)), ..Default::default() });
    assert_eq!(
        vehicle,
        Vehicle { name: Some("A".to_owned()), position: Some([1.0; 3]), cargo: Some(Cargo::Pallets(2)) }
    );
    assert_eq!((Gear::Idle, Recall::default().reason), (Gear::Neutral, None));
    assert_eq!(Cargo::from_bytes(&[0, 0, 0, 9, 0, 0, 0, 1, 5]), Ok(Cargo::Other(Kind::Unlisted(9))));
    assert!(Cargo::to_bytes(&Cargo::Other(Kind::Crates)).is_err(), "it would lack its count");
}
