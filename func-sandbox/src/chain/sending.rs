//! The messages that a test sends.

use super::{Chain, Rejected, accounts::coins};
use crate::{
    AccountStatus, Address, Cell, ContractCode, Message, Trace, cell_of, executor::size_of_trees,
};
use func_core::{CellBuilder, format_units, state_init, tlb::ToCell};
use func_vm::build_cell;
use std::sync::Arc;
use tycho_types::{
    cell::{CellFamily, ExactSize, Store},
    error::Error as CellError,
    models::{ExtInMsgInfo, IntMsgInfo, MsgInfo},
    num::Tokens,
};

impl Chain {
    /// Sends a bounceable message, and delivers it and all that follow from it.
    ///
    /// The body is a type of a schema, a `&str` for a text comment, a `Cell`, or `()`. If `from` is a
    /// [user](Self::user), it pays the value and the forward fee. Any other sender is only impersonated,
    /// and pays nothing.
    #[track_caller]
    #[must_use = "a contract's failure shows only in the trace; end with `.assert_ok()`"]
    pub fn send(&mut self, from: Address, to: Address, value: u128, body: impl ToCell) -> Trace {
        self.internal(from, to, value).body(body).send()
    }

    /// Sends an external message, and delivers all that follow from it.
    #[track_caller]
    pub fn send_external(&mut self, to: Address, body: impl ToCell) -> Result<Trace, Rejected> {
        self.external(to).body(body).send()
    }

    /// Delivers the cell of a whole `Message` as it is, and all that follow from it. Nobody pays for it.
    ///
    /// # Panics
    ///
    /// If the cell is no message to a standard address.
    #[track_caller]
    pub fn send_raw(&mut self, message: Cell) -> Result<Trace, Rejected> {
        let message = Message::from_cell(message).expect("the cell is no message");
        self.deliver_first(message)?;
        Ok(self.deliver_all())
    }

    /// Deploys a contract in the basechain, by a message with an empty body, and gives its address.
    ///
    /// # Panics
    ///
    /// With the trace, if that fails. For a contract that refuses an empty body, use
    /// [`deploy_with_body`](Self::deploy_with_body).
    #[track_caller]
    pub fn deploy(
        &mut self,
        from: Address,
        code: impl ContractCode,
        storage: impl ToCell,
        value: u128,
    ) -> Address {
        self.deploy_in(0, from, code, storage, value)
    }

    /// Like [`deploy`](Self::deploy), in a workchain: 0 for the basechain, or -1 for the masterchain.
    #[track_caller]
    pub fn deploy_in(
        &mut self,
        workchain: i8,
        from: Address,
        code: impl ContractCode,
        storage: impl ToCell,
        value: u128,
    ) -> Address {
        self.deploy_by(workchain, from, code, storage, value, None::<()>)
    }

    /// Like [`deploy`](Self::deploy), by a message with this body.
    #[track_caller]
    pub fn deploy_with_body(
        &mut self,
        from: Address,
        code: impl ContractCode,
        storage: impl ToCell,
        value: u128,
        body: impl ToCell,
    ) -> Address {
        self.deploy_by(0, from, code, storage, value, Some(body))
    }

    #[track_caller]
    fn deploy_by(
        &mut self,
        workchain: i8,
        from: Address,
        code: impl ContractCode,
        storage: impl ToCell,
        value: u128,
        body: Option<impl ToCell>,
    ) -> Address {
        let (module, code, data) =
            (code.generated(), self.cell_of_code(code), cell_of(storage, "storage"));
        let address = Address::of_contract(workchain, Cell::clone(&code), data.clone());
        if let Some(module) = module {
            self.registered_at(address, &module);
        }
        let message = self.internal(from, address, value).bounce(false).state_init(code, data);
        let (trace, failure) = match body {
            Some(body) => (message.body(body).send(), "the deployment failed"),
            None => {
                (message.send(), "the deployment, which is a message with an empty body, failed")
            }
        };
        if !trace.is_ok() || self.status(address) != AccountStatus::Active {
            trace.fail(failure);
        }
        address
    }

    /// Starts an internal message that needs more settings than [`send`](Self::send) has, or that is
    /// not to be delivered yet.
    pub fn internal(&mut self, from: Address, to: Address, value: u128) -> Internal<'_> {
        Internal { chain: self, from, to, value, bounce: true, content: Content::default() }
    }

    /// Starts an external message that needs more settings than [`send_external`](Self::send_external) has.
    pub fn external(&mut self, to: Address) -> External<'_> {
        External { chain: self, to, content: Content::default() }
    }

    /// The body's cell. Traces learn the name of its op.
    #[track_caller]
    fn body_cell(&mut self, body: impl ToCell) -> Cell {
        if !self.names.knows(&body) {
            Arc::make_mut(&mut self.names).learn(&body);
        }
        cell_of(body, "message's body")
    }

    #[track_caller]
    fn state_init_cell(
        &mut self,
        to: Address,
        code: impl ContractCode,
        storage: impl ToCell,
    ) -> Cell {
        state_init(self.registered_at(to, code), cell_of(storage, "storage"))
    }
}

/// An internal message that is being put together. [`Chain::internal`] starts one.
#[derive(Debug)]
#[must_use = "a message does nothing until `send` or `queue`"]
pub struct Internal<'a> {
    chain: &'a mut Chain,
    from: Address,
    to: Address,
    value: u128,
    bounce: bool,
    content: Content,
}

