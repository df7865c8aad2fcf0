//! The `bootlace` command.
//!
//! Each subcommand is a module with a clap `Command` that has an `execute` method.

#![forbid(unsafe_code)]

mod asm;
mod bench;
mod boot;
mod build;
mod cache;
mod check;
mod compile;
mod completions;
mod debug;
mod dump;
mod editor;
mod interrupt;
mod keys;
mod m1pp;
mod man;
mod options;
mod output;
mod pc;
mod profile;
mod program;
mod repl;
mod report;
mod run;
mod script;
mod source;
mod stdio;

use std::process::ExitCode;

use clap::Parser;

macro_rules! subcommands {
    ($($name:ident($command:ty),)*) => {
        /// Run bootstrap languages as native code
        #[derive(Parser)]
        #[command(name = "bootlace", version, override_usage = USAGE, after_help = AFTER_HELP)]
        enum Cli {
            $($name($command),)*
        }

        impl Cli {
            fn execute(self) -> Result<(), report::Failure> {
                match self {
                    $(Self::$name(command) => command.execute(),)*
                }
            }
        }
    };
}

subcommands! {
    Run(run::Command),
    Repl(repl::Command),
    Debug(debug::Command),
    Check(check::Command),
    Build(build::Command),
    Compile(compile::Command),
    Dump(dump::Command),
    Bench(bench::Command),
    Boot(boot::Command),
    M1pp(m1pp::Command),
    Asm(asm::Command),
    M1(asm::M1Command),
    Hex2(asm::Hex2Command),
    Cache(cache::Command),
    Completions(completions::Command),
    Man(man::Command),
}

const USAGE: &str = "bootlace <COMMAND>\n       bootlace [OPTIONS] <FILE> [ARG]...";

const AFTER_HELP: &str = "\
The second form takes the options of `run`. All that follows FILE belongs to the program.

Example:
  bootlace examples/zerostrap/hello.zs

Exit status:
  0  success
  1  the program failed at run time
  2  bad usage, or a file that cannot be read, compiled or written
  3  a fuel or time limit";

fn command() -> Result<(), report::Failure> {
    let args = script::expand(asm::arguments());
    let parsed = Cli::try_parse_from(&args);
    parsed.unwrap_or_else(|error| report::refuse_arguments(&error, &args)).execute()
}

fn main() -> ExitCode {
    match build::built_program().unwrap_or_else(command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            failure.print();
            ExitCode::from(failure.status as u8)
        }
    }
}
