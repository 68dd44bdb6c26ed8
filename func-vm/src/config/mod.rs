//! The blockchain's configuration: three that are built from numbers, or the user's own.

mod bundled;
mod fees;
mod limits;
mod networks;
mod prices;
mod settings;

pub use fees::Prices;
pub use limits::Limits;
pub use settings::Settings;

use std::{collections::BTreeSet, convert::Infallible, fmt, sync::Arc, sync::LazyLock};
use tycho_types::{
    boc::Boc,
    cell::{Cell, CellBuilder},
    dict::Dict,
    error::Error as CellError,
    models::GlobalVersion,
};

/// The blockchain's configuration: numbered parameters, which hold the prices and limits.
///
/// The bundled ones leave out large parameters, such as the sets of validators. A run tells when code
/// asks for one of those. A clone is cheap.
///
/// ```
/// use func_vm::{Config, tycho_types::cell::CellBuilder};
///
/// let validators = CellBuilder::build_from(0x12u8)?;
/// let config = Config::mainnet().with_param(34, validators.clone());
/// assert_eq!(config.param(34), Some(validators));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Config {
    /// The root of a dictionary that is known to be well formed.
    root: Cell,
    /// The parameters that the real network has, and this copy of its configuration lacks.
    left_out: Arc<BTreeSet<i32>>,
}

impl Config {
    /// The main network's, with each parameter from 0 to 45 that takes at most 16 cells.
    pub fn mainnet() -> Self {
        static MAINNET: LazyLock<Config> = LazyLock::new(|| bundled::network(&networks::MAINNET));
        MAINNET.clone()
    }

    /// The test network's, with each parameter from 0 to 45 that takes at most 16 cells.
    pub fn testnet() -> Self {
        static TESTNET: LazyLock<Config> = LazyLock::new(|| bundled::network(&networks::TESTNET));
        TESTNET.clone()
    }

    /// What a transaction reads from that of npm's @ton/sandbox 0.41.
    ///
    /// It has global version 12, and basechain gas and messages cost six times the main network's.
    pub fn ton_sandbox() -> Self {
        static SANDBOX: LazyLock<Config> = LazyLock::new(bundled::ton_sandbox);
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
        // `Config::mainnet().cell()` must not forget what it leaves out.
        let bundled = [Self::mainnet, Self::testnet, Self::ton_sandbox].into_iter();
        if let Some(config) = bundled.map(|make| make()).find(|config| config.root == root) {
            return Ok(config);
        }
        let config = Self { root, left_out: Arc::default() };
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
        self.with_changed(number, parameters)
    }

    /// Removes a parameter. Code that asks for it then gets null, and no run takes that for a fault.
    ///
    /// # Panics
    ///
    /// If it is the only parameter.
    #[must_use]
    #[track_caller]
    pub fn without_param(self, number: i32) -> Self {
        let mut parameters = self.parameters();
        parameters.remove(number).expect("the dictionary is well formed");
        self.with_changed(number, parameters)
    }

    /// Puts another global version in parameter 8. Versions 12 to 15 can be run.
    ///
    /// # Panics
    ///
    /// If the parameter is malformed.
    #[must_use]
    #[track_caller]
    pub fn with_global_version(self, version: u32) -> Self {
        let old = self.read(8, |cell| cell.parse::<GlobalVersion>()).unwrap().unwrap_or_default();
        let new = CellBuilder::build_from(GlobalVersion { version, ..old });
        self.with_param(8, new.expect("two numbers fit in a cell"))
    }

    /// Reads a parameter, if it is there. The error names it.
    pub fn read<T>(
        &self,
        number: i32,
        read: impl FnOnce(&Cell) -> Result<T, CellError>,
    ) -> Result<Option<T>, ConfigError> {
        let error = |cause| ConfigError::new(format!("parameter {number} is malformed: {cause}"));
        self.param(number).as_ref().map(read).transpose().map_err(error)
    }

    pub(crate) fn root(&self) -> &Cell {
        &self.root
    }

    /// Whether the real network has this parameter, and this copy of its configuration does not.
    pub(crate) fn leaves_out(&self, number: i32) -> bool {
        self.left_out.contains(&number)
    }

    #[track_caller]
    fn with_changed(mut self, number: i32, parameters: Dict<i32, Cell>) -> Self {
        Arc::make_mut(&mut self.left_out).remove(&number);
        Self { root: parameters.into_root().expect("a configuration cannot be empty"), ..self }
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

/// Two are equal if they have the same parameters.
impl PartialEq for Config {
    fn eq(&self, other: &Self) -> bool {
        self.root == other.root
    }
}

impl Eq for Config {}

/// [`Config::from_cell`].
impl TryFrom<Cell> for Config {
    type Error = ConfigError;

    fn try_from(cell: Cell) -> Result<Self, ConfigError> {
        Self::from_cell(cell)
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

/// This lets a function take either a `Config` or its cell.
impl From<Infallible> for ConfigError {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}
