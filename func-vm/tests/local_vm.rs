//! How `LocalVm` explains a failure. The code is given as TVM's bytes, without a method dispatcher.

use func_runtime::{tycho_types::dict::Dict, *};

const DROP: &[u8] = &[0x30];
const PUSHNULL: &[u8] = &[0x6d];
const SWAP: &[u8] = &[0x01];
const CTOS: &[u8] = &[0xd0];
const RETALT: &[u8] = &[0xdb, 0x31];
const GLOBALID: &[u8] = &[0xf8, 0x35];
const GETGASFEE: &[u8] = &[0xf8, 0x36];
const CONFIGOPTPARAM: &[u8] = &[0xf8, 0x33];
/// `0 PUSHINT  x{} PUSHSLICE  0 RUNVM  DROP`: runs an empty child VM.
const RUN_CHILD: &[u8] = &[0x70, 0x8b, 0x08, 0xdb, 0x40, 0x00, 0x30];

fn int(number: u8) -> [u8; 2] {
    [0x80, number]
}

fn throw(code: u8) -> [u8; 2] {
    [0xf2, code]
}

/// Runs `body`, and `handler` if that throws.
fn try_catch(body: &[&[u8]], handler: &[&[u8]]) -> Vec<u8> {
    let block = |code: Vec<u8>| [vec![0x90 + code.len() as u8], code].concat();
    [block(body.concat()), block(handler.concat()), vec![0xf2, 0xff]].concat()
}

/// A contract that drops the method's id, and then runs these instructions.
fn vm(instructions: &[&[u8]]) -> LocalVm {
    let bytes = [DROP, &instructions.concat()].concat();
    let code = CellBuilder::from_raw_data(&bytes, bytes.len() as u16 * 8).unwrap();
    LocalVm::new(code.build().unwrap(), Cell::default())
}

/// As generated for `int get() method_id`.
fn get() -> Call<u32> {
    __private::call("get", 1, 1, |_| {}, |results| results.take(""))
}

fn failure<T: std::fmt::Debug>(vm: LocalVm, call: Call<T>) -> (i32, Option<Missing>) {
    match vm.call(call) {
        Err(Error::Exit { code, missing, .. }) => (code, missing),
        other => panic!("{other:?}"),
    }
}

#[test]
fn an_uncaught_0_or_1_is_an_error_in_a_generated_method() {
    for code in [0, 1] {
        let (thrown, expected) = (throw(code), (code.into(), None));
        assert_eq!(failure(vm(&[&thrown]), get()), expected);
        assert_eq!(failure(vm(&[RUN_CHILD, &thrown]), get()), expected);
        assert_eq!(failure(vm(&[&try_catch(&[&throw(5)], &[&thrown])]), get()), expected);

        let caught = try_catch(&[&thrown], &[DROP, DROP, &int(7)]);
        assert_eq!(vm(&[&caught]).call(get()), Ok(7));

        let untyped = vm(&[&thrown]).run(Call::with_id(1, [])).unwrap();
        assert_eq!((untyped.value, untyped.exit_code), (vec![0.into()], code.into()));
    }
    let returned = vm(&[&int(7), RETALT]).run(get()).unwrap();
    assert_eq!((returned.value, returned.exit_code), (7, 1));
}

#[test]
fn a_missing_library_is_named() {
    let library = library_cell([0xab; 32]);
    let error = LocalVm::new(library.clone(), Cell::default()).call(get()).unwrap_err();
    let hash = "ab".repeat(32);
    assert_eq!(
        error.to_string(),
        format!(
            "`get` failed with exit code 9: the library {hash} is missing; \
             pass it to `LocalVm::library` or `Chain::add_library`"
        )
    );

    let call = || Call::with_id(1, [library.clone().into()]);
    let named = (9, Some(Missing::Library([0xab; 32])));
    assert_eq!(failure(vm(&[CTOS]), call()), named);
    assert_eq!(failure(vm(&[RUN_CHILD, CTOS]), call()), named);
    // `c4 PUSH  CTOS  8 LDU` reads past the end of the data, which is no fault of the library.
    let read_data = try_catch(&[CTOS], &[&[0xed, 0x44, 0xd0, 0xd3, 0x07]]);
    assert_eq!(failure(vm(&[&read_data]), call()), (9, None));
    assert_eq!(failure(vm(&[&try_catch(&[CTOS], &[&throw(40)])]), call()), (40, None));
}

#[test]
fn missing_configuration_is_named_only_where_it_is_the_cause() {
    let mut other_parameter = Dict::<u32, Cell>::new();
    other_parameter.set(100, Cell::default()).unwrap();
    let other_parameter = other_parameter.into_root().unwrap();
    let param_18 = &[&int(18), CONFIGOPTPARAM].concat();
    for (code, missing) in [
        (&[GLOBALID][..], Some(Missing::Config)),
        (&[&int(1), &int(0), GETGASFEE], Some(Missing::Config)),
        (&[param_18, CTOS], Some(Missing::ConfigParam(18))),
        (&[param_18, &int(20), CONFIGOPTPARAM, SWAP, CTOS], Some(Missing::ConfigParam(18))),
        (&[PUSHNULL, &int(0), GETGASFEE], None),
        (&[param_18, PUSHNULL, CTOS], None),
    ] {
        assert_eq!(failure(vm(code), get()), (7, missing), "{code:x?}");
        assert_eq!(failure(vm(code).config(other_parameter.clone()), get()), (7, missing));
    }
    assert_eq!(
        vm(&[param_18, CTOS]).call(get()).unwrap_err().to_string(),
        "`get` failed with exit code 7: parameter 18 of the configuration is missing; \
         pass it to `LocalVm::config` or `Chain::set_config`"
    );
}
