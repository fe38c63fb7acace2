//! Generates the gRPC code, without `protoc`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=proto");
    #[cfg(feature = "cli")]
    {
        let mut compiler = protox::Compiler::new(["proto"])?;
        compiler.include_source_info(true).include_imports(true).open_file("treecut/v1/service.proto")?;
        let out = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
        std::fs::write(out.join("descriptor.bin"), compiler.encode_file_descriptor_set())?;
        tonic_prost_build::configure().bytes(".").compile_fds(compiler.file_descriptor_set())?;
    }
    Ok(())
}
