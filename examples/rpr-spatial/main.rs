//! An aircraft that sends its `Spatial` with types generated from the RPR FOM. The README says how to run it.

#[cfg(has_rpr)]
mod pilot;

#[cfg(has_rpr)]
fn main() -> Result<(), tutti_ambassador::Exception> {
    pilot::fly(&std::env::args().nth(1).unwrap_or("localhost".to_owned()), &[])
}

#[cfg(not(has_rpr))]
fn main() -> Result<(), &'static str> {
    Err("set RPR_FOM to the folder of the RPR FOM 2.0 modules, and build again")
}

#[cfg(not(has_rpr))]
#[test]
fn needs_the_rpr_fom() {
    tutti_testkit::skip("RPR_FOM is not set, and ../shared/foms/rpr2 is missing");
}
