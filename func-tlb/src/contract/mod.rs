//! A schema beside the contract that it describes.
//!
//! A schema is documentation that no compiler reads, so it drifts from the code. The FunC compiler
//! finds what the code really does: the fields that it loads from its storage, the width of the op
//! code that it reads, and its constants. Given
//!
//! ```text
//! const op::mint = 21;                         mint#15 to:MsgAddress = InternalMsgBody;
//! int op = body~load_uint(32);                 _ supply:uint64 admin:MsgAddress = Storage;
//! int supply = data~load_coins();
//! ```
//!
//! `tags` warns that `#15` is 8 bits where the code reads 32, and `storage` reports that `supply` is
//! loaded as `Coins`. `messages` compares `mint` with its handler in the same way, which is that of
//! `comparison`. Without a schema, `inferred` makes one from what the code loads.
//! `bodies` lists the messages of both.

mod bodies;
mod comparison;
mod inferred;
mod messages;
mod names;
mod omitted;
mod pieces;
mod storage;
mod tags;

pub use bodies::{Body, Source, bodies};
pub use messages::check_messages;
pub(crate) use omitted::OmittedTags;
pub use omitted::TagRule;
pub use storage::{StorageCheck, check_storage, misspelt_storage};
pub use tags::check_tags;
