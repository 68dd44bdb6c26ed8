//! The blockchain's configuration: two that are built from numbers, or the user's own.

use std::{fmt, sync::LazyLock};
use tycho_types::{
    boc::Boc,
    cell::{Cell, CellBuilder, HashBytes},
    dict::Dict,
    error::Error as CellError,
    models::{
        BlockchainConfig, GasLimitsPrices, GlobalVersion, MsgForwardPrices, StoragePrices,
        WorkchainDescription, WorkchainFormat, WorkchainFormatBasic,
    },
};

/// The blockchain's configuration: numbered parameters, which hold the prices and limits.
///
/// The bundled ones have parameters 0, 8, 12, 18 to 21, 24, 25 and 31, which is what a transaction
/// reads. A clone is cheap.
///
/// ```
/// use func_vm::{Config, tycho_types::cell::CellBuilder};
///
/// let testnet_id = CellBuilder::build_from(-3i32)?;
/// let config = Config::mainnet().with_param(19, testnet_id.clone());
/// assert_eq!(config.param(19), Some(testnet_id));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Config {
    /// The root of a dictionary that is known to be well formed.
    root: Cell,
}

impl Config {
    /// The main network's prices as of August 2026.
    pub fn mainnet() -> Self {
        static MAINNET: LazyLock<Config> = LazyLock::new(|| {
            let cheaper = storage_prices(1_777_500_000, 0, 135);
            bundled(&MAINNET_BASECHAIN, &[FIRST_STORAGE_PRICES, cheaper])
        });
        MAINNET.clone()
    }

    /// The prices of npm's @ton/sandbox 0.41. Basechain gas and messages cost six times mainnet's.
    pub fn ton_sandbox() -> Self {
        static SANDBOX: LazyLock<Config> =
            LazyLock::new(|| bundled(&SANDBOX_BASECHAIN, &[FIRST_STORAGE_PRICES]));
        SANDBOX.clone()
    }

    /// Reads a bag of cells whose root is as [`from_cell`](Self::from_cell) wants it.
    pub fn from_boc(bytes: &[u8]) -> Result<Self, ConfigError> {
        let root = Boc::decode(bytes)
            .map_err(|error| ConfigError::new(format!("it is not a bag of cells: {error}")))?;
        Self::from_cell(root)
    }

    /// Takes the dictionary of parameters, or a block's `ConfigParams`: an address and a reference to it.
    pub fn from_cell(cell: Cell) -> Result<Self, ConfigError> {
        // Real ones have about 50. The limit ends the walk of a dictionary that shares its cells.
        const MAX_PARAMETERS: usize = 1 << 16;
        let is_wrapped = (cell.bit_len(), cell.reference_count()) == (256, 1);
        let root = cell.reference_cloned(0).filter(|_| is_wrapped).unwrap_or(cell);
        let config = Self { root };
        let parameters = config.parameters();
        let mut entries = parameters.iter();
        if entries.by_ref().take(MAX_PARAMETERS).all(|entry| entry.is_ok())
            && entries.next().is_none()
        {
            return Ok(config);
        }
        Err(ConfigError::new("it is not a dictionary from 32-bit numbers to cells"))
    }

    /// The root of the dictionary of parameters.
    pub fn cell(&self) -> Cell {
        self.root.clone()
    }

    /// A parameter, as `config_param` gives it.
    pub fn param(&self, number: i32) -> Option<Cell> {
        self.parameters().get(number).ok().flatten()
    }

    /// Adds a parameter, or replaces it.
    ///
    /// # Panics
    ///
    /// If `value` is about 65,000 cells deep.
    #[must_use]
    pub fn with_param(self, number: i32, value: Cell) -> Self {
        let mut parameters = self.parameters();
        parameters.set(number, value).expect("the parameter is too deep");
        Self { root: parameters.into_root().expect("a parameter was just added") }
    }

    fn parameters(&self) -> Dict<i32, Cell> {
        Dict::from_raw(Some(self.cell()))
    }
}

impl Default for Config {
    /// [`Config::mainnet`].
    fn default() -> Self {
        Self::mainnet()
    }
}

impl From<Config> for Cell {
    fn from(config: Config) -> Self {
        config.root
    }
}

impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Config({})", self.root.repr_hash())
    }
}

