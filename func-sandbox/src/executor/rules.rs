//! What a transaction needs from the configuration, read once.
//!
//! tycho reads older layouts of two parameters than TON writes: 12, the workchains, and 43, the size
//! limits. It is given a translation of the first and no limits, while contracts see the originals.

use func_vm::{Behaviour, Config, ConfigError, Settings};
use std::{collections::HashSet, sync::Arc};
use tycho_executor::ParsedConfig;
use tycho_types::{
    cell::{Cell, CellBuilder, HashBytes, Load},
    dict::{Dict, RawDict},
    error::Error as CellError,
    models::{
        BlockchainConfig, BlockchainConfigParams, BurningConfig, IntAddr, SizeLimitsConfig,
        StdAddr, WorkchainDescription, WorkchainFormat,
    },
};

#[derive(Debug)]
pub(super) struct Rules {
    pub(super) settings: Arc<Settings>,
    pub(super) behaviour: Behaviour,
    pub(super) for_tycho: ParsedConfig,
    /// Addresses at which nothing can be deployed before `suspended_until`.
    pub(super) suspended: HashSet<(i32, HashBytes)>,
    pub(super) suspended_until: u32,
}

impl Rules {
    pub(super) fn read(config: Config) -> Result<Self, ConfigError> {
        let absent = |number| ConfigError::new(format!("parameter {number} is absent"));
        if let Some(number) =
            [8, 18, 20, 21, 24, 25].into_iter().find(|&it| config.param(it).is_none())
        {
            return Err(absent(number));
        }
        let settings = Settings::read(config.clone())?;
        // tycho does not say which parameter it cannot read, so the others are tried here first.
        config.read(5, |cell| cell.parse::<BurningConfig>())?;
        let address = config.read(0, |cell| cell.parse())?.ok_or_else(|| absent(0))?;
        let workchains = config.read(12, older_workchains)?.ok_or_else(|| absent(12))?;
        let (suspended, suspended_until) =
            config.read(44, suspended_addresses)?.unwrap_or_default();

        let parse = || {
            let mut params = BlockchainConfigParams::from_raw(config.cell());
            params.set_workchains(&workchains)?;
            params.set_size_limits(&SizeLimitsConfig {
                max_msg_bits: u32::MAX,
                max_msg_cells: u32::MAX,
                ..ParsedConfig::DEFAULT_SIZE_LIMITS_CONFIG
            })?;
            if !params.contains_raw(31)? {
                params.set_fundamental_addresses(&[])?;
            }
            ParsedConfig::parse(BlockchainConfig { address, params }, 0)
        };
        let for_tycho = parse()
            .map_err(|error| ConfigError::new(format!("parameter 31 is malformed: {error}")))?;
        let behaviour = settings.version.behaviour();
        Ok(Self { settings: settings.into(), behaviour, for_tycho, suspended, suspended_until })
    }

    pub(super) fn most_account_cells(&self, is_masterchain: bool) -> u32 {
        let limits = &self.settings.limits;
        if is_masterchain {
            limits.masterchain_account_cells
        } else {
            limits.basechain_account_cells
        }
    }

    /// The address in its shortest form, if messages can go there.
    pub(super) fn reachable(&self, address: &IntAddr) -> Option<IntAddr> {
        let (length, shortest) = match address {
            IntAddr::Std(standard) if standard.anycast.is_none() => (256, address.clone()),
            IntAddr::Var(variable) if variable.anycast.is_none() => {
                let length = variable.address_len.into_inner();
                let workchain = i8::try_from(variable.workchain).ok().filter(|_| length == 256);
                let standard =
                    |id| StdAddr::new(id, HashBytes::from_slice(&variable.address)).into();
                (length, workchain.map_or_else(|| address.clone(), standard))
            }
            _ => return None,
        };
        let is_reachable = match self.for_tycho.workchains.get(&address.workchain()) {
            _ if address.is_masterchain() => length == 256,
            Some(workchain) if workchain.accept_msgs => match workchain.format {
                WorkchainFormat::Basic(_) => length == 256,
                WorkchainFormat::Extended(format) => format.check_addr_len(length),
            },
            _ => false,
        };
        is_reachable.then_some(shortest)
    }
}

/// A newer description of a workchain has another tag, and more fields at its end.
fn older_workchains(cell: &Cell) -> Result<Dict<i32, WorkchainDescription>, CellError> {
    const OLDER_TAG: u8 = 0xa6;
    let mut workchains = Dict::new();
    for entry in cell.parse::<RawDict<32>>()?.iter() {
        let (id, mut description) = entry?;
        description.skip_first(8, 0)?;
        let description = CellBuilder::build_from((OLDER_TAG, description))?;
        workchains.set(
            id.as_data_slice().load_u32()? as i32,
            description.parse::<WorkchainDescription>()?,
        )?;
    }
    Ok(workchains)
}

fn suspended_addresses(cell: &Cell) -> Result<(HashSet<(i32, HashBytes)>, u32), CellError> {
    let (_tag, addresses, until) = cell.parse::<(u8, RawDict<288>, u32)>()?;
    let addresses = addresses.keys().map(|key| Load::load_from(&mut key?.as_data_slice()));
    Ok((addresses.collect::<Result<_, _>>()?, until))
}
