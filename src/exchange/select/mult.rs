//! A multiplier as the user gives it.

use super::candidates::file_of;
use crate::multiplier::Design;

/// What `--mult` takes, or a design that you have already. Both convert with `into`.
#[derive(Clone, Debug)]
pub enum Mult {
    /// Such as `drum:k=3..6`, a file or a folder.
    Spec(String),
    /// It runs at its own width.
    Design(Box<Design>),
}

impl Mult {
    /// The design, if it was given as one.
    ///
    /// Designs that share a spec are taken for one, so a mere name is made unique.
    pub(crate) fn design(&self) -> Option<Design> {
        let Self::Design(design) = self else { return None };
        let mut design = Design::clone(design);
        let is_its_file = file_of(&design.spec).is_some_and(|file| design.source.contains(&file));
        if design.spec == design.name() && !is_its_file {
            design.spec = format!("{}#{:08x}", design.spec, design.identity() as u32);
        }
        Some(design)
    }

    pub(crate) fn spec(&self) -> String {
        match self {
            Self::Spec(spec) => spec.clone(),
            Self::Design(_) => self.design().map(|design| design.spec).unwrap_or_default(),
        }
    }
}

impl PartialEq for Mult {
    fn eq(&self, other: &Self) -> bool {
        self.spec() == other.spec()
    }
}

impl<T: AsRef<str>> From<T> for Mult {
    fn from(spec: T) -> Self {
        Self::Spec(spec.as_ref().into())
    }
}

impl From<Design> for Mult {
    fn from(design: Design) -> Self {
        Self::Design(design.into())
    }
}
