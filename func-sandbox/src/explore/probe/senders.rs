//! Who sends messages, which are the columns of the table.

use crate::{
    AccountStatus, Address, Cell, Chain,
    explore::{
        body::{hash_of, number_of},
        play::State,
        watch::Insider,
    },
};
use func_core::tlb::layouts::{Data, Record};
use std::collections::BTreeSet;

/// A storage may hold thousands of addresses, of which most are alike.
const MOST_SENDERS: usize = 16;
const MOST_OF_ONE_FIELD: usize = 4;

pub(super) struct Sender {
    pub(super) address: Address,
    pub(super) name: String,
    /// Whether it is worth a column only if it fares otherwise than the stranger.
    pub(super) is_doubtful: bool,
}

/// The strangers come first: the one in the basechain, and then the one in the masterchain.
pub(super) struct Senders {
    pub(super) list: Vec<Sender>,
    /// An account that sends nothing, for bodies to name.
    pub(super) bystander: Address,
    /// The addresses that were found, and are not tried.
    pub(super) left_out: BTreeSet<Address>,
    /// What the storage's layout shows, with the name of each one's field.
    fields: Vec<(&'static str, Insider)>,
}

impl Senders {
    pub(super) const STRANGER: usize = 0;
    pub(super) const MASTERCHAIN_STRANGER: usize = 1;
    /// How many strangers there are.
    pub(super) const STRANGERS: usize = 2;
    pub(super) const ITSELF: usize = 2;

    /// Adds the strangers' accounts to the chain.
    pub(super) fn new(chain: &mut Chain, contract: Address) -> Self {
        // A test may well have a user called "stranger" who is none, so these get other addresses.
        let mut newcomer = |workchain, name: &str| {
            let address = chain.user_in(workchain, &format!("\0{name} to {contract}"));
            chain.set_name(address, name);
            Sender { address, name: name.to_owned(), is_doubtful: workchain != 0 }
        };
        let itself = Sender { address: contract, name: "itself".to_owned(), is_doubtful: false };
        Self {
            list: vec![newcomer(0, "stranger"), newcomer(-1, "masterchain stranger"), itself],
            bystander: newcomer(0, "bystander").address,
            left_out: BTreeSet::new(),
            fields: Vec::new(),
        }
    }

    /// Adds the addresses that the storage's layout shows. The others are found when code reads them.
    pub(super) fn add_stored(&mut self, chain: &Chain, storage: &Cell) {
        let code = chain.code(self.list[Self::ITSELF].address);
        let layout = chain.names.layouts(code.as_ref()).and_then(|it| it.storage.as_ref());
        let record =
            layout.and_then(|it| it.read(storage).or_else(|_| it.read_shallow(storage)).ok());
        for (name, value) in record.iter().flat_map(|record| &record.fields) {
            self.note_field(name, value);
        }
        for (_, insider) in self.fields.clone() {
            if let Insider::Address(_) = insider {
                self.add(chain, insider);
            }
        }
    }

    fn note_field(&mut self, name: &'static str, value: &Data) {
        match value {
            Data::Record(Record { fields, .. }) => {
                fields.iter().for_each(|(name, it)| self.note_field(name, it))
            }
            Data::Optional(Some(inner)) => self.note_field(name, inner),
            _ => {
                let mut found = Vec::new();
                value.visit(&mut |data| match data {
                    Data::Address(address) => found.extend(address.map(Insider::Address)),
                    Data::Integer(number) => found.extend(hash_of(number).map(Insider::Hash)),
                    _ => {}
                });
                for insider in found.split_off(found.len().min(MOST_OF_ONE_FIELD)) {
                    if let Insider::Address(address) = insider {
                        self.left_out.insert(address);
                    }
                }
                self.fields.extend(found.into_iter().map(|insider| (name, insider)));
            }
        }
    }

    pub(super) fn add(&mut self, chain: &Chain, insider: Insider) {
        let field = self.fields.iter().find(|(_, known)| *known == insider).map(|&(name, _)| name);
        let addresses = match insider {
            Insider::Address(address) => vec![address],
            // The same code and data have the same hash in each workchain.
            Insider::Hash(hash) => vec![Address::new(0, hash), Address::new(-1, hash)],
        };
        // Of two twins, the one that has an account goes by the plain name.
        let exists = |it: &&Address| chain.status(**it) != AccountStatus::NotExists;
        let existing = addresses.iter().find(exists).copied();
        for &address in &addresses {
            // Nobody can send from an address such as all zeros, which is how an admin is given up.
            let could_be_real =
                || hash_of(&number_of(&address.hash)).is_some() || chain.code(address).is_some();
            if self.index_of(address).is_some()
                || !chain.executor.has_workchain(address.workchain)
                || !could_be_real()
            {
                continue;
            }
            if self.list.len() == MOST_SENDERS {
                self.left_out.insert(address);
                continue;
            }
            let named = existing.unwrap_or(if field.is_some() { addresses[0] } else { address });
            let account = chain.names.account(named, chain.code(named).as_ref());
            let is_one_of_many =
                |field| self.fields.iter().filter(|(name, _)| *name == field).count() > 1;
            let name = match field {
                Some(field) if is_one_of_many(field) => format!("{field}: {account}"),
                Some(field) => field.to_owned(),
                None => account,
            };
            let name = match address.workchain {
                _ if address == named => name,
                0 => format!("basechain {name}"),
                _ => format!("masterchain {name}"),
            };
            self.left_out.remove(&address);
            self.list.push(Sender { address, name, is_doubtful: addresses.len() > 1 });
        }
    }

    pub(super) fn index_of(&self, address: Address) -> Option<usize> {
        self.list.iter().position(|sender| sender.address == address)
    }

    pub(super) fn is_stranger(&self, address: Address) -> bool {
        self.index_of(address).is_some_and(|index| index < Self::STRANGERS)
    }

    /// Whether the last message is an insider's that names a stranger, who is then none any more.
    pub(super) fn gives_stranger_a_role(&self, state: &State) -> bool {
        let is_strangers =
            |hash| self.list[..Self::STRANGERS].iter().any(|it| it.address.hash == hash);
        !self.is_stranger(state.round.drafts[0].from)
            && state
                .sight
                .inputs
                .iter()
                .any(|input| hash_of(&input.number).is_some_and(is_strangers))
    }

    /// The nanotons that the strangers have together.
    pub(super) fn strangers_coins(&self, chain: &Chain) -> u128 {
        self.list[..Self::STRANGERS].iter().map(|it| chain.balance(it.address)).sum()
    }
}
