//! x16emu's flags that x16port lacks. One that cannot change what a program does is ignored with a note, and the
//! others are refused by name.

use anyhow::{Result, bail};

/// Each group's flags, whether they take a value, and why they make no difference.
const IGNORED: [(&[&str], bool, &str); 11] = [
    (&["quality", "opacity"], true, "the window has no such setting"),
    (&["widescreen", "nokeyboardcapture", "pastewarp"], false, "the window has no such setting"),
    (&["sound", "abufs"], true, "there is no sound"),
    (&["dump"], true, "there are no memory dumps"),
    (&["wuninit"], false, "reads of unset memory are not tracked"),
    (&["midline-effects"], false, "the picture is drawn a line at a time"),
    (&["nohostieee", "nohostfs"], false, "there is no host file system"),
    (&["c02"], false, "the CPU is always a 65C02"),
    (&["rockwell"], false, "those instructions never give a warning"),
    (&["randram"], false, "RAM is noise unless -zeroram is given"),
    (&["enable-ym2151-irq"], false, "it is always connected, as on the board"),
];

/// Each group's flags, and what is missing.
const REFUSED: [(&[&str], &str); 10] = [
    (&["cart", "cartbin"], "cartridges"),
    (&["joy1", "joy2", "joy3", "joy4"], "game pads"),
    (&["fsroot", "startin", "hostfsdev", "serial"], "host file system; use -sdcard"),
    (&["c816", "gs"], "65C816"),
    (&["midicard", "midi-in", "sf2", "wav"], "sound"),
    (&["gif"], "GIF recorder; use -screenshot"),
    (&["debug", "trace"], "debugger; -trace-port logs the user port"),
    (&["memorystats"], "memory statistics"),
    (&["test"], "way to start the ROM's own tests; type TEST in BASIC"),
    (&["longpwron"], "power button"),
];

/// Notes an ignored flag and returns whether it takes a value, or returns nothing if it is not x16emu's.
pub fn pass_over(name: &str) -> Result<Option<bool>> {
    if let Some((_, missing)) = REFUSED.iter().find(|(names, _)| names.contains(&name)) {
        bail!("x16emu's -{name} is not supported: x16port has no {missing}");
    }
    let ignored = IGNORED.iter().find(|(names, ..)| names.contains(&name));
    Ok(ignored.map(|(_, takes_value, reason)| {
        log::info!("x16emu's -{name} is ignored: {reason}");
        *takes_value
    }))
}
