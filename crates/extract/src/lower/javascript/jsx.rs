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
        let component = match &opening.name {
            JSXElementName::IdentifierReference(it) => {
                Some(self.builder.read(&it.name).at(span(it.span)))
            }
            _ => None,
        };
        let mut parts = match component {
            Some(component) if opening.attributes.iter().any(is_named_as_pattern) => {
                vec![Kind::call(component, [self.props(opening)]).at(span(opening.span))]
            }
            _ => component.into_iter().chain(self.attributes(opening)).collect(),
        };
        parts.extend(self.children(&element.children));
        self.builder.ascend();
        Kind::Unknown(parts)
    }

    /// The record that a component is called with.
    fn props(&mut self, opening: &JSXOpeningElement<'_>) -> Node {
        let prop = |item: &JSXAttributeItem<'_>| match item {
            JSXAttributeItem::SpreadAttribute(it) => {
                Item::SpreadPairs(self.expression(&it.argument))
            }
            JSXAttributeItem::Attribute(it) => {
                let (name, at) = (it.name.get_identifier().name.as_str(), span(it.span));
                let value = it.value.as_ref().and_then(|it| self.attribute(it, true));
                Item::Pair(
                    Kind::Word(name.into()).at(at),
                    value.unwrap_or_else(|| Kind::unknown().at(at)),
                )
            }
        };
        let (mut props, at) =
            (Vec::from_iter(opening.attributes.iter().map(prop)), span(opening.span));
        props.push(Item::Pair(Kind::Word("children".into()).at(at), Kind::unknown().at(at)));
        Kind::Collection(Shape::Record, props).at(at)
    }

    fn attributes(&mut self, opening: &JSXOpeningElement<'_>) -> Vec<Node> {
        let is_input = matches!(&opening.name, JSXElementName::Identifier(it) if it.name == "input")
            && constant(opening, "type").is_none_or(takes_pattern);
        let lower = |item: &JSXAttributeItem<'_>| match item {
            JSXAttributeItem::SpreadAttribute(it) => Some(self.expression(&it.argument)),
            JSXAttributeItem::Attribute(it) if is_input && it.is_identifier("pattern") => {
                let (value, at) = (self.attribute(it.value.as_ref()?, true)?, span(it.span));
                Some(Kind::call(Kind::Global(PATTERN_CALL.into()).at(at), [value]).at(at))
            }
            JSXAttributeItem::Attribute(it) => self.attribute(it.value.as_ref()?, false),
        };
        opening.attributes.iter().filter_map(lower).collect()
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
