//! Both toncenter clients against the sandbox's server.

use crate::*;
use func_runtime::{AsyncNode, Config, Cursor, Toncenter, node::Blocking};
use func_sandbox::Server;

fn serve(it: &World) -> Server {
    it.node.chain().add_library(&servant::CODE);
    it.node.serve("127.0.0.1:0").unwrap()
}

async fn whole_life(it: &World, net: &(impl AsyncNode + Sync)) {
    let code = servant::CODE.library_cell();
    let address = it.wallet.deploy_async(net, code, number(3), ton("1")).await.unwrap();
    net.verify(&address, &servant::CODE).await.unwrap();
    assert_eq!(net.storage(&address).await, Ok(number(3)));
    assert_eq!(net.call(&address, servant::number()).await, Ok(3));
    assert_eq!(net.config().await, Ok(Config::mainnet().cell()));

    let messages =
        [OutMessage::new(address, ton("1")).body("hi"), OutMessage::new(EMPTY, ton("1"))];
    let failure = failure(it.wallet.send_async(net, messages).await);
    assert_eq!((failure.hop.address, failure.receipt.transactions().len()), (EMPTY, 4));

    let (mut history, mut comments) = (net.history(&address, Cursor::START), Vec::new());
    while let Some(transaction) = history.next().await {
        comments.push(transaction.unwrap().message.unwrap().comment());
    }
    assert_eq!(comments, [None, Some("hi".into())]);
}

#[test]
fn the_blocking_client_lives_a_contracts_life_within_the_servers_rate() {
    let it = World::v5();
    let server = serve(&it);
    server.set_rate_limit(20);
    let net = Toncenter::new(server.url()).requests_per_second(10).retries(0);
    assert!(poll_once(whole_life(&it, &Blocking(net))).is_ready());
}

#[cfg(feature = "async")]
#[test]
fn so_does_the_async_client_on_a_spawned_task() {
    let it = World::v5();
    let server = serve(&it);
    let net = func_runtime::AsyncToncenter::new(server.url());
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(runtime.spawn(async move { whole_life(&it, &net).await })).unwrap();
}
