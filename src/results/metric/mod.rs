//! What a figure means: its name, its unit, and whether more of it is better.

mod catalogue;
mod description;

use serde::{Deserialize, Serialize};

pub(crate) use self::catalogue::*;
pub(crate) use self::description::Description;

/// In front of a key, it asks for the figure against exact products of the design's own format.
const SAME_WIDTH: &str = "same_width_";

#[derive(Debug, PartialEq)]
pub(crate) struct Metric {
    pub(crate) key: &'static str,
    /// In plain words.
    pub(crate) name: &'static str,
    /// For a summary, which says elsewhere what it is measured against.
    pub(crate) short_name: &'static str,
    pub(crate) unit: Unit,
    /// A line that defines it, where its name does not.
    meaning: Option<&'static str>,
    /// Its usual abbreviation, if that is not its key.
    in_papers: Option<&'static str>,
    pub(crate) kind: Kind,
    pub(crate) is_more_better: bool,
    /// For a metric that compares a design with exact products of its own format, however narrow:
    /// those that a bound on its key means, of which the first that a task has counts.
    pub(crate) judged_as: &'static [&'static Metric],
    /// What the exact workload reaches in it, where that is not flawless.
    pub(crate) beside: Option<&'static Metric>,
    /// The cost that this one divides by the exact multiplier's.
    pub(crate) ratio_of: Option<&'static Metric>,
    pub(crate) over_layers: Option<OverLayers>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Pure,
    Decibels,
    Percent,
    In(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    /// Of a design's outputs in a workload.
    Quality,
    /// Of its products alone.
    Error,
    /// Estimated from its hardware.
    Cost,
    /// Stated in its file.
    Published,
    /// Of something other than the design, such as its reference.
    Context,
}

/// How a cost adds up in a network that has a multiplier for each layer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OverLayers {
    /// The mean, weighted by the layers' MACs.
    PerProduct,
    /// The same, since a layer needs units in proportion to its MACs.
    PerUnit,
    /// The sum.
    PerInput,
    /// The greatest.
    Slowest,
}

impl Unit {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Pure => "",
            Self::Decibels => "dB",
            Self::Percent => "%",
            Self::In(symbol) => symbol,
        }
    }
}

impl Kind {
    const fn of(self, key: &'static str, name: &'static str, unit: Unit) -> Metric {
        Metric {
            key,
            name,
            short_name: name,
            unit,
            meaning: None,
            in_papers: None,
            kind: self,
            is_more_better: matches!(self, Self::Quality),
            judged_as: &[],
            beside: None,
            ratio_of: None,
            over_layers: None,
        }
    }

    pub(crate) fn metrics(self) -> impl Iterator<Item = &'static Metric> {
        ALL.iter().copied().filter(move |metric| metric.kind == self)
    }
}

