//! A real terminal, under a tmux server of the test's own.

use std::path::Path;
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use super::command::PATIENCE;
use super::{Scratch, finish};

/// A terminal that lasts until it is dropped.
pub struct Tmux {
    socket: Scratch,
}

impl Tmux {
    /// Runs a shell script in `folder`, with `bootlace` on its path. The terminal outlives it.
    pub fn start(folder: &Path, (columns, rows): (u32, u32), script: &str) -> Self {
        let tmux = Self { socket: Scratch::new() };
        let programs = Path::new(env!("CARGO_BIN_EXE_bootlace")).parent().unwrap();
        let script = format!("PATH='{}':$PATH; {script}; exec cat", programs.display());
        let (columns, rows, folder) = (columns.to_string(), rows.to_string(), folder.to_str());
        let place = ["-x", &columns, "-y", &rows, "-c", folder.unwrap()];
        tmux.command(&[&["new-session", "-d"], &place[..], &["sh", "-c", &script]].concat());
        tmux
    }

    fn client(&self) -> Command {
        let mut client = Command::new("tmux");
        client.args(["-u", "-f", "/dev/null", "-S"]).arg(self.socket.path("tmux"));
        client.env_remove("TMUX").env("LC_ALL", "C.UTF-8").env("BOOTLACE_CACHE", "off");
        client.env("BOOTLACE_HISTORY", "off");
        client
    }

    /// Runs a tmux command and gives its output.
    pub fn command(&self, args: &[&str]) -> String {
        String::from_utf8(finish(self.client().args(args), "").success()).unwrap()
    }

    /// Types keys, each a name that tmux knows or else plain text.
    pub fn keys(&self, keys: &[&str]) {
        self.command(&[&["send-keys"], keys].concat());
    }

    /// Waits until the terminal shows `text`, and gives all that it shows.
    #[track_caller]
    pub fn wait_for(&self, text: &str) -> String {
        self.wait_until(text, |screen| screen.contains(text))
    }

    /// Waits until `shows` finds `text` in the terminal, and gives all that it shows.
    #[track_caller]
    pub fn wait_until(&self, text: &str, shows: impl Fn(&str) -> bool) -> String {
        let start = Instant::now();
        loop {
            let screen = self.command(&["capture-pane", "-p"]);
            if shows(&screen) {
                return screen;
            }
            assert!(start.elapsed() < PATIENCE, "no `{text}` in:\n{screen}");
            sleep(Duration::from_millis(20));
        }
    }
}

impl Drop for Tmux {
    fn drop(&mut self) {
        let _ = self.client().arg("kill-server").output();
    }
}
