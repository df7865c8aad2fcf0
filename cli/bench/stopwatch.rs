//! Runs one process to its end and times it.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use bootlace_runtime::source::printable;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::{options, report};

/// The most that a program may write, in MiB.
const MAX_OUTPUT_MIB: usize = 64;
/// How long a signal or the time limit may go unnoticed.
const PATIENCE: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Clock {
    /// From the start of the process to its end
    Wall,
    /// User and system time, which a busy machine disturbs less
    #[cfg(unix)]
    Cpu,
}

pub struct Stopwatch {
    clock: Clock,
    limit: Duration,
    made: Instant,
    /// The signal that has asked the command to end, or 0.
    signal: Arc<AtomicUsize>,
}

impl Stopwatch {
    /// Holds back SIGINT and SIGTERM until [`Self::finish`], so that nothing is left behind.
    pub fn new(clock: Clock, limit: Duration) -> io::Result<Self> {
        let signal = Arc::default();
        for number in [SIGINT, SIGTERM] {
            signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)?;
        }
        Ok(Self { clock, limit, made: Instant::now(), signal })
    }

    pub fn is_interrupted(&self) -> bool {
        self.signal.load(SeqCst) != 0
    }

    /// Ends the process if a signal has asked for that.
    pub fn finish(self) -> io::Result<()> {
        match self.signal.load(SeqCst) {
            0 => Ok(()),
            signal => signal_hook::low_level::emulate_default_handler(signal as i32),
        }
    }

    /// The seconds that a command took and its output, or why it failed.
    pub fn time(
        &self,
        command: &mut Command,
        input: Option<&Path>,
    ) -> Result<(f64, Vec<u8>), String> {
        self.run(command, input).map_err(|error| report::cause(&error))
    }

    fn run(&self, command: &mut Command, input: Option<&Path>) -> io::Result<(f64, Vec<u8>)> {
        let errors = tempfile::tempfile()?;
        let (reader, writer) = io::pipe()?;
        command.stdin(input.map(File::open).transpose()?.map_or(Stdio::null(), Stdio::from));
        command.stdout(writer).stderr(errors.try_clone()?);
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new().spawn(move || sender.send(read_output(reader)))?;

        let start = self.now()?;
        let child = command.spawn();
        // The output ends only when this process has let go of the pipe too.
        command.stdout(Stdio::null());
        let mut child = child?;
        let (status, output) = self.wait(&mut child, &receiver).inspect_err(|_| {
            let _ = child.kill().and_then(|()| child.wait());
        })?;
        let seconds = self.now()? - start;
        match status.success() {
            true => Ok((seconds, output)),
            false => Err(io::Error::other(complaint(status, errors)?)),
        }
    }

    fn wait(
        &self,
        child: &mut Child,
        output: &mpsc::Receiver<io::Result<Vec<u8>>>,
    ) -> io::Result<(ExitStatus, Vec<u8>)> {
        let start = Instant::now();
        let may_go_on = || match self.is_interrupted() {
            true => Err(io::ErrorKind::Interrupted.into()),
            false if start.elapsed() < self.limit => Ok(()),
            false => Err(io::Error::other(options::time_is_up(self.limit))),
        };
        let output = loop {
            match output.recv_timeout(PATIENCE) {
                Ok(output) => break output?,
                Err(_) => may_go_on()?,
            }
        };
        // The end is now microseconds away, unless the program closed its output early. A pause
        // that grows with the time so far keeps the error of the wall clock under 1%.
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok((status, output));
            }
            may_go_on()?;
            match start.elapsed() / 1000 {
                pause if pause.as_micros() < 20 => thread::yield_now(),
                pause => thread::sleep(pause.min(PATIENCE)),
            }
        }
    }

    /// Seconds since some fixed time.
    fn now(&self) -> io::Result<f64> {
        Ok(match self.clock {
            Clock::Wall => self.made.elapsed().as_secs_f64(),
            #[cfg(unix)]
            Clock::Cpu => {
                use nix::sys::resource::{UsageWho, getrusage};
                use nix::sys::time::TimeValLike;
                let used = getrusage(UsageWho::RUSAGE_CHILDREN)?;
                (used.user_time() + used.system_time()).num_microseconds() as f64 / 1e6
            }
        })
    }
}

fn read_output(reader: impl Read) -> io::Result<Vec<u8>> {
    let (limit, mut output) = (MAX_OUTPUT_MIB << 20, Vec::new());
    if reader.take(limit as u64 + 1).read_to_end(&mut output)? > limit {
        return Err(io::Error::other(format!("its output is above {MAX_OUTPUT_MIB} MiB")));
    }
    Ok(output)
}

/// How a process ended, with the first lines of its standard error.
fn complaint(status: ExitStatus, mut errors: File) -> io::Result<String> {
    let mut said = Vec::new();
    errors.rewind()?;
    errors.take(1000).read_to_end(&mut said)?;
    let lines = said.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()).take(6);
    Ok(lines.fold(status.to_string(), |text, line| format!("{text}\n{}", printable(line))))
}