impl Metric {
    const fn judged_as(self, judged_as: &'static [&'static Self]) -> Self {
        Self { judged_as, ..self }
    }

    const fn beside(self, context: &'static Self) -> Self {
        Self { beside: Some(context), ..self }
    }

    const fn more_is_better(self, is_more_better: bool) -> Self {
        Self { is_more_better, ..self }
    }

    const fn short(self, short_name: &'static str) -> Self {
        Self { short_name, ..self }
    }

    const fn means(self, meaning: &'static str) -> Self {
        Self { meaning: Some(meaning), ..self }
    }

    const fn in_papers(self, name: &'static str) -> Self {
        Self { in_papers: Some(name), ..self }
    }

    const fn adds(self, how: OverLayers) -> Self {
        Self { over_layers: Some(how), ..self }
    }

    const fn ratio(&'static self, key: &'static str) -> Self {
        let ratio = Kind::Cost.of(key, self.name, Unit::In("times exact")).short(self.short_name);
        let ratio = ratio
            .means("The figure over that of the exact multiplier of its format, or of --baseline");
        Self { ratio_of: Some(self), ..ratio }
    }

    /// `None` for a key that only a later version, or another program, writes.
    pub(crate) fn named(key: &str) -> Option<&'static Self> {
        ALL.iter().copied().find(|metric| metric.key == key)
    }

    /// The metric that a bound or a ranking calls `name`, in a task that `has` some metrics.
    pub(crate) fn meant_by(name: &str, has: impl Fn(&Self) -> bool) -> Option<&'static Self> {
        if let Some(key) = name.strip_prefix(SAME_WIDTH) {
            return Self::named(key).filter(|metric| metric.is_same_width());
        }
        let own = Self::named(name)?;
        Some(own.judged_as.iter().copied().find(|metric| has(metric)).unwrap_or(own))
    }

    /// Whether it is from an application or a stored file, and not from the catalogue.
    pub(crate) fn is_own(&self) -> bool {
        Self::named(self.key) != Some(self)
    }

    /// Whether it compares a design with exact products of the design's own format, however narrow.
    pub(crate) fn is_same_width(&self) -> bool {
        !self.judged_as.is_empty()
    }

    /// What `--require` and `--rank` call it, whatever the task.
    pub(crate) fn bound_name(&self) -> String {
        format!("{}{}", if self.is_same_width() { SAME_WIDTH } else { "" }, self.key)
    }

    /// The heading of a table that people read, with the papers' name beside it.
    pub(crate) fn label(&self) -> String {
        self.bound_name() + &self.abbreviation()
    }

    fn abbreviation(&self) -> String {
        self.in_papers.map(|name| format!(" ({name})")).unwrap_or_default()
    }

    /// `name` with the unit, as "PSNR, dB".
    pub(crate) fn with_unit(&self, name: &str) -> String {
        if self.unit == Unit::Pure {
            name.into()
        } else {
            format!("{name}, {}", self.unit.symbol())
        }
    }

    /// The whole name, with the papers' abbreviation and the unit.
    pub(crate) fn title(&self) -> String {
        self.with_unit(&format!("{}{}", self.name, self.abbreviation()))
    }

    pub(crate) fn short_title(&self) -> String {
        self.with_unit(self.short_name)
    }

    /// What a paper's table calls it, without the unit.
    pub(crate) fn heading(&self) -> String {
        let usual = match self.key {
            "bias" => "Bias",
            "wce" => "WCE",
            "area_um2" => "Area",
            "power_uw" => "Power",
            "delay_ns" => "Delay",
            "pdp_fj" => "PDP",
            "luts" => "LUTs",
            _ => self.in_papers.unwrap_or(self.short_name),
        };
        self.ratio_of.map_or(usual.into(), |cost| cost.heading() + " ratio")
    }

    /// [`Self::heading`] with the unit, unless it says that already.
    pub(crate) fn paper_title(&self) -> String {
        let heading = self.heading();
        let is_whole = self.ratio_of.is_some() || heading.ends_with(self.unit.symbol());
        if is_whole { heading } else { self.with_unit(&heading) }
    }

    /// Its name in bounds, and a line on what it means.
    pub(crate) fn definition(&self) -> String {
        format!("{}: {}.", self.bound_name(), self.meaning())
    }

    pub(crate) fn meaning(&self) -> &'static str {
        self.meaning.unwrap_or(self.name)
    }

    /// `figure`, negated if less is better. Of an error, only the size counts.
    pub(crate) fn merit(&self, figure: f64) -> f64 {
        match self.kind {
            _ if self.is_more_better => figure,
            Kind::Error => -figure.abs(),
            _ => -figure,
        }
    }

    /// For a measure of quality: how far `figure` is from flawless, in a unit that errors add up in.
    pub(crate) fn loss(&self, figure: f64) -> f64 {
        match self.unit {
            Unit::Decibels if !self.is_more_better => figure * figure,
            Unit::Decibels => 10f64.powf(-figure / 10.0),
            Unit::Percent => 100.0 - figure,
            Unit::Pure | Unit::In(_) => 1.0 - figure,
        }
    }

    /// The figure that has this [`Self::loss`], where more is better.
    pub(crate) fn at_loss(&self, loss: f64) -> f64 {
        if self.unit == Unit::Decibels { -10.0 * loss.log10() } else { self.loss(loss) }
    }

    /// `figure` in the decimals that it is shown with, rounded by `round`.
    pub(crate) fn rounded(&self, figure: f64, round: fn(f64) -> f64) -> f64 {
        let scale = 10f64.powi(self.decimals().unwrap_or(6) as i32);
        round(figure * scale) / scale
    }

    /// The decimals that it is shown with, unless significant digits suit it better.
    pub(crate) fn decimals(&self) -> Option<usize> {
        match (self.kind, self.unit) {
            _ if self.ratio_of.is_some() || self.key.ends_with(RIPPLE_DB.key) => Some(3),
            (_, Unit::Pure) if self.is_own() => None,
            (Kind::Quality, Unit::Pure) => Some(4),
            (Kind::Quality, _) | (Kind::Context, Unit::Percent) | (_, Unit::Decibels) => Some(2),
            _ => None,
        }
    }
}
