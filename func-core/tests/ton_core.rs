//! Conversions to ton_core's types, and calls on its `EmulationProvider`.

use func_core::{ton::*, *};
use std::{
    pin::{Pin, pin},
    task::{Context, Poll, Waker},
    time::Duration,
};
use ton_core::{
    errors::{TonCoreError, TonCoreResult},
    traits::{emulation_provider::*, tlb::TLB},
    types::TonAddress,
};

const ADDRESS: Address = Address::new(-1, [0x33; 32]);

/// Method 1 returns its arguments, method 2 cannot be reached, and any other exits with its id.
struct Echo;

impl EmulationProvider for Echo {
    fn emulate_get_method<'a: 'future, 'future>(
        &'a self,
        request: EmulatorGetMethodRequest,
        timeout: Option<Duration>,
    ) -> Pin<Box<dyn Future<Output = TonCoreResult<EmulatorGetMethodSuccess>> + Send + 'future>>
    {
        assert_eq!(timeout, Some(Duration::from_secs(5)));
        assert!(matches!(
            request.contract_state,
            EmulatorContractState::Address { address, .. } if address == ADDRESS.into()
        ));
        Box::pin(std::future::ready(match request.method_id {
            2 => Err(TonCoreError::Custom("offline".into())),
            id => Ok(EmulatorGetMethodSuccess::new(id, request.stack_boc.to_vec())),
        }))
    }
}

fn emulate(call: Call<Vec<Value>>) -> Result<Vec<Value>, Error> {
    fn sendable<F: Send>(future: F) -> F {
        future
    }
    let provider: &dyn EmulationProvider = &Echo;
    let future =
        pin!(sendable(call.emulate(provider, ADDRESS.into(), Some(Duration::from_secs(5)))));
    match future.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => unreachable!("the provider never waits"),
    }
}

#[test]
fn calls_run_on_a_provider() {
    let values = vec![Value::from(7), ADDRESS.into(), vec![Value::Null].into()];
    assert_eq!(emulate(Call::with_id(1, values.clone())), Ok(values));
    assert!(emulate(Call::with_id(2, [])).unwrap_err().to_string().contains("offline"));
    assert_eq!(emulate(Call::with_id(11, [])).unwrap_err().exit_code(), Some(11));
}

#[test]
fn cells_and_addresses_convert_both_ways() {
    let cell = CellBuilder::build_from((7u8, true, Slice::from(ADDRESS).to_cell())).unwrap();
    let theirs = to_ton_cell(&cell).unwrap();
    assert_eq!(theirs.hash().unwrap().as_slice(), cell.repr_hash().as_slice());
    assert_eq!(from_ton_cell(&theirs), Ok(cell.clone()));
    assert_eq!(theirs.into_value(), Ok(cell.into()));

    let theirs = TonAddress::from(ADDRESS);
    assert_eq!(theirs.to_base64(true, true, true), ADDRESS.friendly().to_string());
    assert_eq!(Address::try_from(theirs), Ok(ADDRESS));
    assert_eq!(TonAddress::from_value(ADDRESS.into()), Ok(theirs));
    assert!(Address::try_from(TonAddress { workchain: 300, ..theirs }).is_err());
}

#[test]
fn the_zero_address_is_addr_none() {
    let none = None::<Address>.into_value().unwrap();
    let written_by_them = from_ton_cell(&TonAddress::ZERO.to_cell().unwrap()).unwrap();
    assert_eq!(Value::Slice(written_by_them.into()), none);

    assert_eq!(TonAddress::ZERO.into_value(), Ok(none.clone()));
    assert_eq!(TonAddress::from_value(none.clone()), Ok(TonAddress::ZERO));
    assert_eq!(Option::<TonAddress>::from_value(none), Ok(None));
    assert!(TonAddress::from_value(Value::Null).is_err());
    assert!(Address::try_from(TonAddress::ZERO).is_err());
    for address in [None, Some(ADDRESS)] {
        assert_eq!(from_ton_address(to_ton_address(address)), Ok(address));
    }
}
