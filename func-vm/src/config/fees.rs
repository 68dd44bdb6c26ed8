//! What gas, messages and storage cost under a configuration, and changing that.

use super::{Config, ConfigError};
use std::ops::Range;
use tycho_types::{
    cell::{Cell, CellBuilder, CellTreeStats, Load, StorageStat},
    dict::Dict,
    error::Error as CellError,
    models::{GasLimitsPrices, MsgForwardPrices, StoragePrices},
};

const STORAGE: i32 = 18;

/// A workchain's prices, and the limits that go with them.
///
/// As in the configuration itself, a price for each unit is in 65,536ths of a nanoton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prices {
    /// The price of each unit of gas after the [flat](Self::flat_gas) ones.
    pub gas: u64,
    /// The gas that every run pays for, even if it uses less.
    pub flat_gas: u64,
    /// The nanotons for that gas.
    pub flat_gas_fee: u64,
    /// The most gas that a transaction may use.
    pub gas_limit: u64,
    /// The gas that an external message may use before it is accepted.
    pub gas_credit: u64,
    /// The nanotons for each message, whatever its size.
    pub message_fee: u64,
    /// The price of each bit below a message's root.
    pub message_bit: u64,
    /// The price of each cell below a message's root.
    pub message_cell: u64,
    /// The newest price of storing a bit for a second.
    pub storage_bit: u64,
    /// The newest price of storing a cell for a second.
    pub storage_cell: u64,
    /// The nanotons of debt above which an account is frozen.
    pub freezing_debt: u64,
    /// The nanotons of debt above which an account is deleted.
    pub deleting_debt: u64,
}

/// The parameters that hold a workchain's prices.
struct Tariff {
    is_masterchain: bool,
    gas: GasLimitsPrices,
    messages: MsgForwardPrices,
    /// Each with its key in the parameter, oldest first.
    storage: Vec<(u32, StoragePrices)>,
}

/// Each of these takes a workchain: -1 for the masterchain, and any other for the basechain's prices.
/// Each panics if a parameter with prices is absent or malformed, which no chain's configuration is.
impl Config {
    /// The nanotons for this much gas.
    #[track_caller]
    pub fn gas_fee(&self, workchain: i8, gas: u64) -> u128 {
        self.tariff(workchain).gas.compute_gas_fee(gas).into_inner()
    }

    /// The nanotons for a message with this many distinct cells and bits below its root.
    ///
    /// A message from or to the masterchain pays the masterchain's prices.
    #[track_caller]
    pub fn forward_fee(&self, workchain: i8, cells: u64, bits: u64) -> u128 {
        let size = CellTreeStats { cell_count: cells, bit_count: bits };
        self.tariff(workchain).messages.compute_fwd_fee(size).into_inner()
    }

    /// The [`forward_fee`](Self::forward_fee) of the cell of a whole message.
    #[track_caller]
    pub fn forward_fee_of(&self, workchain: i8, message: &Cell) -> u128 {
        let mut size = StorageStat::unlimited();
        for cell in message.references() {
            size.add_cell(cell);
        }
        self.forward_fee(workchain, size.stats().cell_count, size.stats().bit_count)
    }

    /// The rent in nanotons for an account of this size, from one Unix time to another.
    ///
    /// It takes times and not a duration, since the prices have changed over the years.
    #[track_caller]
    pub fn storage_fee(&self, workchain: i8, cells: u64, bits: u64, period: Range<u32>) -> u128 {
        let Tariff { is_masterchain, storage, .. } = self.tariff(workchain);
        let (mut total, mut end) = (0u128, period.end);
        for (_, mut prices) in storage.into_iter().rev() {
            let seconds = end.saturating_sub(prices.utime_since.max(period.start));
            end = end.min(prices.utime_since);
            let (bit, cell) = storage_prices_in(&mut prices, is_masterchain);
            let each_second = (u128::from(*bit) * u128::from(bits))
                .saturating_add(u128::from(*cell) * u128::from(cells));
            total = total.saturating_add(each_second.saturating_mul(seconds.into()));
        }
        total.div_ceil(1 << 16)
    }

    /// The prices by name.
    #[track_caller]
    pub fn prices(&self, workchain: i8) -> Prices {
        self.tariff(workchain).prices()
    }

