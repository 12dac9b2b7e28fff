//! Builds a C function into a library with a loop around it, and loads that.

use std::collections::HashSet;
use std::path::{MAIN_SEPARATOR, Path};
use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use libloading::Library;

use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::tool::{Ending, WorkDir, line_in};
use crate::multiplier::Stream;

const COMPILE_LIMIT: Duration = Duration::from_secs(300);
const TRIAL_LIMIT: Duration = Duration::from_secs(10);

const SOURCE: &str = "dspbench_model.c";
const LIBRARY: &str = if cfg!(windows) { "dspbench_model.dll" } else { "./dspbench_model.so" };

const PROTOTYPE: &str =
    "void dspbench_products(const int64_t *a, const int64_t *b, int64_t *products, size_t count)";

type Products = unsafe extern "C" fn(*const i64, *const i64, *mut i64, usize);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Dialect {
    C,
    Cpp,
}

pub(super) struct Compiled {
    /// Locked for each call, since models often keep tables or scratch space in static variables.
    products: Mutex<Products>,
    _library: Library,
    /// Windows removes no library that is loaded.
    _work_dir: Option<WorkDir>,
}

/// The compiler for the user's file, whose headers lie beside it.
fn compiler_for(dialect: Dialect, path: &Path) -> Outcome<Command> {
    let mut command = compiler(dialect);
    let option = if dialect == Dialect::C { "-fgnu89-inline" } else { "-std=gnu++17" };
    let folder = std::path::absolute(path).map_err(Fault::new)?.with_file_name("");
    // On ARM, `char` would be unsigned, and a product and a sum would share one rounding.
    command.args(["-fsigned-char", "-ffp-contract=off"]);
    command.args(["-O2", "-fwrapv", option, "-w", "-iquote"]).arg(folder);
    Ok(command)
}

/// The file as the compiler sees it, with its macros and its own headers but not the system's.
pub(super) fn preprocessed(dialect: Dialect, path: &Path, text: &str) -> Outcome<String> {
    let work_dir = WorkDir::new()?;
    work_dir.write(SOURCE, format!("{text}\n"))?;
    let language = if dialect == Dialect::C { "c" } else { "c++" };
    compile(
        &work_dir,
        compiler_for(dialect, path)?.args(["-E", "-x", language, SOURCE, "-o", "whole"]),
    )?;
    let (whole, mut of_system, mut is_own) = (work_dir.read("whole")?, HashSet::new(), true);
    let own = whole.split_inclusive('\n').filter(|line| {
        // The line `# 1 "stdio.h" 1 3` enters a header of the system.
        if let Some((_, place)) = line.strip_prefix("# ").and_then(|rest| rest.split_once('"'))
            && let Some((file, flags)) = place.rsplit_once('"')
        {
            of_system.extend(flags.starts_with(" 1 3").then_some(file));
            is_own = !of_system.contains(file);
        }
        is_own
    });
    Ok(own.collect())
}

/// Builds the library, and a program that tries it. `call` sets `dspbench_p` from the operands.
pub(super) fn build(
    dialect: Dialect,
    work_dir: &WorkDir,
    path: &Path,
    text: &str,
    call: &str,
) -> Outcome<()> {
    work_dir.write(SOURCE, format!("{text}\n"))?;
    let (file, linkage) = match dialect {
        Dialect::C => ("library.c", ""),
        Dialect::Cpp => ("library.cpp", "extern \"C\""),
    };
    let build_after = |headers: &str| {
        let wrapper = format!(
            r#"{headers}
#include "{SOURCE}"
{linkage}
#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
void dspbench_products(const __INT64_TYPE__ *dspbench_as, const __INT64_TYPE__ *dspbench_bs, __INT64_TYPE__ *dspbench_ps, __SIZE_TYPE__ dspbench_n) {{
    while (dspbench_n--) {{
        __INT64_TYPE__ dspbench_a = *dspbench_as++, dspbench_b = *dspbench_bs++;
        {call}
        *dspbench_ps++ = (__INT64_TYPE__)dspbench_p;
    }}
}}
"#
        );
        work_dir.write(file, wrapper)?;
        let options = ["-shared", "-fPIC", "-fvisibility=hidden", file, "-o", LIBRARY, "-lm"];
        compile(work_dir, compiler_for(dialect, path)?.args(options))
    };
    // Some files take the standard types for granted, and others define their own.
    build_after("#include <stddef.h>\n#include <stdint.h>").or_else(|fault| {
        let may_clash =
            ["conflict", "redef", "ambiguous"].iter().any(|word| fault.cause.contains(word));
        if may_clash { build_after("") } else { Err(fault) }
    })?;
    let program = format!(
        r#"#include <stdint.h>
#include <stdio.h>
{PROTOTYPE};
int main(void) {{
    FILE *pairs = fopen("pairs", "rb"), *results = fopen("results", "w");
    int64_t pair[2], result;
    if (!pairs || !results) return 1;
    while (fread(pair, sizeof pair, 1, pairs)) {{
        dspbench_products(pair, pair + 1, &result, 1);
        fprintf(results, "%lld\n", (long long)result);
    }}
    if (fclose(results)) return 1;
    fputs("dspbench: done", stdout);
    return 0;
}}
"#
    );
    work_dir.write("trial.c", program)?;
    compile(work_dir, compiler(Dialect::C).args(["trial.c", LIBRARY, "-o", "trial.exe"]))
}

