//! A scratch folder in which to run the program, and readers of what it writes.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_icfr");
pub const ALGORITHMS: [&str; 5] = ["icfr", "icfr-dense", "icfr-mixed", "trigger", "cfr"];
pub const VALUES: [&str; 4] = ["efce", "efcce", "nfcce", "utility"];
pub const SORTED_GOOFSPIEL: &str = "goofspiel(players=2,ranks=3,prizes=sorted)";

/// A CSV row by column.
pub type Row = HashMap<String, String>;
/// Files by their path within a folder.
pub type Files = BTreeMap<String, Vec<u8>>;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

/// The working directory of a test's commands. A command is a line of arguments, split at spaces.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    /// Replaces text that the file is known to hold.
    pub fn edit(&self, name: &str, from: &str, to: &str) {
        let text = self.read(name);
        assert!(text.contains(from), "{name} lacks {from:?}");
        self.write(name, text.replacen(from, to, 1));
    }

    /// Copies in all that a folder of the repository holds.
    pub fn copy(&self, folder: &str) {
        for (name, content) in files_under(&repository(folder)) {
            self.write(&name, content);
        }
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env_remove("COLUMNS")
            .env_remove("ICFR_VECTORS");
        command
    }

    pub fn output(&self, line: &str) -> Output {
        self.command(PROGRAM)
            .args(line.split_whitespace())
            .output()
            .unwrap()
    }

    /// The standard output of a command that has to succeed.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let output = self.output(line);
        assert!(
            output.status.success(),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// Checks that a command exits with 2, prints no results, and says each of `causes`.
    #[track_caller]
    pub fn refuses(&self, line: &str, causes: &[&str]) {
        let output = self.output(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{line}: {message}");
        assert!(output.stdout.is_empty(), "{line} printed results");
        for cause in causes {
            assert!(
                message.contains(cause),
                "{line}: {cause:?} is not in {message}"
            );
        }
    }

    /// The same, and that no file in `folder` changes.
    #[track_caller]
    pub fn refuses_harmlessly(&self, folder: &str, line: &str, causes: &[&str]) {
        let before = self.files(folder);
        self.refuses(line, causes);
        assert_same(&self.files(folder), &before, line);
    }

    pub fn spawn(&self, line: &str) -> Running {
        let mut command = self.command(PROGRAM);
        Running::start(command.args(line.split_whitespace()))
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// Every file of a folder but the lock, which is empty.
    pub fn files(&self, folder: &str) -> Files {
        let mut files = files_under(&self.path(folder));
        files.remove("state/lock");
        files
    }

    /// The files of a result folder whose bytes depend on nothing but the inputs.
    pub fn results(&self, folder: &str) -> Files {
        let mut files = self.files(folder);
        files.retain(|name, _| {
            [
                "convergence.csv",
                "summary.csv",
                "payoffs.csv",
                "optima.json",
            ]
            .contains(&name.as_str())
                || name.starts_with("play")
        });
        files
    }

    #[track_caller]
    pub fn assert_same_results(&self, folder: &str, expected: &str) {
        let wanted = self.results(expected);
        assert!(wanted.contains_key("convergence.csv"));
        assert_same(&self.results(folder), &wanted, folder);
    }
}

/// A process that does not outlive its test.
pub struct Running(pub Child);

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Self(
            command
                .stdout(Stdio::null())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap(),
        )
    }

    /// Waits for `condition`. Gives `false` if the process ends first.
    pub fn reaches(&mut self, condition: impl Fn() -> bool) -> bool {
        while !condition() {
            if self.0.try_wait().unwrap().is_some() {
                return false;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        true
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        drop(self.0.kill());
        drop(self.0.wait());
    }
}

fn files_under(folder: &Path) -> Files {
    let mut files = Files::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let inner = files_under(&entry.path()).into_iter();
            files.extend(inner.map(|(path, content)| (format!("{name}/{path}"), content)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

#[track_caller]
pub fn assert_same(found: &Files, expected: &Files, context: &str) {
    let names = |files: &Files| files.keys().cloned().collect::<Vec<_>>();
    assert_eq!(names(found), names(expected), "{context}");
    for (name, content) in found {
        assert!(*content == expected[name], "{context}: {name} differs");
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64, context: &str) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{context}: {found}, not {expected}"
    );
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// The distinct values of a column, in order.
pub fn column<'a>(rows: &'a [Row], name: &str) -> Vec<&'a str> {
    let mut values = Vec::new();
    for row in rows {
        if !values.contains(&row[name].as_str()) {
            values.push(&row[name]);
        }
    }
    values
}

/// Each player's row at the last iteration of `seed`, from the rows of one game and algorithm.
pub fn last_rows(rows: &[Row], seed: u64) -> Vec<&Row> {
    let own = || {
        rows.iter()
            .filter(move |row| row["seed"] == seed.to_string())
    };
    let last = &own().next_back().unwrap()["iteration"];
    own().filter(|row| row["iteration"] == *last).collect()
}
