//! Sending a message: its checks, its value, its fee, and its final cell.

use super::{
    IGNORE_ERRORS, Ledger,
    ResultCode::{self, *},
    list::is_well_formed,
};
use crate::executor::tree_size::TreeSize;
use func_vm::{Outbound, Part, Route, build_cell};
use tycho_types::{
    cell::{Cell, CellBuilder, CellFamily, CellTreeStats, Load, Store},
    error::Error as CellError,
    models::{AnyAddr, CurrencyCollection, IntAddr, MsgForwardPrices, StateInit},
    num::Tokens,
};

const PAY_FEE_SEPARATELY: u8 = 1;
const DESTROY_IF_EMPTY: u8 = 32;
const CARRY_MESSAGE_VALUE: u8 = 64;
const CARRY_BALANCE: u8 = 128;
const UNUSED_FLAGS: u8 = 4 | 8;
const FLAGS_OF_INTERNAL: u8 = DESTROY_IF_EMPTY | CARRY_MESSAGE_VALUE | CARRY_BALANCE;

/// Why a message is not sent.
pub(super) struct Unsent {
    pub(super) code: ResultCode,
    /// Whether the phase goes on without it.
    pub(super) is_skipped: bool,
}

/// A message whose header has passed its checks.
struct Draft<'a> {
    mode: u8,
    message: Outbound<'a>,
    prices: &'a MsgForwardPrices,
    /// What a failure costs for each cell that had to be counted.
    fine_per_cell: u128,
}

impl<'a> Ledger<'a> {
    pub(super) fn send(&mut self, mode: u8, mut message: Outbound<'a>) -> Result<(), Unsent> {
        self.check_header(mode, &mut message)?;
        let via_masterchain = self.account.address.is_masterchain()
            || matches!(&message.route, Route::Internal { to, .. } if to.is_masterchain());
        let prices = self.account.config.fwd_prices(via_masterchain);
        let fine_per_cell = if self.account.is_special { 0 } else { (prices.cell_price >> 16) / 4 };
        let mut draft = Draft { mode, message, prices, fine_per_cell: fine_per_cell.into() };
        self.post(&mut draft).map_err(|code| Unsent { code, is_skipped: mode & IGNORE_ERRORS != 0 })
    }

    /// Also brings the destination into its standard form.
    fn check_header(&self, mode: u8, message: &mut Outbound<'_>) -> Result<(), Unsent> {
        let ignores_errors = mode & IGNORE_ERRORS != 0;
        let refuse = |code| Err(Unsent { code, is_skipped: ignores_errors });
        let is_skipped = ignores_errors && self.behaviour.ignore_errors_covers_header;
        let refuse_header = |code| Err(Unsent { code, is_skipped });
        let invalid = Err(Unsent { code: InvalidAction, is_skipped: false });

        let has_valid_mode = mode & UNUSED_FLAGS == 0 && mode < CARRY_BALANCE + CARRY_MESSAGE_VALUE;
        if !has_valid_mode || !message.init.as_ref().is_none_or(has_valid_libraries) {
            return refuse_header(InvalidAction);
        }
        match &message.route {
            Route::External { .. } if mode & FLAGS_OF_INTERNAL != 0 => return invalid,
            Route::External { .. } => {}
            Route::Internal { value, is_value_padded, extra_flags, .. } => {
                // An amount is its length in five bits, and then bytes of which the first is not 0.
                let mut amounts = value.other.as_dict().raw_values().flatten();
                if *is_value_padded || !amounts.all(|it| it.get_u8(5).is_ok_and(|first| first != 0))
                {
                    return invalid;
                }
                // Valid flags are no bytes, or one byte from 1 to 3.
                if !matches!(
                    (extra_flags.size_bits(), extra_flags.get_u8(4)),
                    (4, _) | (12, Ok(1..=3))
                ) {
                    return refuse(InvalidExtraFlags);
                }
            }
        }
        match &message.source {
            AnyAddr::None => {}
            AnyAddr::Std(source) if *source == self.account.address => {}
            _ => return refuse_header(InvalidSource),
        }
        if let Route::Internal { to, value, .. } = &mut message.route {
            let Some(reachable) = self.rules.reachable(to) else {
                return refuse(InvalidDestination);
            };
            *to = reachable;
            if value
                .other
                .as_dict()
                .keys()
                .nth(self.limits.currencies_in_message as usize)
                .is_some()
            {
                return refuse(TooManyCurrencies);
            }
        }
        Ok(())
    }

    /// If the root overflows, the state-init and then the body move to a cell of their own.
    fn post(&mut self, draft: &mut Draft<'a>) -> Result<(), ResultCode> {
        loop {
            let size = self.measure(draft)?;
            let result = self.pay_and_queue(draft, size);
            if result != Err(RootOverflow) || !shrink_root(&mut draft.message) {
                return result.inspect_err(|_| self.charge_fine(size.cell_count, draft));
            }
        }
    }

    /// The size below the root. Counting stops where the coins at hand would not cover the fine.
    fn measure(&mut self, draft: &Draft<'_>) -> Result<CellTreeStats, ResultCode> {
        let mut funds = self.balance.tokens.into_inner();
        if let Route::Internal { value, .. } = &draft.message.route
            && draft.mode & (CARRY_BALANCE | PAY_FEE_SEPARATELY) == 0
            && !self.account.is_special
        {
            funds = funds.min(self.value_to_carry(draft.mode, value).ok_or(TooFewCoins)?);
        }
        let affordable = funds.checked_div(draft.fine_per_cell).unwrap_or(u128::MAX);
        let cell_count = affordable.min(self.limits.message_cells.into()) as u32;
        let mut size = TreeSize::up_to(cell_count);
        if draft.message.parts().flat_map(Part::references).all(|cell| size.add(cell))
            && size.counted.bit_count <= self.limits.message_bits.into()
        {
            return Ok(size.counted);
        }
        self.charge_fine(size.counted.cell_count.min(cell_count.into()), draft);
        Err(MessageTooLarge)
    }

