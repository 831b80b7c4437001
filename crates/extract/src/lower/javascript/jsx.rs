//! JSX, which matters for its expressions, and for a pattern that an `<input>` or a component is given.

use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::{Lowering, span};
use crate::embedded::{PATTERN_CALL, takes_pattern};
use crate::ir::{Item, Kind, Node, Shape};

impl Lowering {
    pub(super) fn element(&mut self, element: &JSXElement<'_>) -> Kind {
        let opening = &element.opening_element;
        if !self.builder.descend(span(opening.span)) {
            return Kind::unknown();
        }
        let mut parts = Vec::new();
        if let JSXElementName::IdentifierReference(name) = &opening.name {
            parts.push(self.builder.read(&name.name).at(span(name.span)));
        }
        let is_called = !parts.is_empty() && opening.attributes.iter().any(is_named_as_pattern);
        let mut props = Vec::new();
        let is_input = matches!(&opening.name, JSXElementName::Identifier(it) if it.name == "input")
            && constant(opening, "type").is_none_or(takes_pattern);
        for item in &opening.attributes {
            let (value, is_pattern) = match item {
                JSXAttributeItem::SpreadAttribute(it) => {
                    (Some(self.expression(&it.argument)), false)
                }
                JSXAttributeItem::Attribute(it) => {
                    let is_pattern = is_input && it.is_identifier("pattern");
                    (
                        it.value
                            .as_ref()
                            .and_then(|it| self.attribute(it, is_pattern || is_called)),
                        is_pattern,
                    )
                }
            };
            let at = span(item.span());
            if is_called {
                let value = value.unwrap_or_else(|| Kind::unknown().at(at));
                props.push(match item.as_attribute() {
                    Some(it) => Item::Pair(
                        Kind::Word(it.name.get_identifier().name.as_str().into()).at(at),
                        value,
                    ),
                    None => Item::SpreadPairs(value),
                });
                continue;
            }
            parts.extend(value.map(|value| match is_pattern {
                true => Kind::call(Kind::Global(PATTERN_CALL.into()).at(at), [value]).at(at),
                false => value,
            }));
        }
        if is_called && let Some(component) = parts.pop() {
            let at = span(opening.span);
            props.push(Item::Pair(Kind::Word("children".into()).at(at), Kind::unknown().at(at)));
            parts.push(
                Kind::call(component, [Kind::Collection(Shape::Record, props).at(at)]).at(at),
            );
        }
        parts.extend(self.children(&element.children));
        self.builder.ascend();
        Kind::Unknown(parts)
    }

    fn attribute(&mut self, value: &JSXAttributeValue<'_>, is_pattern: bool) -> Option<Node> {
        let at = span(value.span());
        match value {
            // Such a string has no escapes but entities, which are not decoded here.
            JSXAttributeValue::StringLiteral(it) => {
                (is_pattern && !has_entity(&it.value)).then(|| self.string(at, true).at(at))
            }
            JSXAttributeValue::ExpressionContainer(it) => {
                it.expression.as_expression().map(|it| self.expression(it))
            }
            JSXAttributeValue::Element(it) => Some(self.element(it).at(at)),
            JSXAttributeValue::Fragment(it) => {
                Some(Kind::Unknown(self.children(&it.children)).at(at))
            }
        }
    }

    pub(super) fn children(&mut self, children: &[JSXChild<'_>]) -> Vec<Node> {
        let lower = |child: &JSXChild<'_>| match child {
            JSXChild::Text(_) => None,
            JSXChild::Element(it) => Some(self.element(it).at(span(it.span))),
            JSXChild::Fragment(it) => self.builder.descend(span(it.span)).then(|| {
                let children = self.children(&it.children);
                self.builder.ascend();
                Kind::Unknown(children).at(span(it.span))
            }),
            JSXChild::ExpressionContainer(it) => {
                it.expression.as_expression().map(|it| self.expression(it))
            }
            JSXChild::Spread(it) => Some(self.expression(&it.expression)),
        };
        children.iter().filter_map(lower).collect()
    }
}

/// Only such an attribute is worth following into a component: a list of CSS classes has brackets too.
fn is_named_as_pattern(item: &JSXAttributeItem<'_>) -> bool {
    let name = item.as_attribute().map(|it| it.name.get_identifier().name.to_lowercase());
    name.is_some_and(|it| it.contains("pattern") || it.contains("regex"))
}

fn constant<'a>(element: &JSXOpeningElement<'a>, name: &str) -> Option<&'a str> {
    let attribute = element
        .attributes
        .iter()
        .filter_map(|it| it.as_attribute())
        .find(|it| it.is_identifier(name))?;
    Some(attribute.value.as_ref()?.as_string_literal()?.value.as_str())
}

fn has_entity(text: &str) -> bool {
    let is_name = |name: &str| {
        name.len() > 1 && name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'#')
    };
    text.split('&').skip(1).any(|rest| rest.split_once(';').is_some_and(|(name, _)| is_name(name)))
}
