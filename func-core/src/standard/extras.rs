//! What the types of TON's own schema have beyond their generated code.

use super::block::{
    CommonMsgInfo, CommonMsgInfoRelaxed, CurrencyCollection, IntMsgInfoRelaxed, Message,
    MessageRelaxed, StateInit,
};
use crate::{Address, Cell, Either, tlb::Error};

impl StateInit {
    /// What deploys `code`, a generated `&CODE` or any cell, with `data` as its storage.
    pub fn new(code: impl Into<Cell>, data: Cell) -> Self {
        Self { code: Some(code.into()), data: Some(data), ..Self::default() }
    }

    /// The address at which it deploys. It fails as [`to_cell`](Self::to_cell) does.
    pub fn address(&self, workchain: i8) -> Result<Address, Error> {
        Ok(Address::new(workchain, self.to_cell()?.repr_hash().0))
    }
}

/// So many nanotons.
impl From<u128> for CurrencyCollection {
    fn from(grams: u128) -> Self {
        Self { grams, ..Self::default() }
    }
}

impl<X> MessageRelaxed<X> {
    /// A bounceable message with so many nanotons, and its body in a reference.
    pub fn internal(dest: Address, nanotons: u128, body: X) -> Self {
        let (ihr_disabled, bounce, value) = (true, true, nanotons.into());
        let info = IntMsgInfoRelaxed { ihr_disabled, bounce, dest, value, ..Default::default() };
        Self { info: info.into(), init: None, body: Either::Right(body) }
    }
}

/// Gives a message a default, and lets one with any body be a whole cell.
macro_rules! messages {
    ($($module:ident: $message:ident, $info:ident::$internal:ident;)*) => {$(
        /// An internal message.
        impl Default for $info {
            fn default() -> Self {
                Self::$internal(Default::default())
            }
        }

        impl<X: Default> Default for $message<X> {
            fn default() -> Self {
                Self { info: $info::default(), init: None, body: Either::default() }
            }
        }

        mod $module {
            use crate::tlb::{__private as tlb, Error};

            /// TL-B's `Message Any`. The macro below names a type in errors as it is written.
            type $message = super::$message<crate::Slice>;

            impl tlb::Plain for $message {
                fn read(reader: &mut tlb::Reader<'_>) -> Result<Self, Error> {
                    tlb::Applied::read(reader, (tlb::argument(&tlb::Rest),))
                }

                fn write(&self, writer: &mut tlb::Writer<'_>) -> Result<(), Error> {
                    tlb::Applied::write(self, writer, (tlb::argument(&tlb::Rest),))
                }
            }

            crate::__cell_type!($message, &[Self::CONSTRUCTOR], { _ => Self::CONSTRUCTOR });

            #[cfg(feature = "proptest")]
            impl tlb::Arbitrary for $message {
                type Parameters = ();
                type Strategy = crate::tlb::layouts::Values<Self>;

                fn arbitrary_with((): ()) -> Self::Strategy {
                    Self::Strategy::named(crate::standard::block::__TYPES, stringify!($message))
                }
            }
        }
    )*};
}

messages! {
    delivered: Message, CommonMsgInfo::IntMsgInfo;
    relaxed: MessageRelaxed, CommonMsgInfoRelaxed::IntMsgInfoRelaxed;
}
