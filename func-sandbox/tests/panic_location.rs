//! A failure points at the test's own line. This is alone in its binary, since it sets the panic hook.

use func_sandbox::{Address, Chain, ton};
use std::{panic, sync::mpsc};

#[test]
fn failures_point_at_the_callers_line() {
    type Failure = fn(&mut Chain, Address);
    let failures: [(u32, Failure); 5] = [
        (line!(), |chain, user| _ = chain.send(user, Address::default(), 1, ()).assert_ok()),
        (line!(), |chain, user| _ = chain.send(user, user, ton("1"), ()).assert_exit(user, 7)),
        (line!(), |chain, user| _ = chain.send(user, user, ton("9000000"), ())),
        (line!(), |chain, user| _ = chain.deploy(user, func_sandbox::Cell::default(), (), 0)),
        (line!(), |chain, _| _ = chain.tick(Address::default())),
    ];
    let (sender, locations) = mpsc::channel();
    panic::set_hook(Box::new(move |info| {
        _ = sender.send(info.location().map(|at| (at.file().to_owned(), at.line())));
    }));
    for (_, failure) in failures {
        _ = panic::catch_unwind(|| {
            let mut chain = Chain::new();
            let user = chain.user("alice");
            failure(&mut chain, user);
        });
    }
    drop(panic::take_hook());
    let expected = failures.map(|(line, _)| Some((file!().to_owned(), line)));
    assert_eq!(Vec::from_iter(locations), expected);
}
