//! Holds the tables, the `.proto` files and the codec against each other, and against the standard's facts.

mod captures;
mod codec;
mod schema;
mod standard;

use protox::prost_reflect::{DescriptorPool, MessageDescriptor};

fn message(name: &str) -> MessageDescriptor {
    pool().get_message_by_name(&format!("tutti.v1.{name}")).unwrap_or_else(|| panic!("no message {name}"))
}

fn pool() -> &'static DescriptorPool {
    static POOL: std::sync::LazyLock<DescriptorPool> = std::sync::LazyLock::new(|| {
        let mut compiler = protox::Compiler::new([env!("CARGO_MANIFEST_DIR")]).unwrap();
        compiler.open_file("tutti/v1/rti.proto").unwrap().descriptor_pool()
    });
    &POOL
}
