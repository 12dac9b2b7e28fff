//! Running the binary, and finding files.

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use dspbench::Record;
use tempfile::TempDir;

pub const OSU018: &str = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";

/// An empty folder for the binary to run in.
pub struct Sandbox(TempDir);

/// What a run of the binary gave.
pub struct Output {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The binary with `arguments`, which are split and unquoted as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dspbench"));
        command.current_dir(self.0.path()).args(shlex::split(arguments).unwrap());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        Output::of(&mut self.command(arguments))
    }

    /// Standard output of a run that must succeed.
    #[track_caller]
    pub fn stdout(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        assert_eq!(output.code, Some(0), "{arguments}: {}", output.stderr);
        output.stdout
    }

    /// The records of a run that must succeed.
    #[track_caller]
    pub fn records(&self, arguments: &str) -> Vec<Record> {
        Record::from_json(&self.stdout(&format!("{arguments} --format json"))).unwrap()
    }

    /// Checks that a run ends with `code` and a message that holds each of `phrases`.
    #[track_caller]
    pub fn fails(&self, arguments: &str, code: i32, phrases: &[&str]) {
        let output = self.run(arguments);
        assert_eq!(output.code, Some(code), "{arguments}: {}", output.stderr);
        for phrase in phrases {
            assert!(
                output.stderr.contains(phrase),
                "{arguments}: no '{phrase}' in {}",
                output.stderr
            );
        }
    }
}

impl Output {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

/// A path from the top of the project, quoted for use among arguments.
pub fn project_file(relative: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(relative);
    assert!(path.exists(), "{} is missing", path.display());
    shlex::try_quote(path.to_str().unwrap()).unwrap().into_owned()
}

/// A figure that the record must have.
#[track_caller]
pub fn figure(record: &Record, key: &str) -> f64 {
    record.metrics.get(key).unwrap_or_else(|| panic!("no {key} in {record:?}"))
}

/// Spearman's correlation of two lists of figures. Ties share their mean rank.
pub fn rank_correlation(lists: [&[f64]; 2]) -> f64 {
    let [x, y] = lists.map(|figures| {
        let centred_rank =
            |own: &f64| figures.iter().map(|other| f64::from(own.total_cmp(other) as i8)).sum();
        figures.iter().map(centred_rank).collect::<Vec<f64>>()
    });
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    dot(&x, &y) / (dot(&x, &x) * dot(&y, &y)).sqrt()
}
