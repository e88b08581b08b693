//! A library that cannot run is reported, and the machine boots without it unless `-strict` is given.

use crate::support::Scratch;
use crate::{calls, with_logger};

fn is_reported(scratch: &Scratch, library: &str, words: &str) {
    let lenient = scratch
        .run_bare("poke STDOUT, '!'", &["-user-peripheral", library])
        .expect_status(0)
        .expect_stdout("!");
    assert!(calls(&lenient).iter().all(|call| call.starts_with("init")), "{}", lenient.stderr);
    lenient.expect_in_stderr(library).expect_in_stderr(words);
    scratch
        .run_bare("poke STDOUT, '!'", &["-user-peripheral", library, "-strict"])
        .expect_status(1)
        .expect_stdout("");
}

#[test]
fn absent() {
    is_reported(&Scratch::new(), "absent.so", "No such file");
}

#[test]
fn no_library() {
    let scratch = Scratch::new();
    scratch.write("notes.so", "these are not the bytes you want\n".repeat(40));
    is_reported(
        &scratch,
        "notes.so",
        if cfg!(target_os = "linux") { "invalid ELF header" } else { "cannot load" },
    );
}

#[test]
#[cfg(target_os = "linux")]
fn cut_short() {
    let scratch = with_logger(&[]);
    scratch.write("half.so", &scratch.read("logger.so")[..3000]);
    is_reported(&scratch, "half.so", "cut short");
}

#[test]
fn no_entry_point() {
    let scratch = Scratch::new();
    scratch.c_library("other.so", "int other(void) { return 1; }", &[]);
    is_reported(&scratch, "other.so", "x16_user_port_init");
}

#[test]
#[cfg(target_os = "linux")]
fn a_function_that_is_never_defined() {
    let scratch = Scratch::new();
    let source = "int forgotten(void); int x16_user_port_init(void) { return forgotten(); }";
    scratch.c_library("partial.so", source, &["-Wl,-z,lazy"]);
    is_reported(&scratch, "partial.so", "undefined symbol: forgotten");
}

#[test]
fn refusal() {
    is_reported(&with_logger(&["-DREFUSE=\"no cable\""]), "logger.so", "no cable");
    is_reported(&with_logger(&["-DREFUSE=NULL"]), "logger.so", "gave no reason");
}

#[test]
fn unknown_version() {
    is_reported(&with_logger(&["-DVERSION=7"]), "logger.so", "version 7");
}

#[test]
#[cfg(target_os = "linux")]
fn a_bare_file_name_never_means_the_systems_library() {
    is_reported(&Scratch::new(), "libc.so.6", "No such file");
}

#[test]
fn a_path_may_leave_out_the_platforms_prefix_and_suffix() {
    use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
    let scratch = with_logger(&[]);
    scratch.write(&format!("{DLL_PREFIX}mine{DLL_SUFFIX}"), scratch.read("logger.so"));
    assert_eq!(calls(&scratch.run_bare("", &["-user-peripheral", "./mine"])), ["init 1", "cleanup 1"]);
}
