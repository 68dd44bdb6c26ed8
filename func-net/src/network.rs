//! Which of TON's networks.

use std::fmt;

/// One of TON's networks.
#[derive(Clone, Copy, Debug, Eq)]
pub enum Network {
    /// The main network, whose coins are real. A new sandbox `Chain` has its configuration.
    Mainnet,
    /// The public test network.
    Testnet,
    /// A private network, with this id in parameter 19 of its configuration.
    Other(i32),
}

impl Network {
    /// The network with this id in parameter 19 of its configuration.
    pub fn from_global_id(id: i32) -> Self {
        let mut public = [Self::Mainnet, Self::Testnet].into_iter();
        public.find(|it| it.global_id() == id).unwrap_or(Self::Other(id))
    }

    /// Its id: −239 for the main network, and −3 for the test network.
    pub const fn global_id(self) -> i32 {
        match self {
            Self::Mainnet => -239,
            Self::Testnet => -3,
            Self::Other(id) => id,
        }
    }
}

/// Two are equal if their ids are.
impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        self.global_id() == other.global_id()
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::from_global_id(self.global_id()) {
            Self::Mainnet => f.write_str("the main network"),
            Self::Testnet => f.write_str("the test network"),
            Self::Other(id) => write!(f, "the network {id}"),
        }
    }
}
