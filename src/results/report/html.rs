//! Markup in which users' text stays text.

use std::fmt;

use super::escape;

#[derive(Clone, Default)]
pub(super) struct Html(String);

/// As `format!` with positional arguments, each of which is escaped unless it is [`Html`].
macro_rules! html {
    ($markup:literal $(, $part:expr)* $(,)?) => {
        Html::trusted(format!(concat!($markup) $(, Html::from($part))*))
    };
}
pub(super) use html;

impl Html {
    pub(super) fn trusted(markup: impl Into<String>) -> Self {
        Self(markup.into())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Nothing at all, unless `is_shown`.
    pub(super) fn only_if(self, is_shown: bool) -> Self {
        if is_shown { self } else { Self::default() }
    }

    /// What `wrap` makes of this, unless there is nothing to wrap.
    pub(super) fn within(self, wrap: impl FnOnce(Self) -> Self) -> Self {
        if self.is_empty() { self } else { wrap(self) }
    }
}

/// The markup of each of `items`.
pub(super) fn each<T>(items: impl IntoIterator<Item = T>, markup: impl FnMut(T) -> Html) -> Html {
    Html(items.into_iter().map(markup).map(|html| html.0).collect())
}

impl<T: AsRef<str>> From<T> for Html {
    fn from(text: T) -> Self {
        Self(escape::xml(text.as_ref()))
    }
}

impl fmt::Display for Html {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
