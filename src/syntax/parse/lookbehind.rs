//! Python's rule that a lookbehind has one fixed width.

use super::Result;
use crate::syntax::{ErrorKind, GroupKind, Kind, Node, SyntaxError};

/// The fewest and most characters, saturating.
type Width = (u64, u64);

pub fn check_widths(root: &Node, groups: usize) -> Result<()> {
    width(root, &mut vec![(0, 0); groups + 1]).map(drop)
}

fn width(node: &Node, groups: &mut [Width]) -> Result<Width> {
    let chooses = matches!(node.kind, Kind::Alternation(_) | Kind::Conditional(_));
    let mut inner: Width = if chooses { (u64::MAX, 0) } else { (0, 0) };
    for child in node.children() {
        let (fewest, most) = width(child, groups)?;
        inner = if chooses {
            (inner.0.min(fewest), inner.1.max(most))
        } else {
            (inner.0.saturating_add(fewest), inner.1.saturating_add(most))
        };
    }
    let fail = |message: &str| Err(SyntaxError::new(ErrorKind::Malformed, message, node.span));
    Ok(match &node.kind {
        Kind::Set(_) => (1, 1),
        Kind::Reference(reference) => reference.groups.first().map_or((0, 0), |&n| groups[n]),
        Kind::Repeat(repeat) => (
            inner.0.saturating_mul(repeat.min.into()),
            inner.1.saturating_mul(repeat.max.map_or(u64::MAX, u64::from)),
        ),
        Kind::Group(GroupKind::Capture(number), _) => {
            groups[*number] = inner;
            inner
        }
        Kind::Look(look, _) if look.behind && inner.0 > u32::MAX.into() => {
            return fail("this lookbehind is too long");
        }
        Kind::Look(look, _) if look.behind && inner.0 != inner.1 => {
            return fail("`re` needs a lookbehind to have a fixed width");
        }
        Kind::Look(..) => (0, 0),
        _ => inner,
    })
}
