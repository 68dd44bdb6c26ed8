//! Writes the bundled configurations from their numbers.
//!
//! A parameter is given as the tuple of its fields. One that starts with a `u8` starts with its tag.

use super::{
    Config,
    networks::{ELECTOR, MAINNET, Network},
    prices::{self, BundledPrices, FIRST_STORAGE_PRICES},
};
use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};
use tycho_types::{
    cell::{Cell, CellBuilder, HashBytes, Store},
    dict::Dict,
    models::{
        GlobalVersion, StoragePrices, WorkchainDescription, WorkchainFormat, WorkchainFormatBasic,
    },
    num::{Tokens, VarUint248},
};

const VALID: &str = "the bundled numbers fit their fields";
const NANOTONS_IN_A_TON: u128 = 1_000_000_000;

/// The code hash of USDT's jetton wallet, which is charged a fixed amount of gas.
const USDT_WALLET: &str = "89468f02c78e570802e39979c8516fc38df07ea76a48357e0536f2ba7b3ee37b";

/// The basechain as the older form of parameter 12 describes it, with the fields that matter.
const BASECHAIN: WorkchainDescription = WorkchainDescription {
    enabled_since: 0,
    actual_min_split: 0,
    min_split: 0,
    max_split: 4,
    active: true,
    accept_msgs: true,
    zerostate_root_hash: HashBytes::ZERO,
    zerostate_file_hash: HashBytes::ZERO,
    version: 0,
    format: WorkchainFormat::Basic(WorkchainFormatBasic { vm_version: -1, vm_mode: 0 }),
};

pub(super) fn network(network: &Network) -> Config {
    let cheaper = prices::storage_prices(network.cheaper_storage_since, 0, 135);
    let storage = [FIRST_STORAGE_PRICES, cheaper];
    let mut it = Parameters::for_transactions(network.global_id, &prices::BASECHAIN, &storage);
    it.set(8, GlobalVersion { version: 15, capabilities: 1006.into() });
    it.set(12, dictionary([(0i32, real_basechain().as_full_slice())]));
    it.set(31, dictionary(network.special_accounts.iter().map(|account| (hash(account), ()))));
    it.set(43, size_limits());

    it.set(1, hash(ELECTOR));
    it.set(2, hash(network.minter));
    it.set(4, hash(network.dns_root));
    let black_hole = HashBytes([0xff; 32]);
    it.set(5, (1u8, Some(black_hole), network.burnt_fees));
    if let Some((new, more)) = network.minting_prices {
        it.set(6, (Tokens::new(new), Tokens::new(more)));
    }
    let currencies = network.currencies.iter();
    it.set(7, dictionary(currencies.map(|&(id, amount)| (id, VarUint248::new(amount)))));
    it.set_validation(network);
    it.set_blocks(network);
    it.into_config(network.left_out.iter().copied())
}

pub(super) fn ton_sandbox() -> Config {
    let (prices, storage) = (&prices::SANDBOX_BASECHAIN, [FIRST_STORAGE_PRICES]);
    let mut it = Parameters::for_transactions(MAINNET.global_id, prices, &storage);
    it.set(8, GlobalVersion { version: 12, capabilities: 494.into() });
    it.set(12, dictionary([(0i32, BASECHAIN)]));
    it.set(31, Dict::<HashBytes, ()>::new());
    let small_ones = [1, 2, 4, 5, 7, 11, 13, 14, 15, 16, 17, 22, 23, 28, 29];
    it.into_config(MAINNET.left_out.iter().copied().chain(small_ones))
}

#[derive(Default)]
struct Parameters(BTreeMap<i32, Cell>);

impl Parameters {
    /// The configuration's own address, the network's id, and all prices.
    fn for_transactions(
        global_id: i32,
        basechain: &BundledPrices,
        storage: &[StoragePrices],
    ) -> Self {
        let mut it = Self::default();
        it.set(0, HashBytes([0x55; 32]));
        let history = dictionary(storage.iter().map(|prices| (prices.utime_since, prices)));
        it.0.insert(18, history.into_root().expect(VALID));
        it.set(19, global_id);
        for (gas, messages, prices) in [(20, 24, &prices::MASTERCHAIN), (21, 25, basechain)] {
            it.set(gas, prices.for_gas());
            it.set(messages, prices.for_messages());
        }
        it.set(45, (0xc0u8, dictionary([(hash(USDT_WALLET), (0xb0u8, 1000u64))])));
        it
    }

    /// Voting, complaints, rewards, elections and stakes.
    fn set_validation(&mut self, network: &Network) {
        // The fewest and most rounds, wins and losses; the seconds of storage; the price of a bit and a cell.
        let proposals = |rounds: (u8, u8, u8, u8), storage: (u32, u32), prices: (u32, u32)| {
            cell((0x36u8, rounds, storage, prices))
        };
        let ordinary = proposals((2, 6, 2, 5), (1_000_000, 10_000_000), (1, 500));
        let critical = proposals((4, 7, 3, 5), (5_000_000, 20_000_000), (2, 1000));
        self.set(11, (0x91u8, ordinary, critical));
        // A complaint's deposit, and the price of its bits and cells.
        self.set(13, (0x1au8, Tokens::new(NANOTONS_IN_A_TON), Tokens::new(1), Tokens::new(500)));
        // The rewards for a block of the masterchain, and of the basechain.
        self.set(14, (0x6bu8, Tokens::new(1_700_000_000), Tokens::new(1_000_000_000)));
        self.set(15, network.election_times);
        self.set(16, network.validators);
        let [least, most, total] = network.stakes.map(|it| Tokens::new(it * NANOTONS_IN_A_TON));
        self.set(17, (least, most, total, network.stake_factor));
    }

