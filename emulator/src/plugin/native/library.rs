//! Opens a shared library with the system's loader.

use std::env::consts::DLL_SUFFIX;
use std::fs::File;
use std::io::{self, Read};
use std::path::{self, Path};

use anyhow::{Result, anyhow, ensure};
use libloading::Library;

/// Loads the file at `path`, and never one that the system finds elsewhere under that name.
pub fn open(path: &Path) -> Result<Library> {
    check_whole(path)?;
    // SAFETY: loading runs the library's constructors, which the user asked for by naming it.
    unsafe { Library::new(path::absolute(path)?) }
        .map_err(|error| anyhow!("{}", anyhow::Error::from(error).root_cause()))
}

/// Loads a copy. It is made beside the original where possible, so that it finds the same neighbours.
pub fn open_copy(path: &Path) -> Result<Library> {
    let path = path::absolute(path)?;
    let mut original = File::open(&path)?;
    let mut builder = tempfile::Builder::new();
    builder.prefix(".x16port-").suffix(DLL_SUFFIX);
    let mut copy = builder.tempfile_in(path.with_file_name("")).or_else(|_| builder.tempfile())?;
    io::copy(&mut original, &mut copy)?;
    let copy = copy.into_temp_path();
    open(&copy).map_err(|error| {
        anyhow!(error.to_string().replace(&*copy.to_string_lossy(), &path.to_string_lossy()))
    })
}

/// The loader maps a cut-off ELF file without a word, and then dies of SIGBUS. Linkers put the section headers
/// last, so a file that holds those is whole.
fn check_whole(path: &Path) -> Result<()> {
    const ELF_64_LITTLE_ENDIAN: &[u8] = b"\x7fELF\x02\x01";
    const SECTION_TABLE_OFFSET: usize = 0x28;
    const SECTION_HEADER_SIZE: usize = 0x3A;
    const SECTION_COUNT: usize = 0x3C;

    // Whatever else is wrong, the loader has better words for it.
    let Ok(metadata) = path.metadata() else { return Ok(()) };
    ensure!(metadata.is_file(), "it is not a file");
    let mut header = [0; 64];
    if File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && header.starts_with(ELF_64_LITTLE_ENDIAN)
    {
        let field = |at: usize, bytes: usize| {
            header[at..at + bytes].iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
        };
        let whole = field(SECTION_TABLE_OFFSET, 8)
            .saturating_add(field(SECTION_HEADER_SIZE, 2) * field(SECTION_COUNT, 2));
        ensure!(
            metadata.len() >= whole,
            "the file is cut short, at {} bytes of {whole}; build it again",
            metadata.len()
        );
    }
    Ok(())
}
