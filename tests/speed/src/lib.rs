//! The contracts of the benchmarks, which are in `benches/sandbox`.

func_runtime::include_built!("lines");
func_runtime::include_built!("registry");
func_runtime::include_built!("relay");
