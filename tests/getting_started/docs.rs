//! Follows the docs as a reader would.
//!
//! A code block after `<!-- file: NAME -->` is saved under that name. In one after `<!-- run -->`, each `$` line is
//! run, and the lines below it must be in what it prints. A table after `<!-- options: NAME -->` is made from that
//! part's description; set X16PORT_BLESS to rewrite those.

use std::fs;

use x16port::plugin::Description;

use crate::shell;
use crate::support::{Scratch, repo};

fn follow(page: &str) {
    let scratch = Scratch::new();
    for path in ["user-port-api/include/user_pins.h", "roms/examples/echo.prg"] {
        scratch.write(path, fs::read(repo(path)).unwrap());
    }
    let text = fs::read_to_string(repo(page)).unwrap();
    let pieces: Vec<_> = text.split("```").collect();
    let mut commands = 0;
    for pair in pieces.chunks_exact(2) {
        let marker = pair[0]
            .trim_end()
            .lines()
            .last()
            .and_then(|line| line.strip_prefix("<!-- ")?.strip_suffix(" -->"));
        let (language, code) = pair[1].split_once('\n').unwrap();
        match marker.map(|marker| marker.strip_prefix("file: ")) {
            Some(Some(name)) => scratch.write(name, code),
            Some(None) => commands += run(&scratch, code),
            None => {
                assert!(!["c", "rust"].contains(&language), "{page}: this sample is never compiled:\n{code}")
            }
        }
    }
    assert!(commands > 0, "{page} has nothing to run");
}

fn run(scratch: &Scratch, session: &str) -> usize {
    let session = format!("\n{session}");
    let steps = session.split("\n$ ").skip(1);
    let check = |step: &&str| {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let outcome = shell(scratch, &format!("exec 2>&1; {command}")).expect_status(0);
        shown.lines().fold(outcome, |outcome, line| outcome.expect_in_stdout(line));
    };
    steps.inspect(check).count()
}

#[test]
fn the_readme() {
    follow("README.md");
}

#[test]
fn the_tutorial() {
    follow("docs/writing-peripherals.md");
}

#[test]
fn the_abi_reference() {
    follow("docs/abi.md");
}

fn options_table(description: &Description) -> String {
    let pins = description
        .pins
        .iter()
        .map(|pin| (&pin.name, format!("{} pin", pin.direction.name()), pin.default.clone(), &pin.help));
    let options = description.options.iter().filter(|option| !option.is_hosts);
    let options =
        options.map(|option| (&option.name, option.kind.to_string(), option.default_text(), &option.help));
    let row = |(name, takes, default, help): (_, _, Option<String>, _)| {
        format!("| `{name}` | {takes} | {} | {help} |\n", default.unwrap_or_default())
    };
    format!(
        "| key | takes | default | meaning |\n| --- | --- | --- | --- |\n{}",
        pins.chain(options).map(row).collect::<String>()
    )
}

#[test]
fn each_parts_options_are_those_of_its_description() {
    let path = repo("docs/peripherals.md");
    let written = fs::read_to_string(&path).unwrap();
    let fresh = x16port_parts::all().fold(written.clone(), |page, part| {
        let marker = format!("<!-- options: {} -->\n", part.description.name());
        let (before, after) = page.split_once(&marker).unwrap_or_else(|| panic!("no {marker}"));
        let rest: String = after.split_inclusive('\n').skip_while(|line| line.starts_with('|')).collect();
        format!(
            "{before}{marker}{}{rest}",
            options_table(&Description::parse(&part.description.to_json()).unwrap())
        )
    });
    if std::env::var_os("X16PORT_BLESS").is_some() {
        fs::write(&path, &fresh).unwrap();
    }
    assert!(fresh == fs::read_to_string(&path).unwrap(), "run this test with X16PORT_BLESS=1");
}