impl Internal<'_> {
    /// Sets the body. The default is an empty one.
    #[track_caller]
    pub fn body(mut self, body: impl ToCell) -> Self {
        self.content.body = self.chain.body_cell(body);
        self
    }

    /// Sets whether the coins come back if the message fails. By default they do.
    pub fn bounce(self, bounce: bool) -> Self {
        Self { bounce, ..self }
    }

    /// Attaches code and storage, which deploy if the receiver's address is theirs.
    #[track_caller]
    pub fn state_init(mut self, code: impl ContractCode, storage: impl ToCell) -> Self {
        self.content.state_init = Some(self.chain.state_init_cell(self.to, code, storage));
        self
    }

    /// Sends the message, and delivers everything that is in flight.
    #[track_caller]
    #[must_use = "a contract's failure shows only in the trace; end with `.assert_ok()`"]
    pub fn send(mut self) -> Trace {
        self.put_in_flight();
        self.chain.deliver_all()
    }

    /// Sends the message, and leaves it in flight for [`Chain::deliver_next`] or [`Chain::deliver_all`].
    #[track_caller]
    pub fn queue(mut self) {
        self.put_in_flight();
    }

    /// Sends nothing, and gives the message's cell. The sender can pass that to `send_raw_message`, so
    /// it is what goes into an order to a wallet.
    #[track_caller]
    pub fn into_cell(self) -> Cell {
        self.write(coins(self.value)).expect("the message cannot be written").0
    }

    #[track_caller]
    fn put_in_flight(&mut self) {
        let Self { from, to, value, .. } = *self;
        for Address { workchain, .. } in [from, to] {
            assert!(
                self.chain.executor.has_workchain(workchain),
                "there is no workchain {workchain}"
            );
        }
        let (cell, fee) = self.write(coins(value)).expect("the message cannot be written");
        let chain = &mut *self.chain;
        if chain.users.contains(&from) {
            let (balance, cost) = (chain.balance(from), value + fee.into_inner());
            let Some(rest) = balance.checked_sub(cost) else {
                let [balance, cost] = [balance, cost].map(|nanotons| format_units(nanotons, 9));
                let user = chain.names.account(from, None);
                panic!("{user} has {balance} TON, and cannot pay {cost}; see `Chain::set_balance`");
            };
            chain.set_balance(from, rest);
        }
        chain.in_flight.push(Message::from_cell(cell).expect("it was just written"), None);
    }

    /// Gives the message as a wallet would send it, and its forward fee.
    fn write(&self, value: Tokens) -> Result<(Cell, Tokens), CellError> {
        let mut info = IntMsgInfo {
            bounce: self.bounce,
            src: self.from.into(),
            dst: self.to.into(),
            value: value.into(),
            created_lt: self.chain.blocks.message_lt(),
            created_at: self.chain.now(),
            // The fee depends on the layout, so the layout leaves room for any fee that is likely.
            fwd_fee: Tokens::new(u64::MAX.into()),
            ..IntMsgInfo::default()
        };
        let tail = self.content.write_after(&MsgInfo::Int(info.clone()))?;
        let size = size_of_trees(tail.references());
        let via_masterchain = self.from.workchain == -1 || self.to.workchain == -1;
        let fee;
        (fee, info.fwd_fee) = self.chain.executor.forward_fee(size, via_masterchain);
        let mut root = CellBuilder::new();
        (MsgInfo::Int(info), tail.as_full_slice()).store_into(&mut root, Cell::empty_context())?;
        Ok((build_cell(&root)?, fee))
    }
}

/// An external message that is being put together. [`Chain::external`] starts one.
#[derive(Debug)]
#[must_use = "a message does nothing until `send` or `start`"]
pub struct External<'a> {
    chain: &'a mut Chain,
    to: Address,
    content: Content,
}

impl External<'_> {
    /// Sets the body. The default is an empty one.
    #[track_caller]
    pub fn body(mut self, body: impl ToCell) -> Self {
        self.content.body = self.chain.body_cell(body);
        self
    }

    /// Attaches code and storage, which deploy if the receiver's address is theirs and it has coins.
    #[track_caller]
    pub fn state_init(mut self, code: impl ContractCode, storage: impl ToCell) -> Self {
        self.content.state_init = Some(self.chain.state_init_cell(self.to, code, storage));
        self
    }

    /// Delivers the message, and then everything that is in flight.
    #[track_caller]
    pub fn send(self) -> Result<Trace, Rejected> {
        self.chain.send_raw(self.write())
    }

    /// Delivers only this message, and leaves what the contract sends in flight.
    #[track_caller]
    pub fn start(self) -> Result<(), Rejected> {
        self.chain.deliver_first(Message::from_cell(self.write()).expect("it was just written"))
    }

    #[track_caller]
    fn write(&self) -> Cell {
        let info = MsgInfo::ExtIn(ExtInMsgInfo { dst: self.to.into(), ..ExtInMsgInfo::default() });
        let tail = self.content.write_after(&info);
        let cell = tail.and_then(|tail| CellBuilder::build_from((info, tail.as_full_slice())));
        cell.expect("the message cannot be written")
    }
}

/// What follows a message's header.
#[derive(Debug, Default)]
struct Content {
    state_init: Option<Cell>,
    body: Cell,
}

impl Content {
    /// The state-init goes into a reference, and so does the body if it does not fit after `header`.
    fn write_after(&self, header: &MsgInfo) -> Result<CellBuilder, CellError> {
        let mut tail = CellBuilder::new();
        self.state_init
            .clone()
            .map(|cell| (true, cell))
            .store_into(&mut tail, Cell::empty_context())?;
        let bits = header.exact_size().bits + 1 + self.body.bit_len();
        let is_inline =
            !self.body.is_exotic() && tail.has_capacity(bits, self.body.reference_count());
        tail.store_bit(!is_inline)?;
        match is_inline {
            true => tail.store_slice(self.body.as_slice()?)?,
            false => tail.store_reference(self.body.clone())?,
        }
        Ok(tail)
    }
}
