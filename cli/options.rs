//! The options of every command that runs a guest.

use std::io::ErrorKind;
use std::time::Duration;

use bootlace::{Engine, Error, Instance, InstanceOptions, Strategy};

use crate::debug;
use crate::profile::ProfileOptions;
use crate::report::{self, Failure, Status};

/// The machine that a guest gets.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct MachineOptions {
    /// How code is run; every engine gives the same results
    #[arg(long, default_value = "auto")]
    engine: EngineName,
    /// The size of the guest's memory, such as 65536, 64K, 16M or 4G
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory: Option<u64>,
}

/// How a guest is run, and its limits.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct RunOptions {
    #[command(flatten)]
    machine: MachineOptions,
    /// Stop after N blocks of IR, with exit status 3
    #[arg(long, value_name = "N")]
    pub fuel: Option<u64>,
    /// Stop after this time, such as 10 or 0.5, with exit status 3
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Report the compiler's work on standard error
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    profile: ProfileOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum EngineName {
    /// Interpret at once, and compile what proves hot
    Auto,
    /// Compile code on first use
    Jit,
    /// Only interpret
    Interp,
}

impl MachineOptions {
    /// The engine, with no code cache. A guest run from the command line may open any file that its user can.
    pub fn engine(&self) -> Engine {
        let strategy = match self.engine {
            EngineName::Auto => Strategy::Auto,
            EngineName::Jit => Strategy::Jit,
            EngineName::Interp => Strategy::Interpreter,
        };
        let checked = std::env::var_os("BOOTLACE_CHECKED").is_some_and(|value| value == "1");
        Engine::new(strategy).checked(checked).background_compiler(true).grant_all_files()
    }

    /// What must be known when the instance is made.
    pub fn instance(&self) -> InstanceOptions {
        let options = InstanceOptions::default();
        match self.memory {
            Some(bytes) => options.memory(bytes),
            None => options,
        }
    }
}

impl RunOptions {
    /// The engine, with the user's code cache.
    pub fn engine(&self) -> Engine {
        crate::cache::folder().into_iter().fold(self.uncached_engine(), Engine::cache_folder)
    }

    pub fn uncached_engine(&self) -> Engine {
        self.machine.engine().profile(self.profile.profiling())
    }

    /// What must be known when the instance is made.
    pub fn instance(&self) -> InstanceOptions {
        self.machine.instance()
    }

    /// Whether the run has a limit, or is to be reported on.
    pub fn is_observed(&self) -> bool {
        self.fuel.is_some() || self.timeout.is_some() || self.stats || self.profile.is_reported()
    }

    /// Reports the statistics, and says what the end of a run means for the command.
    pub fn conclude(&self, instance: &Instance, result: Result<(), Error>) -> Result<(), Failure> {
        if self.stats {
            let fuel_used = self.fuel.zip(instance.fuel()).map(|(given, left)| given - left);
            report::stats(&instance.stats(), fuel_used);
        }
        self.profile.report(|| instance.regions());
        let limit = match result {
            Ok(()) => return Ok(()),
            Err(Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => return Ok(()),
            Err(Error::Io(error)) if error.kind() == ErrorKind::TimedOut => {
                format!("{} while waiting for input", time_is_up(self.timeout.unwrap_or_default()))
            }
            Err(Error::TimedOut) => time_is_up(self.timeout.unwrap_or_default()),
            Err(Error::OutOfFuel) => {
                format!("out of fuel: the limit is {}", self.fuel.unwrap_or_default())
            }
            Err(error) => return Err(failure(instance, error)),
        };
        let mut failure = Failure::from(instance.backtrace(limit));
        failure.status = Status::Limit;
        Err(failure)
    }
}

/// The report of a run that has ended early, with what the guest's state adds to it.
pub fn failure(instance: &Instance, error: Error) -> Failure {
    match error {
        Error::Trap(trap) => {
            debug::stack_tops(instance).into_iter().fold(trap.into(), Failure::note)
        }
        Error::Interrupted => instance.backtrace(error.to_string()).into(),
        error => error.into(),
    }
}

/// Ends the process if the guest has chosen an exit status of its own.
pub fn exit_if_asked(instance: &Instance) {
    if let status @ 1.. = instance.exit_status() {
        std::process::exit(status.into());
    }
}

/// The cause to give when `--timeout` ends a command.
pub fn time_is_up(limit: Duration) -> String {
    format!("the time limit of {} s has passed", limit.as_secs_f64())
}

/// Parses a time limit.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    number
        .and_then(|number| Duration::try_from_secs_f64(number).ok())
        .filter(|limit| !limit.is_zero())
        .ok_or("expected a number of seconds above 0, such as 10 or 0.5")
}

/// Parses a size of memory.
pub fn size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let unit = match unit.trim_start().to_ascii_lowercase().as_str() {
        "" | "b" => Some(1),
        "k" | "kb" | "kib" => Some(1 << 10),
        "m" | "mb" | "mib" => Some(1 << 20),
        "g" | "gb" | "gib" => Some(1 << 30),
        _ => None,
    };
    unit.and_then(|unit| digits.parse::<u64>().ok()?.checked_mul(unit))
        .filter(|&bytes| bytes > 0)
        .ok_or("expected a size above 0, such as 65536, 64K, 16M or 4G")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_in_powers_of_1024() {
        for (text, bytes) in [("1", 1), ("64K", 65536), ("16 MiB", 16 << 20), ("4gb", 4 << 30)] {
            assert_eq!(size(text), Ok(bytes));
        }
        for text in ["", "0", "K", "-1", "1.5G", "1T", "é", "18446744073709551615K"] {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn times_are_positive_and_finite() {
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(seconds("2s"), Ok(Duration::from_secs(2)));
        for text in ["", "0", "-1", "nan", "inf", "1e99", "1m"] {
            assert!(seconds(text).is_err(), "{text}");
        }
    }
}
