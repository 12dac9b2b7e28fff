//! Applications that multipliers are judged in. They know no family, and no family knows them.

pub(crate) mod app;
mod case;
pub(crate) mod cnn;
mod declaration;
pub(crate) mod dsp;
pub(crate) mod network;
mod options;
mod registry;
mod routing;
mod scenario;

pub(crate) use case::{Case, Excerpt, Extent, Job, Keep, Media, Outcome, Progress, ZERO_WARNING};
pub(crate) use declaration::Setting;
pub(crate) use dsp::Filtering;
pub(crate) use options::USUAL_CROP;
pub use options::{LayerMult, Options, Transforms};
pub use registry::Workload;
pub(crate) use routing::{check_concerns, route};
pub(crate) use scenario::Scenario;
