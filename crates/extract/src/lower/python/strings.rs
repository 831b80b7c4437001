//! String literals and f-strings.

use ruff_python_ast::{
    self as ast, AnyStringFlags, ConversionFlag, Expr, FStringPart, InterpolatedStringElement,
    StringFlags,
};
use ruff_text_size::TextRange;

use super::{Lowering, span};
use crate::ir::{Kind, Node};
use crate::quoting::{Form, Quoting};

impl Lowering {
    fn piece(&self, inside: TextRange, flags: AnyStringFlags, is_formatted: bool) -> Node {
        let form = Form::Python { triple: flags.is_triple_quoted(), bytes: flags.is_byte_string() };
        let quoting =
            Quoting::new(form, flags.quote_style().as_char() as u8, flags.is_raw_string());
        let literal =
            self.builder.literal(span(&inside), Quoting { braces: is_formatted.into(), ..quoting });
        if flags.is_unclosed() { Kind::unknown() } else { Kind::Text(literal) }.at(span(&inside))
    }

    /// Literals that stand side by side.
    pub(super) fn adjacent(
        &self,
        pieces: impl Iterator<Item = (TextRange, AnyStringFlags)>,
    ) -> Kind {
        let mut pieces = pieces.map(|(inside, flags)| self.piece(inside, flags, false));
        match (pieces.next(), pieces.next()) {
            (Some(only), None) => only.kind,
            (first, second) => {
                Kind::Template(first.into_iter().chain(second).chain(pieces).collect())
            }
        }
    }

    pub(super) fn formatted(&mut self, string: &ast::ExprFString) -> Kind {
        let mut parts = Vec::new();
        for part in string.value.iter() {
            match part {
                FStringPart::Literal(it) => {
                    parts.push(self.piece(it.content_range(), it.flags.into(), false))
                }
                FStringPart::FString(it) => {
                    parts.extend(it.elements.iter().map(|element| match element {
                        InterpolatedStringElement::Literal(text) => {
                            self.piece(text.range, it.flags.into(), true)
                        }
                        InterpolatedStringElement::Interpolation(field) => self.field(field),
                    }))
                }
            }
        }
        Kind::Template(parts)
    }

    fn field(&mut self, field: &ast::InterpolatedElement) -> Node {
        let (value, at) = (self.expression(&field.expression), span(field));
        let style =
            field.format_spec.as_ref().map_or("", |it| self.builder.module.written(span(&**it)));
        let is_plain = matches!(field.conversion, ConversionFlag::None | ConversionFlag::Str)
            && field.debug_text.is_none();
        if !is_plain || style.contains('{') {
            return Kind::Unknown(vec![value]).at(at);
        }
        if !matches!(style, "" | "s" | "d") {
            let arguments = [value, Kind::Word(style.into()).at(at)];
            return Kind::call(Kind::Global("f-string format".into()).at(at), arguments).at(at);
        }
        let is_count = match &*field.expression {
            Expr::Tuple(it) => {
                !it.parenthesized
                    && it.elts.len() <= 2
                    && it.elts.iter().all(Expr::is_number_literal_expr)
            }
            other => other.is_number_literal_expr(),
        };
        // `{4}` is most likely a count that lacks its second pair of braces.
        if is_count {
            Kind::call(Kind::Global("f-string count".into()).at(at), [value]).at(at)
        } else {
            value
        }
    }
}
