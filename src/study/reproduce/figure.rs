//! A printed figure beside a computed one, and the one rule that judges them all.

use crate::multiplier::Design;

/// A figure that misses its margin is close within this share of the printed value.
const CLOSE_SHARE: f64 = 0.05;

/// The same for figures in decibels, as a difference.
const CLOSE_DB: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// Within the last printed digit and the sampling noise; or a stated property that holds.
    Match,
    Close,
    Differs,
    /// Our stand-in is too far from the paper's experiment for the two numbers to be compared.
    NotComparable,
}

impl Verdict {
    pub(crate) const ALL: [Self; 4] =
        [Self::Match, Self::Close, Self::Differs, Self::NotComparable];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Match => "match",
            Self::Close => "close",
            Self::Differs => "differs",
            Self::NotComparable => "not comparable",
        }
    }
}

/// How much a match says about the model. In doubt, a match is fitted and a miss independent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// Nothing in the model or the experiment was chosen to give this figure.
    Independent,
    /// The paper can be read in several ways, and this figure helped to choose ours.
    Fitted,
    /// The model contains the formula for this figure, so only a slip in copying could show.
    ByConstruction,
}

impl Class {
    pub(crate) const ALL: [Self; 3] = [Self::Independent, Self::Fitted, Self::ByConstruction];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Independent => "independent",
            Self::Fitted => "fitted",
            Self::ByConstruction => "by construction",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Number,
    /// An inequality, a ranking or a property, which is far easier to meet than a number.
    Claim,
}

impl Kind {
    pub(crate) const ALL: [Self; 2] = [Self::Number, Self::Claim];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Number => "number",
            Self::Claim => "claim",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Figure {
    pub(crate) what: String,
    pub(crate) multiplier: String,
    pub(crate) bits: u32,
    /// A number as it is printed, or a statement.
    pub(crate) printed: String,
    pub(crate) computed: f64,
    /// Three standard errors of the paper's sample and ours together, if either is a sample.
    pub(crate) noise: Option<f64>,
    pub(crate) verdict: Verdict,
    /// Why it is not a match.
    pub(crate) reason: Option<&'static str>,
    pub(crate) kind: Kind,
    pub(crate) class: Class,
    /// Why it is not independent.
    pub(crate) class_reason: Option<&'static str>,
}

impl Figure {
    /// Says which of our choices this figure helped to make.
    pub(super) fn fitted(&mut self, choice: &'static str) -> &mut Self {
        self.fitted_if(true, choice)
    }

    /// The same, for one figure of several.
    pub(super) fn fitted_if(&mut self, applies: bool, choice: &'static str) -> &mut Self {
        if applies {
            (self.class, self.class_reason) = (Class::Fitted, Some(choice));
        }
        self
    }

    pub(super) fn by_construction(&mut self, reason: &'static str) -> &mut Self {
        (self.class, self.class_reason) = (Class::ByConstruction, Some(reason));
        self
    }

    /// The number stands for words of the paper's, such as "never" or "all".
    pub(super) fn stated_in_words(&mut self) -> &mut Self {
        self.kind = Kind::Claim;
        self
    }

    /// Gives the known reason for a difference. It changes no verdict.
    pub(super) fn because(&mut self, reason: &'static str) {
        self.reason = Some(reason).filter(|_| self.verdict != Verdict::Match);
    }

    /// The same, for one figure of several.
    pub(super) fn because_if(&mut self, applies: bool, reason: &'static str) -> &mut Self {
        if applies {
            self.because(reason);
        }
        self
    }

    pub(super) fn is_not_comparable(&mut self, reason: &'static str) {
        (self.verdict, self.reason) = (Verdict::NotComparable, Some(reason));
    }
}

/// A computed value, with the noise of the samples behind it.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub(super) value: f64,
    pub(super) noise: f64,
}

impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self { value, noise: 0.0 }
    }
}

