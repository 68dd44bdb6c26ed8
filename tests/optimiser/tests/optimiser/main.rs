//! Each test builds a program twice, and expects the optimised code to do what the default code does.

mod asm;
mod constants;
mod coverage;
mod drawbacks;
mod exceptions;
mod fields;
mod frozen;
mod generated;
mod holding_back;
mod options;
mod promise;
mod source_map;
mod transactions;
mod upgrades;

use func_compiler::{Compiler, Contract, Edition};
use func_runtime::{Address, Boc, Call, Cell, CellBuilder, Error, Value};
use func_sandbox::{Chain, ton};

/// What a get-method returns, or its exit code.
type Answer = Result<Vec<Value>, i32>;

fn compiler(source: &str) -> Compiler {
    let mut compiler = Compiler::new();
    compiler.text("test.fc", source).stdlib(true).optimize(Edition::First);
    compiler
}

fn second_edition(source: &str) -> Compiler {
    compiler(source).optimize(Edition::Second).clone()
}

#[track_caller]
fn built(compiler: &Compiler) -> Contract {
    let compilation = compiler.compile();
    let rendered = compilation.diagnostics.iter().map(|it| it.render(&compilation.sources));
    let rendered: String = rendered.collect();
    compilation.contract.unwrap_or_else(|| panic!("{rendered}"))
}

fn code_of(contract: &Contract) -> Cell {
    Boc::decode(contract.boc()).unwrap()
}

fn cell(fields: impl func_runtime::tycho_types::cell::Store) -> Cell {
    CellBuilder::build_from(fields).unwrap()
}

fn ints(numbers: &[i64]) -> Vec<Value> {
    numbers.iter().map(|&number| number.into()).collect()
}

/// The default and the optimised build, at the same address of two chains.
struct Twins {
    chains: [Chain; 2],
    address: Address,
    optimised: Contract,
    /// Edition 2's build, which must behave alike whatever edition the test is about.
    second: Chain,
}

impl Twins {
    #[track_caller]
    fn new(source: &str) -> Self {
        Self::of(&compiler(source))
    }

    #[track_caller]
    fn of(compiler: &Compiler) -> Self {
        let optimised = built(compiler);
        let address = Address::of_contract(-1, Cell::default(), Cell::default());
        let second = built(compiler.clone().optimize(Edition::Second));
        let builds = [optimised.default_build().unwrap(), &optimised, &second];
        let [default, own, second] = builds.map(|contract| {
            let mut chain = Chain::new();
            chain.set_account(address, code_of(contract), (), ton("1000"));
            chain
        });
        Self { chains: [default, own], address, optimised, second }
    }

    /// Does the same on both chains, and gives the outcome that they must share.
    #[track_caller]
    fn both<T: PartialEq + std::fmt::Debug>(
        &mut self,
        act: impl Fn(&mut Chain, Address) -> T,
    ) -> T {
        let [default, optimised] = self.chains.each_mut().map(|chain| act(chain, self.address));
        assert_eq!(optimised, default, "the optimised build differs:\n{}", self.optimised.fift());
        assert_eq!(act(&mut self.second, self.address), default, "edition 2 differs");
        default
    }

    #[track_caller]
    fn call(&mut self, method: &str, arguments: &[Value]) -> Answer {
        self.both(|chain, address| {
            let answer = chain.get(address, Call::named(method, arguments.to_vec()));
            answer.map_err(|error| match error {
                Error::Exit { code, .. } => code,
                other => panic!("{other}"),
            })
        })
    }

    /// The functions that keep their default code, in the order of their notes.
    fn conservative(&self) -> Vec<&str> {
        let notes = self.optimised.optimization().unwrap().notes.iter();
        notes.filter_map(|note| Some(note.message.strip_prefix('`')?.split_once('`')?.0)).collect()
    }
}
