//! When each callback comes, and what its result means.

use crate::support::Outcome;
use crate::{calls, with_logger};

const LOGGER: [&str; 2] = ["-user-peripheral", "logger.so"];

fn steps(outcome: &Outcome) -> u64 {
    outcome.stderr.lines().find_map(|line| line.strip_prefix("#steps ")).unwrap().parse().unwrap()
}

// Reset takes cycles 0 to 6 and the prelude 7 to 10, so the first POKE writes in cycle 16.
const ACCESSES: &str =
    "poke DDRA, $FF\n sta ORA_\n sta ORA_\n sta T1CL\n lda ORA_\n lda IFR\n lda ORB\n pause 200";
const THEIR_CALLS: [&str; 7] =
    ["init 1", "write 2000 0", "write 2500 3", "write 3000 3", "read 4000", "read 5000", "cleanup 1"];

#[test]
fn each_access_finds_the_peripherals_clock_exact() {
    let outcome = with_logger(&[]).run_bare(ACCESSES, &LOGGER).expect_status(0);
    assert_eq!(calls(&outcome), THEIR_CALLS);
    assert_eq!(steps(&outcome), 1049);
}

#[test]
fn user_step_makes_fewer_steps_and_keeps_accesses_exact() {
    let outcome = with_logger(&[]).run_bare(ACCESSES, &[LOGGER, ["-user-step", "100"]].concat());
    assert_eq!(calls(&outcome), THEIR_CALLS);
    assert!((11..20).contains(&steps(&outcome)), "{}", outcome.stderr);
}

#[test]
fn mhz_sets_the_length_of_a_step() {
    let outcome = with_logger(&[]).run_bare("poke DDRA, 0", &[LOGGER, ["-mhz", "3"]].concat());
    assert_eq!(calls(&outcome)[1], "write 5333 0");
}

#[test]
fn a_port_with_no_connected_pin_is_not_read() {
    let outcome = with_logger(&["-DPINS=PB1_PIN"]).run_bare("show ORA_", &LOGGER).expect_stdout("FF ");
    assert_eq!(calls(&outcome), ["init 1", "cleanup 1"]);
}

#[test]
fn port_a_shows_the_peripheral_on_outputs_and_that_is_no_contention() {
    let body = "poke ORA_, $FF\n sta ORB\n sta DDRA\n sta DDRB\n show ORA_\n show ORB";
    with_logger(&[])
        .run_bare(body, &[&LOGGER[..], &["-strict"]].concat())
        .expect_status(0)
        .expect_stdout("FC FF ");
}

#[test]
fn a_level_held_from_power_on_is_no_edge() {
    with_logger(&["-DPINS=CA1_PIN"]).run_bare("show IFR", &LOGGER).expect_stdout("00 ");
}

#[test]
fn an_edge_from_step_wakes_the_cpu_in_its_cycle() {
    let scratch = with_logger(&["-DPINS=CA1_PIN", "-DLEVELS=(now < 125000 ? CA1_PIN : 0)"]);
    let outcome = scratch.run_bare("poke IER, $82\n wai\n stz DDRA", &LOGGER);
    // The edge is in cycle 1000, WAI ends with 1001, and STZ takes four more.
    assert_eq!(calls(&outcome)[1], format!("write {} 0", 1005 * 125));
}

#[test]
fn cb1_sees_an_edge_that_the_program_makes_on_pb6() {
    with_logger(&[]).run_bare("poke DDRB, $40\n show IFR", &[]).expect_stdout("10 ");
}

#[test]
fn one_library_twice_has_two_sets_of_globals() {
    let outcome = with_logger(&[]).run_bare("poke DDRA, 0", &[LOGGER, LOGGER].concat());
    assert_eq!(
        calls(&outcome),
        ["init 1", "init 1", "write 2000 0", "write 2000 0", "cleanup 1", "cleanup 1"]
    );
}

#[test]
fn the_shift_register_takes_the_bit_that_answers_its_clock() {
    // The data follows the clock, so it is low whenever the clock rises.
    let scratch = with_logger(&["-DPINS=(CB1_PIN | CB2_PIN)", "-DLEVELS=(written & CB1_PIN ? CB2_PIN : 0)"]);
    scratch.run_bare("poke ACR, $08\n lda SR\n pause 5\n show SR", &LOGGER).expect_stdout("00 ");
}

#[test]
fn a_low_level_from_step_alone_beats_anothers_read() {
    let scratch = with_logger(&["-DLEVELS=PINS"]);
    scratch.c_library("low.so", include_str!("logger.c"), &["-DPINS=PA0_PIN", "-DWITHOUT=read"]);
    scratch.run_bare("show ORA_", &[LOGGER, ["-user-peripheral", "low.so"]].concat()).expect_stdout("FE ");
}

#[test]
fn a_level_that_changed_under_the_vias_drive_shows_when_that_lets_go() {
    let scratch = with_logger(&["-DPINS=CB1_PIN", "-DLEVELS=(now < 20000 ? CB1_PIN : 0)"]);
    let body = "poke ORB, $40\n sta DDRB\n pause 50\n show IFR\n stz DDRB\n show IFR";
    scratch.run_bare(body, &LOGGER).expect_stdout("00 10 ");
}
