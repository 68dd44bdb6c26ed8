//! Register c7: what a contract can learn of the world, in a transaction or a get-method.

mod later;

use crate::{
    Settings,
    cells::{build_cell, hash_of_pair, number_of},
};
use later::Later;
use num_bigint::BigInt;
use sha2::{Digest, Sha256};
use std::{
    cell::RefCell,
    fmt,
    sync::{Arc, LazyLock},
};
use tycho_types::{
    cell::{Cell, CellBuilder, CellFamily, HashBytes, Store},
    error::Error as CellError,
    models::{BlockId, CurrencyCollection, ShardIdent, StdAddr},
    num::Tokens,
};
use tycho_vm::{
    RcStackValue, SafeRc, SmcInfoBase, SmcInfoTonV11, Stack, Tuple, UnpackedInMsgSmcInfo, tuple,
};

/// What a contract can learn of the world. Each field starts as 0 or nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Environment {
    /// The configuration. It also chooses the global version.
    pub settings: Option<Arc<Settings>>,
    /// The Unix time.
    pub time: u32,
    /// The logical time at which the block starts.
    pub block_lt: u64,
    /// The logical time of the transaction.
    pub lt: u64,
    /// The account's random seed.
    pub seed: Seed,
    /// The masterchain's blocks before this one.
    pub earlier_blocks: Option<Arc<EarlierBlocks>>,
    /// Gives the earlier blocks if that field is empty, and libraries that the run was not given.
    pub on_demand: Option<Arc<dyn OnDemand>>,
    /// The account's address.
    pub address: StdAddr,
    /// The account's coins and extra currencies.
    pub balance: CurrencyCollection,
    /// The rent that the account could not pay.
    pub debt: Tokens,
    /// The rent that this transaction has collected.
    pub storage_fees: Tokens,
    /// The inbound message.
    pub message: Option<Cell>,
    /// What is left of that message's value after the storage phase.
    pub message_value: CurrencyCollection,
    /// The gas that the configuration fixes for this code.
    pub fixed_gas: Option<u64>,
}

/// What `get_seed()` gives at first.
#[derive(Clone, Copy, Debug)]
pub enum Seed {
    /// This number.
    Own([u8; 32]),
    /// The SHA-256 of a block's seed and of the account's address, as in a transaction.
    OfBlock([u8; 32]),
}

impl Default for Seed {
    fn default() -> Self {
        Self::Own([0; 32])
    }
}

impl Environment {
    /// Register c7 for this code. It fails if the address or the message is malformed.
    pub(crate) fn to_register(&self, code: Option<Cell>) -> Result<SafeRc<Tuple>, CellError> {
        let int = |number: u128| RcStackValue::new_dyn_value(BigInt::from(number));
        let cell =
            |cell: Option<Cell>| cell.map_or_else(Stack::make_null, RcStackValue::new_dyn_value);
        let coins = |amounts: &CurrencyCollection| {
            let others = cell(amounts.other.as_dict().root().clone());
            RcStackValue::new_dyn_value(vec![int(amounts.tokens.into_inner()), others])
        };
        let mut address = CellBuilder::new();
        self.address.store_into(&mut address, Cell::empty_context())?;
        let fields = vec![
            int(SmcInfoBase::MAGIC.into()),
            // The numbers of actions and of messages, which TON leaves at 0.
            Stack::make_zero(),
            Stack::make_zero(),
            int(self.time.into()),
            int(self.block_lt.into()),
            int(self.lt.into()),
            self.seed_field(),
            coins(&self.balance),
            Later::slice(move || build_cell(&address).expect("an address has no references")),
            cell(self.settings.as_ref().map(|it| it.config.cell())),
            cell(code),
            coins(&self.message_value),
            int(self.storage_fees.into_inner()),
            self.earlier_blocks_field(),
            self.unpacked_config_field(),
            int(self.debt.into_inner()),
            self.fixed_gas.map_or_else(Stack::make_null, |gas| int(gas.into())),
            self.message_field()?,
        ];
        Ok(SafeRc::new(vec![RcStackValue::new_dyn_value(fields)]))
    }

    fn seed_field(&self) -> RcStackValue {
        let (seed, address) = (self.seed, self.address.address);
        Later::int(move || match seed {
            Seed::Own(seed) => number_of(&seed),
            Seed::OfBlock(seed) => number_of(&hash_of_pair(&seed, &address.0)),
        })
    }

