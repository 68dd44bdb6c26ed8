//! What is refused before anything is signed or sent.

use crate::*;
use func_runtime::{NodeError, Signer, SignerError, wallet::SignError};

#[test]
fn a_message_bounces_unless_it_deploys_or_its_address_says_not_to() {
    let plain = || OutMessage::new(EMPTY, 1);
    assert!(plain().bounces());
    assert!(!plain().state_init(&servant::CODE, ()).bounces());
    assert!(plain().bounce(true).state_init(&servant::CODE, ()).bounces());
    assert!(!OutMessage::new(EMPTY.friendly().bounceable(false), 1).bounces());
}

#[test]
fn what_cannot_succeed_is_not_signed() {
    let it = World::new(Version::V4R2);
    let error = |messages: &[OutMessage]| it.wallet.sign(&it.node, messages.to_vec()).unwrap_err();
    let for_tests = it.shop.friendly().testnet(true);
    assert_eq!(error(&[OutMessage::new(for_tests, 1)]), SignError::TestnetAddress(for_tests));
    assert!(matches!(
        error(&vec![it.payment("1"); 5]),
        SignError::TooManyMessages { count: 5, .. }
    ));
    assert!(matches!(error(&[it.payment("60"), it.payment("60")]), SignError::TooFewCoins { .. }));
    assert_eq!(error(&[it.payment("1").mode(160)]), SignError::Mode { index: 0, mode: 160 });
    let too_much = OutMessage::new(it.shop, u128::MAX);
    assert!(matches!(error(&[it.payment("1"), too_much]), SignError::Unwritable { index: 1, .. }));

    let long = String::from_iter((0..14_000).map(|number| number.to_string()));
    let deep = (0..600).fold(Cell::default(), |inner, _| CellBuilder::build_from(inner).unwrap());
    assert_eq!(
        error(&[it.payment("1").body(&*long), it.payment("1").body(&long[1..])]),
        SignError::TooLarge
    );
    assert_eq!(error(&[it.payment("1").body(deep)]), SignError::TooLarge);
}

#[test]
fn another_network_is_refused_and_is_no_verdict_on_an_order() {
    let it = World::new(Version::V4R2);
    let order = it.wallet.sign(&it.node, [it.payment("1")]).unwrap();
    it.node.chain().set_config(func_sandbox::Config::testnet()).unwrap();
    let other = NodeError::OtherNetwork { expected: Network::Mainnet, found: Network::Testnet };
    assert_eq!(it.wallet.sign(&it.node, []), Err(SignError::Node(other.clone())));
    assert!(it.wallet.deploy(&it.node, &servant::CODE, number(0), 1).is_err());
    let Err(SendError::Unknown(pending)) = order.submit(&it.node) else { panic!() };
    assert_eq!(pending.cause, Some(other));
    assert_eq!(it.income(), [0; 0]);
}

#[test]
fn a_key_can_live_elsewhere_and_its_signature_is_checked() {
    struct Remote(&'static str);
    impl Signer for Remote {
        fn public_key(&self) -> [u8; 32] {
            Key::from_name("payer").public()
        }
        fn sign_hash(&self, hash: &[u8; 32]) -> Result<[u8; 64], SignerError> {
            match self.0 {
                "" => Err("the device is locked".into()),
                name => Ok(Key::from_name(name).sign_bytes(hash)),
            }
        }
    }
    let it = World::v5();
    let pay = |name| Wallet::v5(Remote(name), Network::Mainnet).send(&it.node, [it.payment("1")]);
    assert_eq!(
        pay("").unwrap_err().to_string(),
        "nothing was paid: cannot sign: the device is locked"
    );
    assert!(pay("other").unwrap_err().to_string().contains("not that of its public key"));
    pay("payer").unwrap();
}

#[test]
fn a_key_signs_at_either_end_of_a_body() {
    let (key, order) = (Key::from_name("payer"), number(7));
    let (front, back) = (key.signed(&order), key.signed_at_end(&order));
    assert_eq!(front.data(), [&key.sign(&order)[..], order.data()].concat());
    assert_eq!(back.data(), [order.data(), &key.sign(&order)[..]].concat());
}
