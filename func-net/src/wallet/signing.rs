//! From messages to a signed order, and all that is refused on the way.

use super::{Order, SignError, Wallet, check_network, version::Header};
use crate::{AccountState, AsyncNode, Cursor, Message, Network, NodeError, node::check_code};
use func_core::{Boc, Cell, OutMessage, pack_message, standard::block::ExtInMsgInfo, tlb};
use tycho_crypto::ed25519::PublicKey;

/// Without this flag, a send that fails undoes the wallet's new seqno. The order would then run again
/// and again, and be charged each time. Wallet v5 insists on it.
const SKIP_FAILED_SEND: u8 = 2;
/// Among the other flags is the one that deletes the wallet, after which its old orders could run again.
const ALLOWED_FLAGS: u8 = OutMessage::FEES_ON_TOP | SKIP_FAILED_SEND | OutMessage::WHOLE_BALANCE;
/// What nodes allow an external message.
const MOST_BYTES: usize = 65_535;
const MOST_DEPTH: u16 = 512;

impl Wallet {
    /// The external message for this turn and expiry, made without a node. At seqno 0 it deploys the wallet.
    ///
    /// The same arguments give the same message, so two equal payments for one turn cannot be told apart.
    /// [`sign`](Self::sign) makes each order unique.
    pub fn sign_offline(
        &self,
        seqno: u32,
        valid_until: u32,
        messages: impl IntoIterator<Item = OutMessage>,
    ) -> Result<Message, SignError> {
        let header = Header { wallet_id: self.id(), valid_until, seqno };
        self.external(header, &self.cells_of(&Vec::from_iter(messages), 0)?)
    }

    pub(super) async fn sign_next(
        &self,
        node: &impl AsyncNode,
        messages: &[OutMessage],
    ) -> Result<Order, SignError> {
        // Without a nonce, two threads that make the same payment in the same second would sign the
        // same bytes. Both would see them run, and only one payment would be made.
        let nonce = getrandom::u64().map_err(|error| SignError::Signer(error.to_string()))?;
        let cells = self.cells_of(messages, nonce)?;
        check_network(node, self.network).await?;

        // The seqno, the time and the place in the history must all be of one state.
        let account = node.account(&self.address()).await?;
        let seqno = match &account.state {
            AccountState::NotDeployed => 0,
            AccountState::Frozen => return Err(NodeError::NotActive(account.address).into()),
            AccountState::Active { data, .. } => {
                check_code(node, &account, &self.version.code()).await?;
                self.version.seqno_in(data).map_err(|error| NodeError::Layout(error.into()))?
            }
        };
        let priced = messages.iter().filter(|it| it.send_mode() & OutMessage::WHOLE_BALANCE == 0);
        let needed = priced.fold(0u128, |sum, it| sum.saturating_add(it.value()));
        if account.balance == 0 || account.balance < needed {
            let (wallet, balance) = (self.deposit_address(), account.balance);
            return Err(SignError::TooFewCoins { wallet, balance, needed });
        }

        let valid_until = account.time.saturating_add(self.lifetime);
        Ok(Order {
            message: self.external(Header { wallet_id: self.id(), valid_until, seqno }, &cells)?,
            wallet: account.address,
            version: self.version,
            network: self.network,
            seqno,
            valid_until,
            message_count: u8::try_from(cells.len()).expect("no wallet takes more than 255"),
            signed_after: Cursor::after(&account),
        })
    }

    /// Each message's mode and cell.
    fn cells_of(&self, messages: &[OutMessage], nonce: u64) -> Result<Vec<(u8, Cell)>, SignError> {
        if messages.len() > self.version.most_messages() {
            return Err(SignError::TooManyMessages {
                count: messages.len(),
                version: self.version,
            });
        }
        let cell_of = |(index, message): (usize, &OutMessage)| {
            let mode = message.send_mode();
            if message.to().is_testnet() && self.network == Network::Mainnet {
                return Err(SignError::TestnetAddress(message.to()));
            }
            if mode & !ALLOWED_FLAGS != 0 {
                return Err(SignError::Mode { index, mode });
            }
            let cell = message.to_cell_with_nonce(nonce);
            Ok((
                mode | SKIP_FAILED_SEND,
                cell.map_err(|cause| SignError::Unwritable { index, cause })?,
            ))
        };
        messages.iter().enumerate().map(cell_of).collect()
    }

    fn external(&self, header: Header, messages: &[(u8, Cell)]) -> Result<Message, SignError> {
        // From here on, a cell can fail only by being too deep.
        let fields =
            self.version.signed_fields(header, messages).map_err(|_| SignError::TooLarge)?;
        let pack = |signature| -> Result<Message, tlb::Error> {
            let body = self.version.signature_at().join(&fields, signature);
            let info = ExtInMsgInfo { dest: self.address(), ..Default::default() }.to_cell()?;
            let state_init = (header.seqno == 0).then(|| self.state_init());
            let cell =
                pack_message(&info, state_init, body.expect("the fields leave room for it"))?;
            Ok(Message::from_cell(cell)?)
        };
        let message = pack(self.signature_of(&fields)?).map_err(|_| SignError::TooLarge)?;
        if message.cell.repr_depth() >= MOST_DEPTH || Boc::encode(&message.cell).len() > MOST_BYTES
        {
            return Err(SignError::TooLarge);
        }
        Ok(message)
    }

    fn signature_of(&self, fields: &Cell) -> Result<[u8; 64], SignError> {
        let hash = &fields.repr_hash().0;
        let signature =
            self.signer.sign_hash(hash).map_err(|it| SignError::Signer(it.to_string()))?;
        match PublicKey::from_bytes(self.public_key)
            .is_some_and(|it| it.verify_raw(hash, &signature))
        {
            true => Ok(signature),
            false => Err(SignError::Signer("the signature is not that of its public key".into())),
        }
    }
}
