//! Compiles the `.proto` files into the descriptors that gRPC reflection serves.

use std::path::{Path, PathBuf};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = Path::new("../../proto");
    println!("cargo::rerun-if-changed={}", root.join("tutti").display());
    let mut compiler = protox::Compiler::new([root])?;
    compiler.include_imports(true).open_file("tutti/v1/rti.proto")?;
    let output = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    Ok(std::fs::write(output.join("descriptors.bin"), compiler.encode_file_descriptor_set())?)
}