    /// The limits of blocks, and how validators agree on them.
    fn set_blocks(&mut self, network: &Network) {
        let limits = |bytes: (u32, u32, u32), gas: (u32, u32, u32), lt: (u32, u32, u32)| {
            (0x5du8, (0xc3u8, bytes), (0xc3u8, gas), (0xc3u8, lt))
        };
        let (masterchain_gas, masterchain_lt) =
            (network.masterchain_block_gas, (1000, 5000, 10_000));
        self.set(22, limits((1 << 17, 1 << 19, 1 << 20), masterchain_gas, masterchain_lt));
        let basechain_gas = (2_000_000, 10_000_000, 20_000_000);
        self.set(
            23,
            limits((1 << 18, 1 << 20, 1 << 21), basechain_gas, network.basechain_block_lt),
        );
        // Flags, three lifetimes of groups of validators, and the size of a shard's group.
        self.set(28, (0xc2u8, 1u8, (250u32, 250u32, 1000u32), network.shard_validators));
        let (flags, candidates, delays) = (1u8, 3u8, (2000u32, 16_000u32));
        let (attempts, sizes) = ((3u32, 8u32, 4u32), (1u32 << 21, 10u32 << 20));
        let protocol = (5u16, 10_000u32);
        self.set(29, ((0xd9u8, flags, candidates), delays, attempts, sizes, protocol));
        // The newer consensus, in the masterchain and in shards.
        let timings = dictionary([(0u8, 400u32), (1, 700), (13, 300)]);
        let consensus = |flags: u8| Some(cell((0x22u8, flags, 4u32, &timings)));
        self.set(30, (0x10u8, consensus(1), consensus(3)));
    }

    fn set(&mut self, number: i32, fields: impl Store) {
        self.0.insert(number, cell(fields));
    }

    fn into_config(self, left_out: impl Iterator<Item = i32>) -> Config {
        let root = dictionary(self.0).into_root().expect(VALID);
        let mut numbers = BTreeSet::new();
        numbers.extend(left_out);
        Config { root, left_out: Arc::new(numbers) }
    }
}

/// The newer form of a workchain's description has another tag, and more fields at its end.
fn real_basechain() -> CellBuilder {
    let older = cell(WorkchainDescription {
        enabled_since: 1_573_821_854,
        max_split: 2,
        zerostate_root_hash: hash(
            "55b13f6d0e1d0c34c9c2160f6f918e92d82bf9ddcf8de2e4c94a3fdf39d15446",
        ),
        zerostate_file_hash: hash(
            "ee0bedfe4b32761fb35e9e1d8818ea720cad1a0e7b4d2ed673c488e72e910342",
        ),
        ..BASECHAIN
    });
    let write = || {
        let (mut fields, mut newer) = (older.as_slice()?, CellBuilder::new());
        fields.skip_first(8, 0)?;
        newer.store_u8(0xa7)?;
        newer.store_slice(fields)?;
        // A tag of four bits, the timings of splits and merges, and the depth of stored states.
        newer.store_zeros(4)?;
        [100, 100, 30, 1000].into_iter().try_for_each(|seconds| newer.store_u32(seconds))?;
        newer.store_u8(4).map(|()| newer)
    };
    write().expect(VALID)
}

/// The fields are in the order of [`Limits`](super::Limits).
fn size_limits() -> impl Store {
    let (messages, library_cells, data_depth) = ((1u32 << 21, 1u32 << 13), 200u32, 512u16);
    let (externals, accounts) = ((65_535u32, 512u16), (1u32 << 16, 1u32 << 11));
    let (public_libraries, queue_length, currencies) = (256u32, 256u32, 0u32);
    let (prefix_bits, cells_for_dictionary, libraries) = (8u8, 26u32, Some(3u32));
    (
        (2u8, messages, library_cells, data_depth, externals),
        (accounts, public_libraries, queue_length, currencies),
        (prefix_bits, cells_for_dictionary, libraries),
    )
}

fn hash(hexadecimal: &str) -> HashBytes {
    hexadecimal.parse().expect(VALID)
}

fn cell(fields: impl Store) -> Cell {
    CellBuilder::build_from(fields).expect(VALID)
}

fn dictionary<K: tycho_types::dict::StoreDictKey, V: Store>(
    entries: impl IntoIterator<Item = (K, V)>,
) -> Dict<K, V> {
    let mut dictionary = Dict::new();
    for (key, value) in entries {
        dictionary.set(key, value).expect(VALID);
    }
    dictionary
}
