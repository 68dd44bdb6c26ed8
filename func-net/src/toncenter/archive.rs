//! The past of the chain, from toncenter's routes.
