//! The prices of gas, messages and storage in the bundled configurations.

use tycho_types::models::{GasLimitsPrices, MsgForwardPrices, StoragePrices};

/// What differs between the workchains. Prices per unit are in 65,536ths of a nanoton.
pub(super) struct BundledPrices {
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

pub(super) const MASTERCHAIN: BundledPrices = BundledPrices {
    gas: 655_360_000,
    flat_gas: 1_000_000,
    message: 10_000_000,
    cell: 65_536_000_000,
    special_gas_limit: 70_000_000,
    block_gas_limit: 2_500_000,
};

pub(super) const SANDBOX_BASECHAIN: BundledPrices = BundledPrices {
    gas: 26_214_400,
    flat_gas: 40_000,
    message: 400_000,
    cell: 2_621_440_000,
    special_gas_limit: 1_000_000,
    block_gas_limit: 10_000_000,
};

pub(super) const BASECHAIN: BundledPrices = BundledPrices {
    gas: 4_369_067,
    flat_gas: 6_667,
    message: 66_667,
    cell: 436_906_667,
    ..SANDBOX_BASECHAIN
};

pub(super) const FIRST_STORAGE_PRICES: StoragePrices = storage_prices(0, 1, 500);

/// The basechain's prices for a bit and a cell, from a time on. The masterchain's never changed.
pub(super) const fn storage_prices(
    utime_since: u32,
    bit_price_ps: u64,
    cell_price_ps: u64,
) -> StoragePrices {
    let (mc_bit_price_ps, mc_cell_price_ps) = (1_000, 500_000);
    StoragePrices { utime_since, bit_price_ps, cell_price_ps, mc_bit_price_ps, mc_cell_price_ps }
}

impl BundledPrices {
    pub(super) fn for_gas(&self) -> GasLimitsPrices {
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

    pub(super) fn for_messages(&self) -> MsgForwardPrices {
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
