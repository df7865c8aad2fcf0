//! A client of QMP, the protocol that controls a running QEMU.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::support::command::PATIENCE;

const GONE: &str = "QEMU has ended, as it does when the machine resets";

pub struct Monitor(BufReader<UnixStream>);

impl Monitor {
    /// Connects once QEMU has made the socket.
    pub fn connect(socket: &Path) -> Self {
        let start = Instant::now();
        let stream = loop {
            match UnixStream::connect(socket) {
                Ok(stream) => break stream,
                Err(error) => assert!(start.elapsed() < PATIENCE, "QEMU did not start: {error}"),
            }
            sleep(Duration::from_millis(10));
        };
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut monitor = Self(BufReader::new(stream));
        monitor.execute("qmp_capabilities", json!({}));
        monitor
    }

    pub fn execute(&mut self, command: &str, arguments: Value) -> Value {
        let request = json!({"execute": command, "arguments": arguments}).to_string();
        self.0.get_mut().write_all(request.as_bytes()).expect(GONE);
        // The greeting and events come between the replies.
        for line in (&mut self.0).lines() {
            let mut message: Value = serde_json::from_str(&line.expect(GONE)).unwrap();
            assert!(message.get("error").is_none(), "{request} gives {message}");
            if let Some(result) = message.get_mut("return") {
                return result.take();
            }
        }
        panic!("{GONE}");
    }

    /// The output of a command of the monitor that is meant for people.
    pub fn human(&mut self, command: &str) -> String {
        let output = self.execute("human-monitor-command", json!({"command-line": command}));
        output.as_str().unwrap().into()
    }
}
