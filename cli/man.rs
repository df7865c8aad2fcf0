//! `bootlace man`. The page is made from the same descriptions as `--help`, so the two agree.

use clap::{Arg, CommandFactory};

use crate::report::Failure;
use crate::{Cli, output};

/// Print the manual page
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  bootlace man | man -l -\n  bootlace man > ~/.local/share/man/man1/bootlace.1"
)]
pub struct Command {}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let mut cli = Cli::command();
        cli.build();
        let commands = cli.get_subcommands_mut().filter(|command| command.get_name() != "help");
        let page = include_str!("man.roff")
            .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
            .replace("@COMMANDS@\n", &commands.map(section).collect::<String>());
        output::print(page)
    }
}

/// One line of plain text as roff.
fn line(text: &str) -> String {
    let escape = |c| match c {
        '\\' => "\\e".into(),
        '-' => "\\-".into(),
        '\'' => "\\(aq".into(),
        '`' => "\\(ga".into(),
        ' '..='~' => c.to_string(),
        _ => format!("\\[u{:04X}]", u32::from(c)),
    };
    format!("\\&{}\n", text.chars().map(escape).collect::<String>())
}

fn section(command: &mut clap::Command) -> String {
    let usage = command.render_usage().to_string();
    let mut roff = format!(".SS bootlace {}\n.nf\n", command.get_name());
    roff.extend(usage.trim_start_matches("Usage:").lines().map(|form| line(form.trim())));
    roff += ".fi\n.PP\n";
    roff += &line(&format!("{}.", command.get_about().unwrap_or_default()));
    let arguments =
        command.get_arguments().filter(|arg| arg.get_id() != "help" && !arg.is_hide_set());
    roff.extend(arguments.map(argument));
    for paragraph in
        command.get_after_help().unwrap_or_default().to_string().split_terminator("\n\n")
    {
        // Indented lines are examples or tables, which must not be filled.
        let lines: String = paragraph.lines().map(line).collect();
        roff += &match paragraph.contains("\n  ") {
            true => format!(".PP\n.nf\n{lines}.fi\n"),
            false => format!(".PP\n{lines}"),
        };
    }
    roff
}

fn argument(arg: &Arg) -> String {
    let short = arg.get_short().filter(|_| arg.get_long().is_some());
    let name = short.map_or(arg.to_string(), |short| format!("-{short}, {arg}"));
    let mut text = format!("{}.", arg.get_help().unwrap_or_default());
    if arg.get_action().takes_values() {
        let values = arg.get_possible_values();
        let values: Vec<_> =
            values.iter().filter(|v| !v.is_hide_set()).map(|v| v.get_name()).collect();
        if !values.is_empty() {
            text += &format!(" One of: {}.", values.join(", "));
        }
        text.extend(
            arg.get_default_values()
                .iter()
                .map(|value| format!(" The default is {}.", value.display())),
        );
    }
    format!(".TP\n\\fB{}\\fR\n{}", line(&name).trim_end(), line(&text))
}