/// A property that a paper states in place of a number.
#[derive(Clone, Copy)]
pub(super) enum Claim<'a> {
    Above(f64),
    Below(f64),
    /// Above or below the same figure of another design.
    Over(&'a Design, f64),
    Under(&'a Design, f64),
}

/// The figures of one paper.
#[derive(Default)]
pub(super) struct Sheet(Vec<Figure>);

impl Sheet {
    /// Compares with a number, whose printed digits give its precision.
    pub(super) fn number(
        &mut self,
        what: &str,
        design: &Design,
        printed: &str,
        computed: impl Into<Estimate>,
    ) -> &mut Figure {
        let computed = computed.into();
        let verdict = judge(printed, computed, what.contains("dB"));
        self.add(what, design, printed.to_owned(), computed, verdict)
    }

    pub(super) fn claim(
        &mut self,
        what: &str,
        design: &Design,
        claim: Claim,
        computed: f64,
    ) -> &mut Figure {
        let rival = |rival: &Design, figure: f64| {
            let family = rival
                .name()
                .split(':')
                .next()
                .filter(|x| !design.name().starts_with(&format!("{x}:")));
            format!("{} ({figure:.4})", family.unwrap_or(rival.name()))
        };
        let (holds, printed) = match claim {
            Claim::Above(limit) => (computed > limit, format!("above {limit}")),
            Claim::Below(limit) => (computed < limit, format!("below {limit}")),
            Claim::Over(other, limit) => {
                (computed > limit, format!("above {}", rival(other, limit)))
            }
            Claim::Under(other, limit) => {
                (computed < limit, format!("below {}", rival(other, limit)))
            }
        };
        let verdict = if holds { Verdict::Match } else { Verdict::Differs };
        self.add(what, design, printed, computed.into(), verdict).stated_in_words()
    }

    fn add(
        &mut self,
        what: &str,
        design: &Design,
        printed: String,
        computed: Estimate,
        verdict: Verdict,
    ) -> &mut Figure {
        self.0.push_mut(Figure {
            what: what.to_owned(),
            multiplier: design.name().to_owned(),
            bits: design.format().bits,
            printed,
            computed: computed.value,
            noise: Some(computed.noise).filter(|&noise| noise > 0.0),
            verdict,
            reason: None,
            kind: Kind::Number,
            class: Class::Independent,
            class_reason: None,
        })
    }

    pub(super) fn into_figures(self) -> Vec<Figure> {
        self.0
    }
}

/// Papers cut digits off as often as they round them, so the margin is a whole last digit.
fn judge(printed: &str, computed: Estimate, in_decibels: bool) -> Verdict {
    let number: f64 = printed.parse().unwrap_or(f64::NAN);
    let (digits, exponent) = printed.split_once('e').unwrap_or((printed, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let last_digit = 10f64.powi(exponent.parse().unwrap_or(0) - decimals as i32);
    let distance = (computed.value - number).abs();
    let close = if in_decibels { CLOSE_DB } else { CLOSE_SHARE * number.abs() };
    match distance {
        _ if computed.value == number || distance < last_digit + computed.noise => Verdict::Match,
        _ if distance.is_finite() && distance <= close => Verdict::Close,
        _ => Verdict::Differs,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_printed_digits_set_the_margin() {
        use Verdict::*;
        for (printed, value, expected) in [
            ("49", 49.0, Match),
            ("49", 50.0, Close),
            ("0.0056", 0.00569, Match),
            ("4.09e-6", 4.093e-6, Match),
            ("4.09e-6", 4.11e-6, Close),
            ("-1.5", 1.5, Differs),
            ("inf", f64::INFINITY, Match),
            ("inf", 99.0, Differs),
            ("0", f64::NAN, Differs),
        ] {
            assert_eq!(judge(printed, value.into(), false), expected, "{printed} and {value}");
        }
        assert_eq!(judge("80.00", Estimate { value: 80.1, noise: 0.15 }, true), Match);
        assert_eq!(judge("80.00", 81.0.into(), true), Differs);
    }
}
