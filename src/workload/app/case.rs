//! An application as a [`Case`]. Its runs may be slow, so none is made twice.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use xxhash_rust::xxh3::xxh3_64;

use super::command::Shell;
use super::function::Ideal;
use super::{APP, App, Score, Subject, figures};
use crate::cost::PAIRS;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::random::DEFAULT_SEED;
use crate::results::metric::{Description, IDEAL_SQNR_DB, Kind, Metric, SQNR_DB};
use crate::results::record::details::FIGURES;
use crate::results::record::{Fields, Metrics, Record};
use crate::workload::case::{Bare, Case, Excerpt, Extent, Job, Outcome, ZERO_WARNING};
use crate::workload::options::Options;

pub(crate) struct AppCase {
    app: App,
    name: String,
    /// Of a function.
    ideal: Option<Ideal>,
    shell: Shell,
    /// A command's are known once it has run.
    figures: OnceLock<Result<Vec<Description>>>,
    known: Mutex<Runs>,
}

/// By a hash of the design's products, and whether the same-width SQNR was wanted.
type Runs = HashMap<(u64, bool), Result<Arc<Run>>>;

pub(super) struct Run {
    pub(super) score: Score,
    /// Only its metrics, warnings and details.
    pub(super) record: Record,
    /// Those that a command has recorded.
    pub(super) operands: Stream,
}

impl Run {
    pub(super) fn new(score: Score) -> Self {
        Self { score, record: Record::default(), operands: Stream::default() }
    }
}

impl AppCase {
    /// Those that a search tries a command at, which may be written for only a few.
    pub(crate) const USUAL_WIDTHS: [u32; 4] = [16, 12, 8, 24];

    pub(super) fn open(options: &Options) -> Result<Self> {
        let app = options.app.clone().ok_or_else(|| Error::usage("app needs --command"))?;
        let (seed, is_function) =
            (options.seed.unwrap_or(DEFAULT_SEED), matches!(*app.subject, Subject::Function(_)));
        if !options.input.is_empty() {
            return Err(Error::usage(
                "app takes no --input or --check: an application reads its own",
            ));
        } else if options.scale.is_some() && !is_function {
            return Err(Error::usage(
                "--scale does not concern a command, which scales its own operands",
            ));
        }
        let (name, figures) = (app.name(), OnceLock::new());
        let mut ideal = None;
        if let Subject::Function(application) = &*app.subject {
            let about = |error: Error| error.about(&name);
            let own = Ideal::of(&**application, options.scale.unwrap_or_default(), seed)
                .map_err(about)?;
            let _ =
                figures
                    .set(Ok(figures::described(&app, &own.score, "in double precision")
                        .map_err(about)?));
            ideal = Some(own);
        }
        let shell = Shell { line: name.clone(), seed, turn: Mutex::default() };
        let name =
            if matches!(*app.subject, Subject::Command(_)) { "command".into() } else { name };
        Ok(Self { app, name, ideal, shell, figures, known: Mutex::default() })
    }

    /// What it is judged by. A command first has to run, with the first reference that it can.
    pub(crate) fn learn(&self, references: impl Iterator<Item = Design>) -> Result<()> {
        let mut failure = None;
        for exact in references.take_while(|_| self.figures.get().is_none()) {
            failure = failure.or(self.ran(&exact, false).err());
        }
        match self.figures.get() {
            Some(figures) => figures.clone().map(drop),
            None => failure.map_or(Ok(()), Err),
        }
    }