    /// Changes prices by name. A changed price of storage holds for all times, also past ones.
    ///
    /// ```
    /// let dear = func_vm::Config::mainnet().with_prices(0, |prices| prices.message_fee = 1_000_000);
    /// assert_eq!(dear.forward_fee(0, 0, 0), 1_000_000);
    /// ```
    #[must_use]
    #[track_caller]
    pub fn with_prices(self, workchain: i8, change: impl FnOnce(&mut Prices)) -> Self {
        let mut tariff = self.tariff(workchain);
        let mut prices = tariff.prices();
        change(&mut prices);
        tariff.set(prices);
        let parameters = tariff.write().expect("each price has a field of its own width");
        parameters.into_iter().fold(self, |config, (number, cell)| config.with_param(number, cell))
    }

    #[track_caller]
    fn tariff(&self, workchain: i8) -> Tariff {
        match Tariff::read(self, workchain == -1) {
            Ok(tariff) => tariff,
            Err(error) => panic!("{error}"),
        }
    }
}

impl Tariff {
    /// The numbers of the parameters for gas and for messages.
    fn numbers(is_masterchain: bool) -> (i32, i32) {
        if is_masterchain { (20, 24) } else { (21, 25) }
    }

    fn read(config: &Config, is_masterchain: bool) -> Result<Self, ConfigError> {
        fn parse<T: for<'a> Load<'a>>(cell: &Cell) -> Result<T, CellError> {
            cell.parse()
        }
        let absent = |number| ConfigError::new(format!("parameter {number} is absent"));
        let history = |cell: &Cell| Dict::from_raw(Some(cell.clone())).iter().collect();
        let (gas, messages) = Self::numbers(is_masterchain);
        Ok(Self {
            is_masterchain,
            gas: config.read(gas, parse)?.ok_or_else(|| absent(gas))?,
            messages: config.read(messages, parse)?.ok_or_else(|| absent(messages))?,
            storage: config.read(STORAGE, history)?.ok_or_else(|| absent(STORAGE))?,
        })
    }

    fn prices(&self) -> Prices {
        let Self { is_masterchain, gas, messages, storage } = self;
        let (_, mut newest) = *storage.last().expect("a dictionary with a root has an entry");
        let (storage_bit, storage_cell) = storage_prices_in(&mut newest, *is_masterchain);
        Prices {
            gas: gas.gas_price,
            flat_gas: gas.flat_gas_limit,
            flat_gas_fee: gas.flat_gas_price,
            gas_limit: gas.gas_limit,
            gas_credit: gas.gas_credit,
            message_fee: messages.lump_price,
            message_bit: messages.bit_price,
            message_cell: messages.cell_price,
            storage_bit: *storage_bit,
            storage_cell: *storage_cell,
            freezing_debt: gas.freeze_due_limit,
            deleting_debt: gas.delete_due_limit,
        }
    }

    fn set(&mut self, new: Prices) {
        let old = self.prices();
        let Self { is_masterchain, gas, messages, storage } = self;
        (gas.gas_price, gas.flat_gas_limit, gas.flat_gas_price) =
            (new.gas, new.flat_gas, new.flat_gas_fee);
        (gas.gas_limit, gas.gas_credit) = (new.gas_limit, new.gas_credit);
        (gas.freeze_due_limit, gas.delete_due_limit) = (new.freezing_debt, new.deleting_debt);
        (messages.lump_price, messages.bit_price, messages.cell_price) =
            (new.message_fee, new.message_bit, new.message_cell);
        if (new.storage_bit, new.storage_cell) != (old.storage_bit, old.storage_cell) {
            for (_, prices) in storage {
                let (bit, cell) = storage_prices_in(prices, *is_masterchain);
                (*bit, *cell) = (new.storage_bit, new.storage_cell);
            }
        }
    }

    fn write(self) -> Result<[(i32, Cell); 3], CellError> {
        let (gas, messages) = Self::numbers(self.is_masterchain);
        let history = Dict::<u32, StoragePrices>::try_from_sorted_slice(&self.storage)?;
        Ok([
            (gas, CellBuilder::build_from(self.gas)?),
            (messages, CellBuilder::build_from(self.messages)?),
            (STORAGE, history.into_root().ok_or(CellError::InvalidData)?),
        ])
    }
}

/// The price of a bit, and of a cell.
fn storage_prices_in(prices: &mut StoragePrices, is_masterchain: bool) -> (&mut u64, &mut u64) {
    match is_masterchain {
        true => (&mut prices.mc_bit_price_ps, &mut prices.mc_cell_price_ps),
        false => (&mut prices.bit_price_ps, &mut prices.cell_price_ps),
    }
}
