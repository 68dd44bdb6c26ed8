//! Wallets, orders and history, as a program uses them.

mod recorded;
