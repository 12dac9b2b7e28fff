//! The choices that workloads offer: the same as flags, as keys of a study file and in the library.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::fixed::Scale;

/// Options for the workloads. Each workload reads those that concern it; all have defaults.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields)]
#[command(about = None, long_about = None, next_help_heading = "Workload options")]
#[non_exhaustive]
pub struct Options {
    /// A file, a folder of files or the name of a shipped input (default: the shipped ones)
    #[arg(long, value_name = "FILE|DIR")]
    pub input: Vec<PathBuf>,

    /// How data are scaled to the ports (default: full)
    #[arg(long)]
    pub scale: Option<Scale>,

    /// The seed of synthetic signals; on the command line, the common flag sets it.
    #[arg(skip)]
    pub seed: Option<u64>,
}
