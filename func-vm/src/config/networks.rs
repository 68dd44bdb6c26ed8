//! The numbers in which the main and the test network differ, as of August 2026.

pub(super) struct Network {
    pub(super) global_id: i32,
    /// The masterchain addresses of the minter of extra currencies, and of the root of TON DNS.
    pub(super) minter: &'static str,
    pub(super) dns_root: &'static str,
    /// The part of the fees that is burnt, as a fraction.
    pub(super) burnt_fees: (u32, u32),
    /// The nanotons for minting a new extra currency, and more of an old one.
    pub(super) minting_prices: Option<(u128, u128)>,
    /// How much there is of each extra currency.
    pub(super) currencies: &'static [(u32, u128)],
    /// In seconds: a round of validation, how long before its end elections start and end, and how
    /// long stakes are held after it.
    pub(super) election_times: (u32, u32, u32, u32),
    /// The most validators, the most for the masterchain, and the fewest.
    pub(super) validators: (u16, u16, u16),
    /// In whole TON: the least and the most stake, and the least total.
    pub(super) stakes: [u128; 3],
    /// How many times the least stake the largest may be, in 65,536ths.
    pub(super) stake_factor: u32,
    /// When storage in the basechain became cheaper.
    pub(super) cheaper_storage_since: u32,
    /// A block's underload, soft and hard limits.
    pub(super) masterchain_block_gas: (u32, u32, u32),
    pub(super) basechain_block_lt: (u32, u32, u32),
    pub(super) shard_validators: u32,
    /// The masterchain accounts that pay no fees.
    pub(super) special_accounts: &'static [&'static str],
    /// The parameters that the network has, and the bundled configuration leaves out.
    pub(super) left_out: &'static [i32],
}

pub(super) const ZERO: &str = "0000000000000000000000000000000000000000000000000000000000000000";
pub(super) const ELECTOR: &str = "3333333333333333333333333333333333333333333333333333333333333333";

pub(super) const MAINNET: Network = Network {
    global_id: -239,
    minter: ZERO,
    dns_root: "e56754f83426f69b09267bd876ac97c44821345b7e266bd956a7bfbfb98df35c",
    burnt_fees: (1, 2),
    minting_prices: None,
    currencies: &[(239, 666_666_666_666), (4_294_967_279, 1_000_000_000_000)],
    election_times: (65_536, 32_768, 8192, 32_768),
    validators: (400, 100, 75),
    stakes: [300_000, 10_000_000, 75_000_000],
    stake_factor: 294_912,
    cheaper_storage_since: 1_777_500_000,
    masterchain_block_gas: (200_000, 1_000_000, 2_500_000),
    basechain_block_lt: (1000, 5000, 10_000),
    shard_validators: 23,
    special_accounts: &[
        ZERO,
        ELECTOR,
        "4d5c0210b35daddaa219fac459dba0fdefb1fae4e97a0d0797739fe050d694ca",
        "a8ce6c36aa8ba536b2a5a833098a6c18f9ae3523dcb443f0ac38717dadd8c411",
        "b74dd9593f9bd8eaa2c514211258a0ea38c71252ebf876362514bc7742c8dfad",
        "c50f890366c81f5c4690c683d894c2940a767fff47da9abb0a4a3c125d4996bf",
        "dd24c4a1f2b88f8b7053513b5cc6c5a31bc44b2a72dcb4d8c0338af0f0d37ec5",
        "ead7da389bde317c5fb285807ce507baad31c35fe5534b3c418785e901f64c68",
    ],
    left_out: &[-1000, -999, -90, -71, 9, 10, 32, 34, 44, 71, 72, 79],
};

pub(super) const TESTNET: Network = Network {
    global_id: -3,
    minter: "c13e44a8368271bcc03590cf609dc8a43e874ba2fde3489cb850727822cba5ad",
    dns_root: "efe71d13860afaa6aeaeaf636f9168487f80f1031b0bf8d939ae49d3ea7f7da0",
    burnt_fees: (10, 20),
    minting_prices: Some((1_000_000_000, 1_000_000_000)),
    currencies: &[
        (100, 2_000_000_001_000_000_000),
        (239, 666_666_666_666),
        (4_294_967_279, 1_000_000_000_000),
    ],
    election_times: (3600, 1800, 300, 1800),
    validators: (45, 15, 3),
    stakes: [2_000_000, 10_000_000, 2_000_000],
    stake_factor: 1_966_080,
    cheaper_storage_since: 1_777_471_189,
    masterchain_block_gas: (20_000, 100_000, 150_000),
    basechain_block_lt: (100, 5000, 10_000),
    shard_validators: 15,
    special_accounts: &[
        ZERO,
        ELECTOR,
        "375679d7b9aa905754ecdaabd4afa6a069c334c9d3aec7934d6b599c53e7043b",
        "3b9bbfd0ad5338b9700f0833380ee17d463e51c1ae671ee6f08901bde899b202",
        "8de35c86d3e96e00f072c5086a25ef486b47a45f305e732d70bd23d4f93a7256",
        "9234809b5b02186e833d082b8a3dbb8225b230ba74a9c06ef24cf334c7a01a34",
        "c69899ed4c3a24c5f84b185d6346f3060bc25abf657991ea0d8f8125da3ce11e",
        "dd24c4a1f2b88f8b7053513b5cc6c5a31bc44b2a72dcb4d8c0338af0f0d37ec5",
    ],
    left_out: &[
        -10_000, -1337, -1306, -1305, -1304, -1303, -1302, -1301, -1300, -1299, -1025, -1024,
        -1000, -999, -236, -137, -133, -90, -80, -79, -41, -1, 9, 10, 32, 34, 44, 46, 71, 72, 79,
        81,
    ],
};
