//! What the VM needs from a configuration, read once.

use super::{Config, ConfigError, Limits};
use crate::GlobalVersion;
use std::collections::HashMap;
use tycho_types::{
    cell::{Cell, CellSliceParts, HashBytes, Load},
    dict::{Dict, RawDict},
    error::Error as CellError,
    models::{self, GasLimitsPrices, MsgForwardPrices, StoragePrices},
};
use tycho_vm::UnpackedConfig;

/// A configuration, with the parameters that the VM needs read and checked. Each may be absent.
#[derive(Debug)]
#[non_exhaustive]
pub struct Settings {
    /// All parameters.
    pub config: Config,
    /// Parameter 8, or else the main network's version.
    pub version: GlobalVersion,
    /// Parameter 43.
    pub limits: Limits,
    /// Parameter 45: the gas that code with these hashes is charged, whatever it does.
    pub fixed_gas: HashMap<HashBytes, u64>,
    /// Each set of storage prices as it is written, with the time from which it holds.
    storage_prices: Vec<(u32, CellSliceParts)>,
    unpacked: UnpackedConfig,
}

impl Settings {
    /// The error names a parameter that is malformed, or a version that is not known.
    pub fn read(config: Config) -> Result<Self, ConfigError> {
        let version = config.read(8, |cell| cell.parse::<models::GlobalVersion>())?;
        let gas_prices = |number| config.read(number, checked::<GasLimitsPrices>);
        let forward_prices = |number| config.read(number, checked::<MsgForwardPrices>);
        Ok(Self {
            version: version.map(|it| it.version.try_into()).transpose()?.unwrap_or_default(),
            limits: config.read(43, |cell| cell.parse())?.unwrap_or_default(),
            fixed_gas: config.read(45, fixed_gas)?.unwrap_or_default(),
            storage_prices: config.read(18, storage_prices)?.unwrap_or_default(),
            unpacked: UnpackedConfig {
                latest_storage_prices: None,
                global_id: config.read(19, checked::<i32>)?,
                mc_gas_prices: gas_prices(20)?,
                gas_prices: gas_prices(21)?,
                mc_fwd_prices: forward_prices(24)?,
                fwd_prices: forward_prices(25)?,
                size_limits_config: config.param(43),
            },
            config,
        })
    }

    /// The parameters that a contract finds ready in register c7.
    pub(crate) fn unpacked(&self, time: u32) -> UnpackedConfig {
        let current = self.storage_prices.iter().rfind(|(since, _)| *since <= time);
        let latest_storage_prices = current.map(|(_, prices)| prices.clone());
        UnpackedConfig { latest_storage_prices, ..self.unpacked.clone() }
    }
}

/// The cell itself, if it starts with a `T`.
fn checked<T: for<'a> Load<'a>>(cell: &Cell) -> Result<Cell, CellError> {
    cell.parse::<T>().map(|_| cell.clone())
}

fn storage_prices(cell: &Cell) -> Result<Vec<(u32, CellSliceParts)>, CellError> {
    let with_time = |prices: Result<CellSliceParts, CellError>| {
        let (range, cell) = prices?;
        Ok((StoragePrices::load_from(&mut range.apply(&cell)?)?.utime_since, (range, cell)))
    };
    RawDict::<32>::from(Some(cell.clone())).values_owned().map(with_time).collect()
}

fn fixed_gas(cell: &Cell) -> Result<HashMap<HashBytes, u64>, CellError> {
    let mut slice = cell.as_slice()?;
    let (0xc0u8, contracts): (_, Dict<HashBytes, (u8, u64)>) = Load::load_from(&mut slice)? else {
        return Err(CellError::InvalidTag);
    };
    let checked = |entry: Result<_, CellError>| match entry? {
        (hash, (0xb0, gas)) => Ok((hash, gas)),
        _ => Err(CellError::InvalidTag),
    };
    if slice.is_empty() {
        contracts.iter().map(checked).collect()
    } else {
        Err(CellError::InvalidData)
    }
}

impl TryFrom<u32> for GlobalVersion {
    type Error = ConfigError;

    fn try_from(number: u32) -> Result<Self, ConfigError> {
        Self::ALL.iter().copied().find(|version| version.number() == number).ok_or_else(|| {
            let [oldest, newest] = [Self::ALL[0], Self::default()].map(Self::number);
            ConfigError::new(format!(
                "parameter 8 asks for global version {number}, and only {oldest} to {newest} are \
                 known; to run one of those in its place, use `Config::with_global_version`"
            ))
        })
    }
}