    fn earlier_blocks_field(&self) -> RcStackValue {
        match (&self.earlier_blocks, self.on_demand.clone()) {
            (Some(blocks), _) => blocks.to_shared_tuple().into_dyn_value(),
            (None, None) => Stack::make_null(),
            (None, Some(source)) => Later::tuple(move || {
                source.earlier_blocks().map(|it| it.to_shared_tuple()).unwrap_or_default()
            }),
        }
    }

    fn unpacked_config_field(&self) -> RcStackValue {
        let (Some(settings), time) = (self.settings.clone(), self.time) else {
            return Stack::make_null();
        };
        Later::tuple(move || settings.unpacked(time).into_tuple())
    }

    fn message_field(&self) -> Result<RcStackValue, CellError> {
        let unpack =
            |root| SmcInfoTonV11::unpack_in_msg_partial(root, Some(self.message_value.clone()));
        Ok(match self.message.clone().map(unpack).transpose()?.flatten() {
            Some(message) => Later::tuple(move || message.into_tuple()),
            None => UnpackedInMsgSmcInfo::empty_msg_tuple().into_dyn_value(),
        })
    }
}

/// What is costly to get and seldom read, so that it is fetched only when code asks for it.
///
/// A fetch that fails gives nothing, and the run goes on. Whoever started it must then look at
/// [`failure`](Self::failure), and throw the run away.
pub trait OnDemand: fmt::Debug + Send + Sync {
    /// The public library with this hash.
    fn library(&self, hash: &HashBytes) -> Option<&Cell>;

    /// The masterchain's blocks before this one.
    fn earlier_blocks(&self) -> Option<Arc<EarlierBlocks>>;

    /// Why a fetch has failed, if one has.
    fn failure(&self) -> Option<String>;
}

/// The masterchain's blocks that `PREVMCBLOCKS` and its relatives give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EarlierBlocks {
    /// The last sixteen, newest first.
    pub recent: Vec<BlockId>,
    /// The last key block.
    pub key: BlockId,
    /// The last sixteen whose numbers are multiples of 100, newest first.
    pub hundredths: Vec<BlockId>,
}

impl EarlierBlocks {
    /// How many blocks each list has, unless the chain is too young for that.
    pub const COUNT: usize = 16;

    /// The numbers of the last blocks up to `newest` that are multiples of `step`, newest first.
    pub fn seqnos(newest: u32, step: u32) -> impl Iterator<Item = u32> {
        (0..=newest / step).rev().take(Self::COUNT).map(move |index| index * step)
    }

    /// Blocks for a chain that has no real history. They are the same each time.
    pub fn made_up() -> Arc<Self> {
        static BLOCKS: LazyLock<Arc<EarlierBlocks>> = LazyLock::new(|| {
            const LAST: u32 = 1_000_050;
            let block = |seqno: u32| {
                let hash = |what| HashBytes(Sha256::digest(format!("{what} {seqno}")).into());
                let (root_hash, file_hash) = (hash("root"), hash("file"));
                BlockId { shard: ShardIdent::MASTERCHAIN, seqno, root_hash, file_hash }
            };
            let every = |step| EarlierBlocks::seqnos(LAST, step).map(block).collect();
            Arc::new(EarlierBlocks {
                recent: every(1),
                key: block(999_999),
                hundredths: every(100),
            })
        });
        BLOCKS.clone()
    }

    /// Building 33 tuples would slow each transaction down, so the thread keeps the last ones.
    fn to_shared_tuple(self: &Arc<Self>) -> SafeRc<Tuple> {
        type Built = (Arc<EarlierBlocks>, SafeRc<Tuple>);
        thread_local!(static LAST: RefCell<Option<Built>> = const { RefCell::new(None) });
        LAST.with_borrow_mut(|last| {
            last.take_if(|(blocks, _)| !Arc::ptr_eq(blocks, self));
            last.get_or_insert_with(|| (self.clone(), self.to_tuple())).1.clone()
        })
    }

    fn to_tuple(&self) -> SafeRc<Tuple> {
        let one = |block: &BlockId| {
            RcStackValue::new_dyn_value(tuple![
                int block.shard.workchain(),
                int block.shard.prefix(),
                int block.seqno,
                int number_of(&block.root_hash.0),
                int number_of(&block.file_hash.0),
            ])
        };
        let list = |blocks: &[BlockId]| {
            RcStackValue::new_dyn_value(blocks.iter().map(one).collect::<Tuple>())
        };
        SafeRc::new(vec![list(&self.recent), one(&self.key), list(&self.hundredths)])
    }
}
