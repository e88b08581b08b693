//! The man page and the shell completions, made from the flags.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::flags::Flags;

pub fn man_page() -> Result<String> {
    let mut page = Vec::new();
    clap_mangen::Man::new(Flags::command()).render(&mut page)?;
    Ok(String::from_utf8(page)?.replace(r"\fB\-\-", r"\fB\-"))
}

pub fn completions(shell: Shell) -> Result<String> {
    let mut command = Flags::command();
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "x16port", &mut script);
    let names = command.get_arguments().filter_map(|argument| argument.get_long());
    Ok(names.fold(String::from_utf8(script)?, |script, name| match shell {
        // fish calls a long flag with one dash "old style".
        Shell::Fish => script.replace(&format!(" -l {name}"), &format!(" -o {name}")),
        _ => script.replace(&format!("--{name}"), &format!("-{name}")),
    }))
}
