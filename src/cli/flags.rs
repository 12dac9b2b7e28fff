//! The flags that several commands share.

use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde::de::DeserializeOwned;

use super::console::{Common, Console};
use super::options::OptionFlags;
use crate::circuit::Delay;
use crate::cost::CostOptions;
use crate::error::Result;
use crate::exchange::select::{Mult, Width, check_widths_of};
use crate::multiplier::Design;
use crate::results::verdict::View;
use crate::study::{Command, Request, default_width, scenario_of};
use crate::workload::{Scenario, Workload};

/// Parses the name of one of `values`, in any letter case.
pub(super) fn one_of<T: Copy + Send + Sync + 'static>(
    values: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().map(|(name, _)| name)).try_map(|given| {
        let known = values.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given));
        known.map(|(_, value)| *value).ok_or("unknown name")
    })
}

/// Parses one of `values`, which are the names that study files give to the variants of `T`.
pub(super) fn named<T: DeserializeOwned + Clone + Send + Sync + 'static>(
    values: impl IntoIterator<Item = PossibleValue>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values)
        .try_map(|name| serde_json::from_value(name.to_lowercase().into()))
}

pub(super) fn value(name: &'static str, help: &'static str) -> PossibleValue {
    PossibleValue::new(name).help(help)
}

pub(super) fn workload() -> impl TypedValueParser<Value = Workload> {
    PossibleValuesParser::new(Workload::all().map(|own| value(own.name(), own.summary())))
        .try_map(|name| name.parse::<Workload>())
}

#[derive(clap::Args)]
pub(super) struct Multipliers {
    /// A multiplier: a built-in one (roba, drum:k=3..6), all of those, a file or a folder; repeatable
    #[arg(long, short, required = true, value_name = "SPEC")]
    pub(super) mult: Vec<Mult>,

    /// The widths of built-in designs, as 8, 8x6 or 4..12; repeatable (default: that of your
    /// files if they agree, else 16, and 8 for cnn)
    #[arg(long, short, value_name = "WIDTHS", value_parser = Width::list, value_delimiter = ',')]
    pub(super) bits: Vec<Vec<Width>>,
}

impl Multipliers {
    pub(super) fn request(self, command: Command) -> Request {
        Request { mult: self.mult, bits: self.bits.concat(), ..Request::new(command) }
    }
}

#[derive(clap::Args)]
pub(super) struct OneMultiplier {
    /// The multiplier: a built-in one (roba, drum:k=4) or a file
    #[arg(long, short, value_name = "SPEC")]
    mult: String,

    /// The width of a built-in design, as 8 or 8x6 (default: 16, and 8 for cnn)
    #[arg(long, short, value_name = "WIDTH", value_parser = Width::one)]
    bits: Option<Width>,
}

impl OneMultiplier {
    /// The design, with its notes on how a file was read.
    pub(super) fn design(&self, console: &Console) -> Result<Design> {
        self.design_for(None, console)
    }

    pub(super) fn design_for(
        &self,
        workload: Option<Workload>,
        console: &Console,
    ) -> Result<Design> {
        let design = Design::at(&self.mult, self.bits.unwrap_or(default_width(workload)))?;
        check_widths_of(self.bits, &[(&self.mult, &design)])?;
        design.notes.iter().for_each(|note| console.note(note));
        Ok(design)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Cost")]
pub(super) struct PricingFlags {
    /// How long a gate takes in `toggles` and `energy`; unit counts glitches (default: zero)
    #[arg(long, value_name = "MODEL", value_parser = one_of(&[("zero", Delay::Zero), ("unit", Delay::Unit)]))]
    delay: Option<Delay>,

    /// Price in the cells of this Liberty file, gzipped or not; repeatable, for a library that comes
    /// in parts (default: SkyWater 130 nm)
    #[arg(long, value_name = "FILE")]
    liberty: Vec<PathBuf>,

    #[command(flatten)]
    clock: ClockFlag,
}

#[derive(clap::Args)]
pub(super) struct ClockFlag {
    /// The clock frequency that power is given for (default: 100)
    #[arg(long, value_name = "MHZ", allow_negative_numbers = true)]
    pub(super) clock_mhz: Option<f64>,
}

impl PricingFlags {
    pub(super) fn options(self) -> CostOptions {
        CostOptions { delay: self.delay, liberty: self.liberty, clock_mhz: self.clock.clock_mhz }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Cost")]
pub(super) struct RankFlag {
    /// The cost to rank designs by, such as area (default: unit_energy_pj)
    #[arg(long, value_name = "METRIC")]
    pub(super) rank: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Cost")]
pub(super) struct BaselineFlag {
    /// Your own exact design, which ratios and savings are then against
    #[arg(long, value_name = "SPEC")]
    pub(super) baseline: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub(super) struct PlotFlag {
    /// Plot two metrics with their front, such as pdp_fj,mre_percent; repeatable
    #[arg(long, value_name = "X,Y", value_parser = |pair: &str| View::pairs_in(&[pair.into()]))]
    plot: Vec<Vec<[String; 2]>>,
}

impl PlotFlag {
    pub(super) fn view(self) -> View {
        View { plots: self.plot.concat(), ..View::default() }
    }
}

#[derive(clap::Args)]
pub(super) struct FromWorkload {
    /// Take the operands that a workload multiplies, such as fir or cnn
    #[arg(long, short, value_name = "NAME", value_parser = workload(), hide_possible_values = true)]
    pub(super) workload: Option<Workload>,

    #[command(flatten)]
    options: OptionFlags,
}

impl FromWorkload {
    /// The workload, if one was named.
    pub(super) fn scenario(self, common: &Common) -> Result<Option<Arc<Scenario>>> {
        scenario_of(self.workload, &self.options.with_seed(common.seed))
    }

    pub(super) fn add_to(self, request: Request, common: &Common) -> Request {
        let options = self.options.with_seed(common.seed);
        Request { workloads: self.workload.into_iter().collect(), options, ..request }
    }
}
