//! Whole numbers, which give patterns their counts and their escapes.

use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::value::{Sort, Value};
use crate::ir::Place;

/// `number` in a style such as `04x`, which `%`, Python's `format` and Rust's share.
fn styled(number: u32, style: &str) -> Option<String> {
    let (width, kind) = style.split_at_checked(style.len().checked_sub(1)?)?;
    let width = match width {
        "" => 0,
        "#" if kind == "x" => return Some(format!("{number:#x}")),
        _ => usize::from(width.strip_prefix('0')?.parse::<u8>().ok()?),
    };
    Some(match kind {
        "d" => format!("{number:0width$}"),
        "x" => format!("{number:0width$x}"),
        "X" => format!("{number:0width$X}"),
        "o" => format!("{number:0width$o}"),
        "c" if width == 0 => char::from_u32(number)?.into(),
        _ => return None,
    })
}

impl<'m> Machine<'m> {
    pub(super) fn formatted(&mut self, value: Value<'m>, style: &str, at: Place) -> Value<'m> {
        let number = self.narrowed(value).integer().and_then(|it| it.try_into().ok());
        match number.and_then(|it| styled(it, style)) {
            Some(text) => self.implied(&text, at),
            None => self.blur(&value),
        }
    }

    pub(in crate::eval) fn parsed_integer(&mut self, value: &Value<'m>) -> Option<Value<'m>> {
        let number = value.integer().or_else(|| {
            let digits = value.known_text().filter(|it| it.bytes().all(|it| it.is_ascii_digit()));
            digits?.parse::<u32>().ok().map(i64::from)
        })?;
        self.escape_text(value);
        Some(Value::from(number as f64))
    }

    pub(super) fn greatest(&mut self, invocation: &Invocation<'m>) -> Option<Value<'m>> {
        let greatest = invocation.integers()?.into_iter().max().filter(|_| !invocation.is_open)?;
        Some(Value::from(greatest as f64))
    }

    /// `min`, which bounds a slice that is cut by it.
    pub(super) fn least(&mut self, invocation: &Invocation<'m>) -> Option<Value<'m>> {
        let is_length =
            |it: &Value<'m>| matches!(it.facts().map(|it| it.sort), Some(Sort::LengthOf(_)));
        let least = invocation.values().filter_map(Value::integer).min()?;
        let others: Vec<_> = invocation.values().filter(|it| it.integer().is_none()).collect();
        match others[..] {
            _ if invocation.is_open || !invocation.keywords.is_empty() => None,
            [] => Some(Value::from(least as f64)),
            // Any other number may be negative, and count from the end.
            [other] if is_length(other) => {
                Some(self.unknown_of(Sort::AtMost(least.try_into().ok()?)))
            }
            _ => None,
        }
    }
}
