//! The keys that put a design in a shell.

use crate::arith::float::{Float, Shell};
use crate::error::{Error, Result};
use crate::multiplier::{Keys, parse_flag, with_key};

pub(crate) const SHELL_KEYS: [&str; 4] = ["format", "nearest", "subnormals", "saturate"];

/// What `keys` make of the `usual` shell of their format, or else of `float`.
pub(crate) fn shell_of(
    keys: &Keys,
    float: Option<Float>,
    usual: fn(Float) -> Shell,
) -> Result<Option<Shell>> {
    let given = |wanted: &str| keys.iter().find(|(key, _)| key == wanted).map(|own| &own.1);
    let Some(float) = given("format").map(|name| Float::parse(name)).transpose()?.or(float) else {
        return match SHELL_KEYS.into_iter().find(|key| given(key).is_some()) {
            Some(key) => Err(Error::usage(format!("{key} needs a format, such as format=bf16"))),
            None => Ok(None),
        };
    };
    let mut shell = usual(float);
    for (key, flag) in flags(&mut shell) {
        *flag = given(key).map_or(Ok(*flag), |value| parse_flag(key, value))?;
    }
    Ok(Some(shell))
}

/// `name` with the format, and whatever else sets `shell` apart from the `usual` one.
pub(super) fn with_shell(name: &str, mut shell: Shell, mut usual: Shell) -> String {
    let name = with_key(name, "format", shell.float);
    let changed = flags(&mut shell).into_iter().zip(flags(&mut usual)).filter(|(x, y)| x != y);
    changed.fold(name, |name, ((key, flag), _)| with_key(&name, key, u8::from(*flag)))
}

fn flags(shell: &mut Shell) -> [(&'static str, &mut bool); 3] {
    let ([_, keys @ ..], Shell { nearest, subnormals, saturate, .. }) = (SHELL_KEYS, shell);
    [(keys[0], nearest), (keys[1], subnormals), (keys[2], saturate)]
}
