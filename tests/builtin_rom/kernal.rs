//! Programs that report what the KERNAL did. The expected reports are the official ROM's, and the last
//! test holds them to it.

use crate::start;
use crate::support::Scratch;

const CHANNELS: [&str; 2] = [
    include_str!("programs/channels.s"),
    "
open 00 00 02
select 00 00 07 03 03
close 00 00 03 00 03
full 00 00 00 00 00 00 00 00 00 00 01
absent 05 80
chrout 92 12 34 00
keys 41 02 00 41 85 00 00 02 00 02 00
hook 31 32 56 78
end",
];

const INTERRUPTS: [&str; 2] = [
    include_str!("programs/interrupts.s"),
    "
start 00 04
default 11 22 33 04 03 00 00
chained 00 00 11 22 33 04 02 00 00
own 33 22 04 11 00 11 22 33 04 00 00 00
brk 66 55 04 44 10 44 55 66
latency C1
nmi 00 04
end",
];

const SERVICES: [&str; 2] = [
    include_str!("programs/services.s"),
    "
bounds 40 00 9F 00 08 03 34 92
fill 77 77 EE
up 77 EE EE EE
down 77 EE EE EE
vera 21 80 80 60 D8 F8
screen 50 3C 03 28 1E 40 40
plot 05 0B 20 61
jiffies 00 00 02
date 7F 01 01 00 00 00
nobody 01
end",
];

fn check([source, report]: [&str; 2], arguments: &[&str]) {
    let scratch = Scratch::new();
    scratch.write("report.inc", include_str!("programs/report.inc"));
    scratch.program("main", source);
    let arguments = [&["-via2", "-max-cycles", "200_000_000"], arguments].concat();
    start(&scratch, "main", &arguments).finish().expect_status(0).expect_stdout(report);
}

#[test]
fn channels() {
    check(CHANNELS, &[]);
}

#[test]
fn interrupts() {
    check(INTERRUPTS, &[]);
}

#[test]
fn services() {
    check(SERVICES, &[]);
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn the_official_rom_gives_the_same_reports() {
    let rom = std::env::var("X16_ROM").unwrap();
    for program in [CHANNELS, INTERRUPTS, SERVICES] {
        check(program, &["-rom", &rom]);
    }
}
