//! Running Yosys, GHDL or a compiler: in a private folder, without a shell, and for a limited time.

pub(super) mod yosys;

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::fault::{Fault, Outcome};

/// A private temporary folder. Its files have our names, so none of the user's reaches a script.
pub(super) struct WorkDir(TempDir);

/// How a tool's run ended.
pub(super) enum Ending {
    /// The log holds standard output and standard error.
    Exited {
        status: ExitStatus,
        log: String,
    },
    TimedOut,
    NotInstalled,
}

fn trouble(cause: io::Error) -> Fault {
    Fault::new(format!("cannot work in a temporary folder: {cause}"))
}

impl WorkDir {
    pub(super) fn new() -> Outcome<Self> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let parent = std::path::absolute(std::env::temp_dir()).map_err(trouble)?;
        builder.prefix("dspbench-").tempdir_in(parent).map(Self).map_err(trouble)
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(super) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Outcome<()> {
        fs::write(self.path(name), content).map_err(trouble)
    }

    /// A tool's text, with the same line ends on every system.
    pub(super) fn read(&self, name: &str) -> Outcome<String> {
        let bytes = fs::read(self.path(name)).map_err(trouble)?;
        Ok(String::from_utf8_lossy(&bytes).replace("\r\n", "\n"))
    }

    /// Runs `command`, in this folder unless it has one of its own.
    pub(super) fn run(&self, command: &mut Command, limit: Duration) -> Outcome<Ending> {
        self.run_into(command, "log", limit)
    }

    /// As [`Self::run`], with standard output in the file `output`.
    pub(super) fn run_into(
        &self,
        command: &mut Command,
        output: &str,
        limit: Duration,
    ) -> Outcome<Ending> {
        let log = File::create(self.path("log")).map_err(trouble)?;
        let output =
            if output == "log" { log.try_clone() } else { File::create(self.path(output)) };
        if command.get_current_dir().is_none() {
            command.current_dir(self.0.path());
        }
        command.stdin(Stdio::null()).stdout(output.map_err(trouble)?).stderr(log);
        let name = command.get_program().display().to_string();
        let failure = |cause| Fault::new(format!("cannot run {name}: {cause}"));
        let mut child = match command.spawn() {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                return Ok(Ending::NotInstalled);
            }
            child => child.map_err(failure)?,
        };
        let start = Instant::now();
        while start.elapsed() < limit {
            if let Some(status) = child.try_wait().map_err(failure)? {
                return Ok(Ending::Exited { status, log: self.read("log")? });
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        child.kill().and_then(|()| child.wait()).map_err(failure)?;
        Ok(Ending::TimedOut)
    }
}

/// The line number that follows `file` and a colon in a tool's message, and the text after it.
pub(super) fn line_in<'a>(message: &'a str, file: &str) -> Option<(usize, &'a str)> {
    let (_, rest) = message.split_once(&format!("{file}:"))?;
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    Some((rest[..rest.len() - after.len()].parse().ok()?, after))
}
