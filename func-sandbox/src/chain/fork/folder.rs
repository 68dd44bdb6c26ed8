//! The folder in which a fork keeps what it has loaded.
//!
//! ```text
//! pin.boc                     the format's version, the network and the block
//! 51234567-9f3c01ab/          the block's number, and the start of its hash
//!     config.boc
//!     earlier-blocks.boc
//!     account-0-83df….boc
//!     library-8f45….boc
//! ```
//!
//! Each file is a bag of cells with a checksum. Tests run in parallel, and two that start on an empty
//! folder may pin different blocks. Each block has a folder of its own, so their files never mix.

use super::ForkError;
use crate::Cell;
use func_core::{Boc, CellBuilder};
use func_net::{MasterchainBlock, Network};
use std::{
    fmt, fs,
    io::{self, Write},
    path::{Path, PathBuf},
    process,
    sync::atomic::{AtomicU64, Ordering},
};
use tycho_types::{
    boc::ser::BocHeader,
    cell::{HashBytes, Load},
    error::Error as CellError,
};

const VERSION: u8 = 1;
const PIN: &str = "pin.boc";

/// The block that a fork starts after.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Pin {
    pub(super) network: Network,
    pub(super) block: MasterchainBlock,
}

pub(super) struct Folder {
    root: PathBuf,
    of_block: PathBuf,
}

impl Folder {
    /// The block that a folder was filled from, unless it is new.
    pub(super) fn pin_in(root: &Path) -> Result<Option<Pin>, ForkError> {
        let path = root.join(PIN);
        let Some(cell) = read(&path)? else { return Ok(None) };
        match cell.parse::<u8>().map_err(|error| damaged(&path, error))? {
            VERSION => Pin::from_cell(&cell).map(Some).map_err(|error| damaged(&path, error)),
            other => Err(unusable(
                &path,
                format!("it has format {other}, and this release knows only {VERSION}"),
            )),
        }
    }

    pub(super) fn create(root: &Path, pin: &Pin) -> Result<Self, ForkError> {
        write(&root.join(PIN), &pin.to_cell())?;
        Ok(Self::open(root, pin))
    }

    pub(super) fn open(root: &Path, Pin { block, .. }: &Pin) -> Self {
        let hash = HashBytes(block.root_hash).to_string();
        Self {
            root: root.to_owned(),
            of_block: root.join(format!("{}-{}", block.seqno, &hash[..8])),
        }
    }

    /// What the file with this name holds, if it is there.
    pub(super) fn get<T>(
        &self,
        name: &str,
        parse: impl FnOnce(&Cell) -> Result<T, String>,
    ) -> Result<Option<T>, ForkError> {
        let path = self.path_of(name);
        read(&path)?.as_ref().map(parse).transpose().map_err(|error| damaged(&path, error))
    }

    pub(super) fn put(&self, name: &str, cell: &Cell) -> Result<(), ForkError> {
        write(&self.path_of(name), cell)
    }

    /// The error for a folder that belongs to another fork.
    pub(super) fn foreign(&self, holds: impl fmt::Display, wanted: impl fmt::Display) -> ForkError {
        unusable(
            &self.root,
            format!("it holds {holds}, and not {wanted}; delete it, or choose another"),
        )
    }

    fn path_of(&self, name: &str) -> PathBuf {
        self.of_block.join(format!("{name}.boc"))
    }
}

impl Pin {
    fn to_cell(self) -> Cell {
        let MasterchainBlock { seqno, root_hash, file_hash, time, end_lt, key_seqno } = self.block;
        let (id, rest) =
            ((seqno, HashBytes(root_hash), HashBytes(file_hash)), (time, end_lt, key_seqno));
        CellBuilder::build_from((VERSION, self.network.global_id(), id, rest))
            .expect("it has 712 bits")
    }

    fn from_cell(cell: &Cell) -> Result<Self, CellError> {
        let slice = &mut cell.as_slice()?;
        let (_version, global_id): (u8, i32) = Load::load_from(slice)?;
        let (seqno, HashBytes(root_hash), HashBytes(file_hash)) = Load::load_from(slice)?;
        let (time, end_lt, key_seqno) = Load::load_from(slice)?;
        let block = MasterchainBlock { seqno, root_hash, file_hash, time, end_lt, key_seqno };
        Ok(Self { network: Network::from_global_id(global_id), block })
    }
}

fn read(path: &Path) -> Result<Option<Cell>, ForkError> {
    match fs::read(path) {
        Ok(bytes) => Boc::decode(bytes).map(Some).map_err(|error| damaged(path, error)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(unusable(path, error)),
    }
}

/// Writes beside the file and then renames, so that nobody ever reads half of it.
fn write(path: &Path, cell: &Cell) -> Result<(), ForkError> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    let draft = path.with_extension(format!("{}-{number}.tmp", process::id()));
    let mut bytes = Vec::new();
    <BocHeader>::with_root(cell.as_ref()).with_crc(true).encode(&mut bytes);
    let write_and_rename = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut file = fs::File::create(&draft)?;
        file.write_all(&bytes).and_then(|()| file.sync_all())?;
        fs::rename(&draft, path)
    };
    write_and_rename().map_err(|error| {
        // There may be no draft, and the first error is the one that helps.
        _ = fs::remove_file(&draft);
        unusable(path, error)
    })
}

fn damaged(path: &Path, error: impl fmt::Display) -> ForkError {
    unusable(path, format!("it is damaged ({error}); delete it"))
}

fn unusable(path: &Path, reason: impl fmt::Display) -> ForkError {
    ForkError::Folder { path: path.to_owned(), reason: reason.to_string() }
}
