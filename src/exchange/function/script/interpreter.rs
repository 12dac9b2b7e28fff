//! A running interpreter. It reads a count and pairs, and answers each batch with a line:
//! `dspbench: ok` and the results, or `dspbench: failed`, a line's number or 0, and a cause.
//!
//! A number takes 21 characters, since Windows changes some bytes in a stream that is read as text.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::tool::WorkDir;
use crate::multiplier::Stream;

/// The pairs in a batch, whose words fit a pipe whether or not they are read.
const BATCH: usize = 250;
const BATCH_LIMIT: Duration = Duration::from_secs(60);

/// The longest line that is read at once, which bounds what a function's own printing takes.
const MOST_LINE_BYTES: u64 = 1 << 16;

pub(super) struct Interpreter {
    command: Command,
    /// `None` once it has ended, as it may on operands that it was only tried on.
    process: Option<Process>,
    function: String,
    _work_dir: WorkDir,
}

struct Process {
    child: Child,
    answers: Receiver<String>,
}

impl Process {
    fn start(command: &mut Command) -> io::Result<Self> {
        let mut child = command.spawn()?;
        let (sender, answers) = mpsc::channel();
        if let Some(mut output) = child.stdout.take().map(BufReader::new) {
            std::thread::spawn(move || {
                let mut line = Vec::new();
                while output
                    .by_ref()
                    .take(MOST_LINE_BYTES)
                    .read_until(b'\n', &mut line)
                    .is_ok_and(|length| length > 0)
                {
                    if let Some(answer) = line.strip_prefix(b"dspbench: ") {
                        sender.send(String::from_utf8_lossy(answer).trim().to_owned()).ok();
                    }
                    line.clear();
                }
            });
        }
        Ok(Self { child, answers })
    }
}

impl Interpreter {
    /// Starts `command` in the folder of the user's file. `missing` says what to install.
    pub(super) fn start(
        work_dir: WorkDir,
        mut command: Command,
        (path, function): (&Path, &str),
        missing: &str,
    ) -> Outcome<Self> {
        let folder = std::path::absolute(path).map_err(Fault::new)?.with_file_name("");
        command
            .current_dir(folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let process = Process::start(&mut command).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => Fault::new(missing),
            _ => Fault::new(format!("cannot run {}: {cause}", command.get_program().display())),
        })?;
        Ok(Self {
            command,
            process: Some(process),
            function: quoted(function),
            _work_dir: work_dir,
        })
    }

    pub(super) fn results(&mut self, pairs: &Stream) -> Outcome<Vec<i128>> {
        let pairs: Vec<[i64; 2]> = pairs.pairs().map(Into::into).collect();
        let mut results = Vec::with_capacity(pairs.len());
        for batch in pairs.chunks(BATCH) {
            let process = self.process.take().map_or_else(|| Process::start(&mut self.command), Ok);
            let mut process = process.map_err(Fault::new)?;
            let words = [batch.len() as i64].into_iter().chain(batch.iter().flatten().copied());
            let text = String::from_iter(words.map(|word| format!("{word:21}")));
            // If it has ended, its last answer says why.
            process.child.stdin.as_mut().map(|input| input.write_all(text.as_bytes()));
            let answer = process.answers.recv_timeout(BATCH_LIMIT).map_err(|cause| {
                Fault::new(match cause {
                    RecvTimeoutError::Timeout => format!(
                        "{} did not give {BATCH} products within the limit of {} s; check that its loops end",
                        self.function,
                        BATCH_LIMIT.as_secs()
                    ),
                    RecvTimeoutError::Disconnected => format!("{} stopped its interpreter", self.function),
                })
            })?;
            self.process = Some(process);
            if let Some((line, cause)) =
                answer.strip_prefix("failed ").and_then(|rest| rest.split_once(' '))
            {
                let line = line.parse().ok().filter(|&line| line > 0);
                return Err(Fault { line, ..Fault::new(format!("{} {cause}", self.function)) });
            }
            let mut words = answer.split(' ').skip(1);
            for [a, b] in batch {
                let word = words.next().unwrap_or_default();
                let result =
                    word.parse::<i128>().ok().filter(|result| result.unsigned_abs() >> 72 == 0);
                results.push(result.ok_or_else(|| {
                    let (function, word) = (&self.function, quoted(word));
                    Fault::new(format!("{function} gives {word} for {a} and {b}, but must give one whole number of at most 72 bits"))
                })?);
            }
        }
        Ok(results)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}