    /// The coins of a message before its forward fee. Gives nothing if the gas has used them up.
    fn value_to_carry(&self, mode: u8, written: &CurrencyCollection) -> Option<u128> {
        let written = written.tokens.into_inner();
        if mode & CARRY_BALANCE != 0 {
            Some(self.balance.tokens.into_inner())
        } else if mode & CARRY_MESSAGE_VALUE != 0 {
            let spent = if mode & PAY_FEE_SEPARATELY == 0 { self.gas_fees + self.fine } else { 0 };
            (written + self.message_coins).checked_sub(spent)
        } else {
            Some(written)
        }
    }

    /// Changes nothing unless it succeeds.
    fn pay_and_queue(&mut self, draft: &Draft<'_>, size: CellTreeStats) -> Result<(), ResultCode> {
        let Draft { mode, ref message, prices, .. } = *draft;
        let fee = if self.account.is_special { Tokens::ZERO } else { prices.compute_fwd_fee(size) };
        let mut balance = self.balance.clone();
        let mut take =
            |coins| balance.try_sub_assign_tokens(Tokens::new(coins)).or(Err(TooFewCoins));
        let (mut route, mut collected) = (message.route.clone(), fee);
        if let Route::Internal { value, written_fee, .. } = &mut route {
            let mut coins = self.value_to_carry(mode, value).ok_or(TooFewCoins)?;
            if mode & (CARRY_BALANCE | PAY_FEE_SEPARATELY) != PAY_FEE_SEPARATELY {
                coins = coins.checked_sub(fee.into_inner()).ok_or(TooFewCoins)?;
            }
            take(coins + fee.into_inner())?;
            if !value.other.is_empty() {
                balance.other =
                    balance.other.checked_sub(&value.other).or(Err(TooLittleCurrency))?;
            }
            // Validators collect a part of the fee at once. The rest travels with the message.
            collected = prices.get_first_part(fee);
            (value.tokens, *written_fee) = (Tokens::new(coins), fee - collected);
        } else {
            take(fee.into_inner())?;
        }
        let cell = self.write(&route, message).or(Err(RootOverflow))?;

        let total =
            self.size + size + CellTreeStats { bit_count: cell.bit_len().into(), cell_count: 1 };
        if self.behaviour.limits_all_messages
            && (total.cell_count > self.limits.total_message_cells.into()
                || total.bit_count > self.limits.total_message_bits.into())
        {
            return Err(MessagesTooLarge);
        }
        (self.balance, self.size) = (balance, total);
        if mode & (CARRY_BALANCE | CARRY_MESSAGE_VALUE) != 0 {
            self.message_coins = 0;
        }
        if mode & (CARRY_BALANCE | DESTROY_IF_EMPTY) == CARRY_BALANCE | DESTROY_IF_EMPTY {
            self.destroys = self.reserved == 0;
        }
        self.forward_fees += fee.into_inner();
        self.collected_fees += collected.into_inner();
        self.fine_if_unsent += u128::from(size.cell_count) * draft.fine_per_cell;
        self.sent.push(cell);
        Ok(())
    }

    fn charge_fine(&mut self, cells: u64, draft: &Draft<'_>) {
        let fine = (u128::from(cells) * draft.fine_per_cell).min(self.balance.tokens.into_inner());
        self.balance.tokens -= Tokens::new(fine);
        self.fine += fine;
    }

    fn write(&self, route: &Route<'_>, message: &Outbound<'_>) -> Result<Cell, CellError> {
        let (mut root, context) = (CellBuilder::new(), Cell::empty_context());
        let source = IntAddr::Std(self.account.address.clone());
        match route {
            Route::Internal { bounce, to, value, extra_flags, written_fee, .. } => {
                let (is_external, ihr_disabled, bounced) = (false, true, false);
                (is_external, ihr_disabled, bounce, bounced).store_into(&mut root, context)?;
                (source, to, value, extra_flags, written_fee).store_into(&mut root, context)?;
            }
            Route::External { to } => (true, true, source, to).store_into(&mut root, context)?,
        }
        let lt = self.account.end_lt + self.sent.len() as u64;
        (lt, self.account.params.block_unixtime, message.init.is_some())
            .store_into(&mut root, context)?;
        for part in message.parts() {
            match part {
                Part::Inline(slice) => (false, slice).store_into(&mut root, context)?,
                Part::Referenced(cell) => (true, cell).store_into(&mut root, context)?,
            }
        }
        build_cell(&root)
    }
}

/// Moves the state-init, or else the body, to a cell of its own. Gives whether either was worth it.
fn shrink_root(message: &mut Outbound<'_>) -> bool {
    let is_worth_moving =
        |init: &&mut Part<'_>| matches!(init, Part::Inline(it) if it.size_refs() >= 2);
    let part = message.init.as_mut().filter(is_worth_moving).unwrap_or(&mut message.body);
    match *part {
        Part::Inline(slice) if slice.size_bits() > 0 => {
            *part = Part::Referenced(
                CellBuilder::build_from(slice).expect("part of a cell fits in a cell"),
            );
            true
        }
        _ => false,
    }
}

/// Only the form of the dictionary counts. A library may lie under another hash than its own.
fn has_valid_libraries(init: &Part<'_>) -> bool {
    let init = match init {
        Part::Inline(slice) => StateInit::load_from(&mut { *slice }),
        Part::Referenced(cell) => cell.parse(),
    };
    init.is_ok_and(|init| is_well_formed(&init.libraries))
}
