//! Conversions to the types of [`ton_core`], and running a call on its `EmulationProvider`.
//!
//! [`TonAddress`], [`TonCell`] and [`TonHash`] can also be named in a get-method's signature.
//!
//! In ton_core, [`TonAddress::ZERO`] stands for `addr_none`, and so it does here: as an argument,
//! as a result, and in [`to_ton_address`] and [`from_ton_address`].

pub use ton_core;

use crate::{
    Address, Boc, Call, Cell, Error, FromValue, IntoValue, Slice, Value, ValueError, stack,
};
use std::{sync::Arc, time::Duration};
use ton_core::{
    cell::{TonCell, TonHash},
    traits::{
        emulation_provider::{EmulationProvider, EmulatorContractState, EmulatorGetMethodRequest},
        tlb::TLB,
    },
    types::TonAddress,
};

/// Converts a cell to ton_core's type.
pub fn to_ton_cell(cell: &Cell) -> Result<TonCell, ValueError> {
    TonCell::from_boc(Boc::encode(cell)).map_err(invalid_cell)
}

/// Converts a cell from ton_core's type.
pub fn from_ton_cell(cell: &TonCell) -> Result<Cell, ValueError> {
    Boc::decode(cell.to_boc().map_err(invalid_cell)?).map_err(invalid_cell)
}

/// Converts an address, or `addr_none`, to ton_core's type.
pub fn to_ton_address(address: Option<Address>) -> TonAddress {
    address.map_or(TonAddress::ZERO, TonAddress::from)
}

/// Converts an address from ton_core's type. `None` is `addr_none`.
pub fn from_ton_address(address: TonAddress) -> Result<Option<Address>, ValueError> {
    (!address.is_zero()).then(|| address.try_into()).transpose()
}

fn invalid_cell(error: impl std::fmt::Display) -> ValueError {
    ValueError::new(format!("the cell cannot be converted: {error}"))
}

impl<T> Call<T> {
    /// Runs the call on a provider, for a contract given by its address or by its whole state.
    ///
    /// A provider whose `requires_resolved_state` is true needs the whole state.
    pub async fn emulate<P: EmulationProvider + ?Sized>(
        &self,
        provider: &P,
        contract: EmulatorContractState,
        timeout: Option<Duration>,
    ) -> Result<T, Error> {
        let failure = |message: String| Error::transport(None, message);
        let by_address = matches!(contract, EmulatorContractState::Address { .. });
        if by_address && provider.requires_resolved_state() {
            return Err(failure(
                "this provider needs the contract's state, not its address".into(),
            ));
        }
        let stack = Arc::new(Boc::encode(self.to_stack()?));
        // The type has no constructor that takes either kind of state.
        let mut request =
            EmulatorGetMethodRequest::new_with_address(TonAddress::ZERO, None, self.id(), stack);
        request.contract_state = contract;
        let reply = provider.emulate_get_method(request, timeout).await;
        let reply = reply.map_err(|error| failure(error.to_string()))?;
        self.check_exit(reply.vm_exit_code, reply.gas_used.and_then(|gas| gas.try_into().ok()))?;
        self.decode(stack::from_cell(&Boc::decode(reply.stack_boc).map_err(Error::stack)?)?)
    }
}

/// ton_core cannot tell the account 0 of workchain 0 from `addr_none`.
impl From<Address> for TonAddress {
    fn from(address: Address) -> Self {
        Self::new(address.workchain.into(), TonHash::from_slice_sized(&address.hash))
    }
}

/// The latest state of the contract at this address.
impl From<Address> for EmulatorContractState {
    fn from(address: Address) -> Self {
        Self::Address { address: address.into(), tx_id: None }
    }
}

/// Fails for [`TonAddress::ZERO`], which is no account, and for a workchain beyond 8 bits.
impl TryFrom<TonAddress> for Address {
    type Error = ValueError;

    fn try_from(address: TonAddress) -> Result<Self, ValueError> {
        if address.is_zero() {
            return Err(ValueError::new(
                "`TonAddress::ZERO` is addr_none; `ton::from_ton_address` gives `None` for it",
            ));
        }
        let workchain = address.workchain.try_into().map_err(|_| {
            ValueError::new(format!("workchain {} is not from -128 to 127", address.workchain))
        })?;
        Ok(Self::new(workchain, *address.hash.as_slice_sized()))
    }
}

impl FromValue for TonAddress {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        // Null is no address, so it stays an error.
        FromValue::from_value(Slice::from_value(value)?.into()).map(to_ton_address)
    }

    fn __is_none(value: &Value) -> bool {
        Address::__is_none(value)
    }
}

impl IntoValue for TonAddress {
    fn into_value(self) -> Result<Value, ValueError> {
        from_ton_address(self)?.into_value()
    }

    fn __none() -> Value {
        Address::__none()
    }
}

impl FromValue for TonCell {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        to_ton_cell(&Cell::from_value(value)?)
    }
}

impl IntoValue for TonCell {
    fn into_value(self) -> Result<Value, ValueError> {
        from_ton_cell(&self).map(Value::Cell)
    }
}

impl FromValue for TonHash {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        Ok(Self::from_slice_sized(&FromValue::from_value(value)?))
    }
}

impl IntoValue for TonHash {
    fn into_value(self) -> Result<Value, ValueError> {
        (*self.as_slice_sized()).into_value()
    }
}
