//! Names, folders, `-list-peripherals` and `-describe`.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};

use serde_json::{Value, json};

use crate::support::{Running, Scratch, X16PORT};
use crate::{GATE, calls, with_gate};

fn with_folders() -> Scratch {
    let scratch = Scratch::new();
    for (folder, name) in [("parts/logic", "gate"), ("more", "gate"), ("more", "uart"), (".", "stray")] {
        scratch.write(&format!("{folder}/readme.txt"), "");
        let build = format!("-DBUILD=\"{folder}\"");
        scratch.c_library(&format!("{folder}/{DLL_PREFIX}{name}{DLL_SUFFIX}"), GATE, &[&build]);
    }
    scratch.bare_rom("rom.bin", "");
    scratch
}

#[test]
fn a_name_is_looked_up_in_the_bundle_then_the_flags_then_the_variable() {
    let scratch = with_folders();
    let run = |path: &str, arguments: &[&str]| {
        let mut command = scratch.command(X16PORT);
        Running::start(
            command
                .env("X16PORT_PERIPHERAL_PATH", path)
                .args(["-headless", "-rom", "rom.bin"])
                .args(arguments),
        )
        .finish()
    };
    assert_eq!(calls(&run("more", &["-user-peripheral", "GATE"]))[0], "init more");
    assert_eq!(
        calls(&run("more", &["-user-peripheral", "gate", "-peripheral-dir", "parts"]))[0],
        "init parts/logic"
    );
    let file_name = format!("{DLL_PREFIX}gate{DLL_SUFFIX}");
    assert_eq!(calls(&run("more", &["-user-peripheral", &file_name]))[0], "init more");
    assert_eq!(calls(&run("more", &["-user-peripheral", "uart"]).expect_status(0)), [""; 0]);
    for path in ["", "more:", ":"] {
        assert_eq!(calls(&run(path, &["-user-peripheral", "stray"]).expect_status(2)), [""; 0]);
    }
    run("", &["-user-peripheral", "uarts"]).expect_status(2).expect_in_stderr("did you mean uart?");
    run("", &["-peripheral-dir", "absent"]).expect_status(2).expect_in_stderr("absent is no folder");
}

#[test]
fn the_list_has_both_kinds() {
    let outcome = with_folders()
        .run(&["-list-peripherals", "-peripheral-dir", "parts"])
        .expect_status(0)
        .expect_stderr_lines(0);
    let text = outcome.stdout_text();
    let names: Vec<_> = text.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!((names[0], names[names.len() - 1]), ("uart", "gate"));
}

#[test]
fn describe_prints_pins_and_options_and_starts_nothing() {
    let outcome = with_gate(&[]).run(&["-describe", "gate.so"]).expect_status(0).expect_stderr_lines(0);
    outcome
        .expect_in_stdout("a  input     PA0 (pin 3)  The input")
        .expect_in_stdout("In ns (an integer from 0 to 1000000; default 0)");
}

#[test]
fn the_json_schema_accepts_and_refuses_what_the_emulator_does() {
    let schema: Value =
        serde_json::from_slice(&with_gate(&[]).run(&["-describe", "gate.so", "-json"]).stdout).unwrap();
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("gate.json", schema).unwrap();
    let index = compiler.compile("gate.json", &mut schemas).unwrap();
    let is_valid = |options: Value| schemas.validate(&options, index).is_ok();
    assert!(is_valid(json!({"a": "pb3", "y": 25, "invert": true, "style": "open-drain", "delay": 5})));
    for bad in [
        json!({"a": "PC0"}),
        json!({"y": 10}),
        json!({"delay": -1}),
        json!({"style": "x"}),
        json!({"colour": 1}),
    ] {
        assert!(!is_valid(bad));
    }
}