impl Compiled {
    pub(super) fn load(work_dir: WorkDir) -> Outcome<Self> {
        let unloadable = |cause| Fault::new(format!("cannot load the compiled function: {cause}"));
        // SAFETY: the user asked for this file's code to be run, and the symbol has the type that
        // `build` gives it. The pointer is kept no longer than its library.
        unsafe {
            let library = Library::new(work_dir.path(LIBRARY)).map_err(unloadable)?;
            let products = *library.get::<Products>(b"dspbench_products\0").map_err(unloadable)?;
            let _work_dir = cfg!(windows).then_some(work_dir);
            Ok(Self { products: Mutex::new(products), _library: library, _work_dir })
        }
    }

    /// The function's results, converted as C converts to `int64_t`.
    pub(super) fn call(&self, Stream { a, b, .. }: &Stream) -> Vec<i64> {
        let mut results = vec![0; a.len().min(b.len())];
        let products = self.products.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: each of the three arrays has at least as many values as the loop visits.
        unsafe { products(a.as_ptr(), b.as_ptr(), results.as_mut_ptr(), results.len()) };
        results
    }
}

/// `CC` may hold arguments too, as in `ccache gcc`.
fn compiler(dialect: Dialect) -> Command {
    let (variable, usual) = match dialect {
        Dialect::C => ("CC", if cfg!(windows) { "gcc" } else { "cc" }),
        Dialect::Cpp => ("CXX", "c++"),
    };
    // A path on Windows often has spaces, and its backslashes escape nothing.
    let named = std::env::var(variable).unwrap_or_default().replace(MAIN_SEPARATOR, "/");
    let words = if Path::new(&named).is_file() { Some(vec![named]) } else { shlex::split(&named) };
    let words = words.unwrap_or_default();
    let mut command = Command::new(words.first().map_or(usual, String::as_str));
    command.args(words.iter().skip(1)).env("LC_ALL", "C");
    command
}

fn compile(work_dir: &WorkDir, command: &mut Command) -> Outcome<()> {
    match work_dir.run(command, COMPILE_LIMIT)? {
        Ending::Exited { status, .. } if status.success() => Ok(()),
        Ending::Exited { status, log } => {
            let is_cause = |line: &&str| line.contains("error") || line.contains("undefined");
            let status = status.to_string();
            let message = log.lines().find(is_cause).unwrap_or(&status);
            let (line, message) =
                line_in(message, SOURCE).map_or((None, message), |(line, rest)| (Some(line), rest));
            let cause = message.split_once("error: ").map_or(message, |(_, cause)| cause);
            Err(Fault { line, ..Fault::new(format!("it does not compile: {cause}")) })
        }
        Ending::TimedOut => Err(Fault::new(format!(
            "compiling took over the limit of {} s",
            COMPILE_LIMIT.as_secs()
        ))),
        Ending::NotInstalled => Err(Fault::new(format!(
            "it needs a compiler, but '{}' is not on the PATH; install one, or name one in CC or CXX",
            command.get_program().display()
        ))),
    }
}

/// Runs the function in a process of its own, so that a crash or an endless loop becomes an error.
pub(super) fn run_apart(work_dir: &WorkDir, function: &str, pairs: &Stream) -> Outcome<Vec<i128>> {
    let pairs: Vec<_> =
        pairs.pairs().flat_map(|(a, b)| [a.to_ne_bytes(), b.to_ne_bytes()]).collect();
    work_dir.write("pairs", pairs.as_flattened())?;
    let cause = match work_dir.run(&mut Command::new(work_dir.path("trial.exe")), TRIAL_LIMIT)? {
        Ending::Exited { log, .. } if log == "dspbench: done" => {
            return work_dir
                .read("results")?
                .lines()
                .map(|line| line.parse().map_err(Fault::new))
                .collect();
        }
        Ending::Exited { log, .. } if log.ends_with("dspbench: done") => {
            "prints, which would mix with the results".to_owned()
        }
        Ending::Exited { status, .. } => format!("stopped the program on some operands ({status})"),
        _ => format!("did not finish a trial within the limit of {} s", TRIAL_LIMIT.as_secs()),
    };
    Err(Fault::new(format!("'{function}' {cause}")))
}