    /// What it is judged by, as far as that is known.
    pub(crate) fn metrics(&self) -> Vec<&'static Metric> {
        let own = self.own_metrics();
        if own.is_empty() { vec![IDEAL_SQNR_DB, SQNR_DB] } else { own }
    }

    /// Why `design` gets no figures, as when a command's operands do not fit it.
    pub(crate) fn failure(&self, design: &Design) -> Option<Error> {
        self.ran(design, false).err()
    }

    /// How many designs have run.
    pub(crate) fn runs(&self) -> usize {
        self.known().len()
    }

    /// Whether it is only the operands that the user gave, which are no sample of others.
    pub(crate) fn is_operands(&self) -> bool {
        matches!(*self.app.subject, Subject::Operands(_))
    }

    fn own_metrics(&self) -> Vec<&'static Metric> {
        self.figures.get().into_iter().flatten().flatten().map(Description::metric).collect()
    }

    fn known(&self) -> MutexGuard<'_, Runs> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn ran(&self, design: &Design, same_width: bool) -> Result<Arc<Run>> {
        let (exact, is_exact) = (design.reference(), design.is_plainly_exact());
        let same_width =
            same_width && !is_exact && self.ideal.is_some() && self.own_metrics().is_empty();
        let key = (if is_exact { &exact } else { design }.identity(), same_width);
        let known = self.known().get(&key).cloned();
        known.unwrap_or_else(|| {
            let run = self.attempt(design, &exact, same_width).map(Arc::new);
            self.known().entry(key).or_insert(run).clone()
        })
    }

    fn attempt(&self, design: &Design, exact: &Design, same_width: bool) -> Result<Run> {
        let about = |error: Error| error.about(format_args!("with {design:?}"));
        let (mut run, mut metrics);
        if let (Subject::Function(application), Some(ideal)) = (&*self.app.subject, &self.ideal) {
            run = ideal.run(&**application, design).map_err(|x| about(x).about(&self.name))?;
            metrics = figures::measured(&self.own_metrics(), &run.score, &ideal.score);
            if same_width || self.own_metrics().is_empty() && design.is_plainly_exact() {
                let other = same_width.then(|| ideal.run(&**application, exact).ok());
                let reference = other.as_ref().map_or(Some(&run), Option::as_ref);
                metrics.set(
                    SQNR_DB,
                    reference.map_or(f64::NAN, |x| figures::sqnr_of(&run.score, &x.score)),
                );
            }
            // An output may be large.
            run.score = Score::Output(Vec::new());
        } else if self.is_operands() {
            return Err(Error::usage("operands alone have errors and a cost, but no quality"));
        } else {
            let reference =
                (!design.is_plainly_exact()).then(|| self.ran(exact, false)).transpose()?;
            run = self.shell.run(design).map_err(about)?;
            let first = || {
                self.shell.check(design, &run).map_err(|x| x.about("the command"))?;
                figures::described(&self.app, &run.score, "with exact products")
                    .map_err(|x| x.about("the command"))
            };
            self.figures.get_or_init(first).clone()?;
            let score = reference.as_ref().map_or(&run.score, |x| &x.score);
            metrics = figures::measured(&self.own_metrics(), &run.score, score);
            if reference.is_some() {
                run.operands = Stream::default();
            }
        }
        let is_lost =
            |x: &&Metric| metrics.of(x).is_none_or(|own| x.merit(own) == f64::NEG_INFINITY);
        let lost = self
            .metrics()
            .into_iter()
            .filter(|x| x.kind == Kind::Quality && *x != SQNR_DB)
            .find(is_lost);
        run.record.warnings.extend(
            lost.map(|x| format!("the run diverged or broke off: it has no finite {}", x.key)),
        );
        metrics.extend(&run.record.metrics);
        run.record.metrics = metrics;
        Ok(run)
    }

    fn record(&self, design: &Design) -> Result<Record> {
        let (run, mut record) = (self.ran(design, true)?, design.record(APP.name, &self.name));
        record.metrics.extend(&run.record.metrics);
        record.warnings.extend_from_slice(&run.record.warnings);
        record.warnings.extend((!design.keeps_zero()).then(|| ZERO_WARNING.into()));
        if self.ideal.is_none() && self.ran(&design.reference(), false)?.operands.len() == 0 {
            record
                .warnings
                .push("the command records no operands, so any cost is on uniform ones".into());
        }
        record.details = run.record.details.clone();
        let figures = self.figures.get().into_iter().flatten().filter(|all| !all.is_empty());
        figures.for_each(|all| record.set_detail(FIGURES, all.clone()));
        Ok(record)
    }
}

impl Case for AppCase {
    fn input(&self) -> &str {
        &self.name
    }

    fn settings(&self) -> Fields {
        Fields::new()
    }

    fn files(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    fn identity(&self) -> Result<u64> {
        Ok(xxh3_64(self.app.name().as_bytes()))
    }

    fn input_hash(&self) -> Option<u64> {
        self.ideal.as_ref().map(Ideal::hash)
    }

    fn content_hash(&self) -> Option<u64> {
        None
    }

    fn run(&self, job: &Job) -> Result<()> {
        job.designs.iter().enumerate().try_for_each(|(index, design)| {
            let outcome = self.record(design).map(|record| Outcome { record, media: None });
            (job.deliver)(index, outcome).and((job.advance)(1.0 / job.designs.len() as f64))
        })
    }

    fn operands(&self, design: &Design, pairs: usize) -> Result<Stream> {
        let format = design.fixed_format();
        let stream = match (&*self.app.subject, &self.ideal) {
            (Subject::Operands(given), _) => {
                let fits = |&(a, b): &(i64, i64)| {
                    format.a().range().contains(&a) && format.b().range().contains(&b)
                };
                if let Some((a, b)) = given.pairs().find(|pair| !fits(pair)) {
                    return Err(Error::input(format!("{a} x {b} does not fit {design:?}")));
                }
                given.clone()
            }
            (_, Some(ideal)) => ideal.stream(design),
            _ => Some(self.ran(&design.reference(), false)?.operands.clone())
                .filter(|recorded| recorded.len() > 0)
                .unwrap_or_else(|| Stream::uniform(format, PAIRS, self.shell.seed)),
        };
        Ok(stream.thinned(pairs))
    }

    fn application(&self) -> Option<&Self> {
        Some(self)
    }

    fn excerpt(&self, extent: Extent) -> Result<Option<Box<dyn Excerpt + '_>>> {
        Ok(matches!(extent, Extent::Products(_)).then(|| Box::new(self) as _))
    }

    fn bare<'a>(&'a self, _: &'a Design) -> Result<Bare<'a>> {
        Err(Error::usage("an application has no benchmark"))
    }
}

/// Feedback lets no part stand for the whole. A design that fails has no figures.
impl Excerpt for &AppCase {
    fn is_whole(&self) -> bool {
        true
    }

    fn quality(&self, design: &Design, _: &[&Metric]) -> Result<Metrics> {
        Ok(self.ran(design, false).map(|run| run.record.metrics.clone()).unwrap_or_default())
    }
}
