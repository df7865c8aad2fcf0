//! The `bootlace` command.
//!
//! Each subcommand is a module with a clap `Command` that has an `execute` method.

#![forbid(unsafe_code)]

mod asm;
mod bench;
mod boot;
mod cache;
mod check;
mod compile;
mod completions;
mod dump;
mod keys;
mod m1pp;
mod options;
mod output;
mod pc;
mod profile;
mod repl;
mod report;
mod run;
mod source;
mod stdio;

use std::process::ExitCode;

use clap::Parser;

macro_rules! subcommands {
    ($($name:ident($command:ty),)*) => {
        /// Run bootstrap languages as native code
        #[derive(Parser)]
        #[command(name = "bootlace", version, after_help = AFTER_HELP)]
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
    Check(check::Command),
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
}

const AFTER_HELP: &str = "\
Example:
  bootlace run examples/zerostrap/hello.zs

Exit status:
  0  success
  1  the program failed at run time
  2  bad usage, or a file that cannot be read, compiled or written
  3  a fuel or time limit";

fn main() -> ExitCode {
    match Cli::parse_from(asm::arguments()).execute() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            failure.print();
            ExitCode::from(failure.status as u8)
        }
    }
}
