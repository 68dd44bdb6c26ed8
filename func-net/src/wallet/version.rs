//! What differs between the wallet contracts: their code, id, storage and signed fields.

use crate::{Network, key::SignatureAt};
use func_core::{
    Boc, Cell, CellBuilder,
    tycho_types::{cell::HashBytes, error::Error as CellError},
};
use std::{fmt, sync::OnceLock};

/// A wallet contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Version {
    /// Wallet v3, revision 2.
    V3R2 = 3,
    /// Wallet v4, revision 2.
    V4R2 = 4,
    /// Wallet v5, revision 1.
    V5R1 = 5,
}

/// What an order says besides its messages.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) wallet_id: u32,
    pub(super) valid_until: u32,
    pub(super) seqno: u32,
}

impl Version {
    const ALL: [Self; 3] = [Self::V3R2, Self::V4R2, Self::V5R1];

    /// How many messages one order can have.
    pub const fn most_messages(self) -> usize {
        match self {
            Self::V3R2 | Self::V4R2 => 4,
            Self::V5R1 => 255,
        }
    }

    /// The contract's code.
    pub fn code(self) -> Cell {
        static CODES: OnceLock<[Cell; 3]> = OnceLock::new();
        let codes = CODES.get_or_init(|| Self::ALL.map(Self::load_code));
        codes[self as usize - Self::V3R2 as usize].clone()
    }

    /// Other code would give other addresses, where coins could be lost. So its hash is checked.
    fn load_code(self) -> Cell {
        let (boc, hash): (&[u8], _) = match self {
            Self::V3R2 => (
                include_bytes!(concat!(env!("OUT_DIR"), "/v3r2.boc")),
                "84dafa449f98a6987789ba232358072bc0f76dc4524002a5d0918b9a75d2d599",
            ),
            Self::V4R2 => (
                include_bytes!(concat!(env!("OUT_DIR"), "/v4r2.boc")),
                "feb5ff6820e2ff0d9483e7e0d62c817d846789fb4ae580c878866d959dabd5c0",
            ),
            Self::V5R1 => (
                include_bytes!(concat!(env!("OUT_DIR"), "/v5r1.boc")),
                "20834b7b72b112147e1b2fb457b84e74d1a30f04f737d4f62a668e9552d2b72f",
            ),
        };
        let code = Boc::decode(boc).ok().filter(|code| code.repr_hash().to_string() == hash);
        code.unwrap_or_else(|| {
            panic!("this release of tonlib-core lacks the code of wallet {self}")
        })
    }

    pub(super) fn from_number(number: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|&it| it as u8 == number)
    }

    /// The id that wallet apps use.
    pub(super) fn usual_id(self, network: Network, workchain: i8, subwallet: u16) -> u32 {
        match self {
            Self::V3R2 | Self::V4R2 => {
                (698_983_191 + u32::from(subwallet)).wrapping_add_signed(workchain.into())
            }
            // A bit 1, the workchain, 8 zeros for the revision, and the subwallet.
            Self::V5R1 => {
                network.global_id() as u32
                    ^ (1 << 31 | u32::from(workchain as u8) << 23 | u32::from(subwallet))
            }
        }
    }

    /// The storage of a new wallet.
    pub(super) fn first_storage(self, wallet_id: u32, public_key: [u8; 32]) -> Cell {
        let fields = (0u32, wallet_id, HashBytes(public_key));
        let (signatures_allowed, has_extensions) = (true, false);
        match self {
            Self::V3R2 => CellBuilder::build_from(fields),
            Self::V4R2 => CellBuilder::build_from((fields, has_extensions)),
            Self::V5R1 => CellBuilder::build_from((signatures_allowed, fields, has_extensions)),
        }
        .expect("the storage fits in a cell")
    }

    /// How many orders the wallet with this storage has run.
    pub(super) fn seqno_in(self, storage: &Cell) -> Result<u32, CellError> {
        storage.as_slice()?.get_u32(if self == Self::V5R1 { 1 } else { 0 })
    }

    /// The cell to sign, for these modes and messages.
    pub(super) fn signed_fields(
        self,
        header: Header,
        messages: &[(u8, Cell)],
    ) -> Result<Cell, CellError> {
        const V4_SEND: u8 = 0;
        const V5_SIGNED_EXTERNAL: u32 = 0x7369_676e;
        const SEND_ACTION: u32 = 0x0ec3_c86d;
        let header = (header.wallet_id, header.valid_until, header.seqno);
        if self == Self::V5R1 {
            let actions = messages.iter().try_fold(Cell::default(), |earlier, message| {
                CellBuilder::build_from((earlier, SEND_ACTION, message))
            })?;
            let actions = Some(actions).filter(|_| !messages.is_empty());
            let has_other_actions = false;
            return CellBuilder::build_from((
                V5_SIGNED_EXTERNAL,
                header,
                actions,
                has_other_actions,
            ));
        }
        let mut fields = CellBuilder::new();
        fields.store_slice(CellBuilder::build_from(header)?.as_slice()?)?;
        if self == Self::V4R2 {
            fields.store_u8(V4_SEND)?;
        }
        for (mode, message) in messages {
            fields.store_u8(*mode)?;
            fields.store_reference(message.clone())?;
        }
        fields.build()
    }

    pub(super) fn signature_at(self) -> SignatureAt {
        if self == Self::V5R1 { SignatureAt::End } else { SignatureAt::Start }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::V3R2 => "v3r2",
            Self::V4R2 => "v4r2",
            Self::V5R1 => "v5r1",
        })
    }
}
