//! The messages and get-methods of TON's token standards, and the types of TON's own schema.
//!
//! They are what `include_tlb!` would make of our schemas for them, generated ahead so that they need
//! no macro.

mod bounced;
mod extras;

/// `cargo test -p func-build --test standard` checks these against the schemas beside this file.
mod generated {
    include!("generated/block.rs");
    include!("generated/jetton.rs");
    include!("generated/nft.rs");
}

pub use bounced::Bounced;

pub mod block {
    //! The types of TON's own schema that any schema can use without defining them.
    //!
    //! An `OutList` is a `Vec` of [`OutAction`]s, first to last.

    pub use super::generated::block::*;
}

pub mod jetton {
    //! Jettons, by the standards TEP-74 and TEP-89.
    //!
    //! ```
    //! use func_runtime::{Comment, standard::jetton};
    //!
    //! let sent = jetton::TransferNotification {
    //!     amount: 30,
    //!     forward_payload: "order 17".into(),
    //!     ..Default::default()
    //! };
    //! let note = jetton::TransferNotification::read(&sent.to_cell()?)?.expect("it has this op");
    //! assert_eq!(Comment::read(&note.forward_payload.into_cell())?, Some("order 17".into()));
    //! # Ok::<(), func_runtime::tlb::Error>(())
    //! ```

    pub use super::generated::jetton::*;
}

pub mod nft {
    //! NFT items and collections, by the standards TEP-62 and TEP-66.

    pub use super::generated::nft::*;
}