/// Why a configuration cannot be used.
#[derive(Clone, PartialEq, Eq)]
pub struct ConfigError(String);

impl ConfigError {
    /// An error that gives this reason.
    pub fn new(reason: impl Into<String>) -> Self {
        Self(reason.into())
    }
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unusable blockchain configuration: {}", self.0)
    }
}

/// The same text as `Display`, since this is what `unwrap` shows.
impl fmt::Debug for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for ConfigError {}

/// What differs between the workchains. Prices per unit are in 65,536ths of a nanoton.
struct Prices {
    /// The price of a unit of gas, which is also that of a forwarded bit.
    gas: u64,
    /// Nanotons for the first 100 gas.
    flat_gas: u64,
    /// Nanotons for each message.
    message: u64,
    /// The price of a forwarded cell.
    cell: u64,
    special_gas_limit: u64,
    block_gas_limit: u64,
}

const MASTERCHAIN: Prices = Prices {
    gas: 655_360_000,
    flat_gas: 1_000_000,
    message: 10_000_000,
    cell: 65_536_000_000,
    special_gas_limit: 70_000_000,
    block_gas_limit: 2_500_000,
};

const SANDBOX_BASECHAIN: Prices = Prices {
    gas: 26_214_400,
    flat_gas: 40_000,
    message: 400_000,
    cell: 2_621_440_000,
    special_gas_limit: 1_000_000,
    block_gas_limit: 10_000_000,
};

const MAINNET_BASECHAIN: Prices = Prices {
    gas: 4_369_067,
    flat_gas: 6_667,
    message: 66_667,
    cell: 436_906_667,
    ..SANDBOX_BASECHAIN
};

const FIRST_STORAGE_PRICES: StoragePrices = storage_prices(0, 1, 500);

/// The basechain's prices for a bit and a cell, from a time on. The masterchain's never changed.
const fn storage_prices(utime_since: u32, bit_price_ps: u64, cell_price_ps: u64) -> StoragePrices {
    let (mc_bit_price_ps, mc_cell_price_ps) = (1_000, 500_000);
    StoragePrices { utime_since, bit_price_ps, cell_price_ps, mc_bit_price_ps, mc_cell_price_ps }
}

impl Prices {
    fn for_gas(&self) -> GasLimitsPrices {
        GasLimitsPrices {
            gas_price: self.gas,
            gas_limit: 1_000_000,
            special_gas_limit: self.special_gas_limit,
            gas_credit: 10_000,
            block_gas_limit: self.block_gas_limit,
            freeze_due_limit: 100_000_000,
            delete_due_limit: 1_000_000_000,
            flat_gas_limit: 100,
            flat_gas_price: self.flat_gas,
        }
    }

    fn for_messages(&self) -> MsgForwardPrices {
        MsgForwardPrices {
            lump_price: self.message,
            bit_price: self.gas,
            cell_price: self.cell,
            ihr_price_factor: 98_304,
            first_frac: 21_845,
            next_frac: 21_845,
        }
    }
}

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

fn bundled(basechain: &Prices, storage: &[StoragePrices]) -> Config {
    let build = || -> Result<Option<Cell>, CellError> {
        let mut config = BlockchainConfig::new_empty(HashBytes([0x55; 32])).params;
        config.set_global_version(&GlobalVersion { version: 12, capabilities: 494.into() })?;
        config.set_workchains(&Dict::try_from_sorted_slice(&[(0, BASECHAIN)])?)?;
        // TON wants these keyed by time, where tycho's own setter keys them by position.
        let history: Vec<_> = storage.iter().map(|prices| (prices.utime_since, prices)).collect();
        let history = Dict::<u32, StoragePrices>::try_from_sorted_slice(&history)?;
        config.set_raw(18, history.into_root().unwrap_or_default())?;
        config.set_raw(19, CellBuilder::build_from(-239i32)?)?;
        for (is_masterchain, prices) in [(true, &MASTERCHAIN), (false, basechain)] {
            config.set_gas_prices(is_masterchain, &prices.for_gas())?;
            config.set_msg_forward_prices(is_masterchain, &prices.for_messages())?;
        }
        config.set_fundamental_addresses(&[])?;
        Ok(config.as_dict().root().clone())
    };
    Config { root: build().ok().flatten().expect("the bundled numbers fit their fields") }
}
