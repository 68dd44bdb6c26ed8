//! Stands for a program in production: it prints what `gate` makes of 1.

fn main() {
    println!("{}", func_mutation_fixture::next(1).unwrap());
}
