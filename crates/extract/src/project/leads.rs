//! What a module does with the things that it imports, told without evaluating it.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::mentions::mentions;
use crate::ir::{Family, Import, Kind, Module, Name, Node, Shape, Target};
use crate::limits::MAX_IMPORTER_DISTANCE;

/// The names whose values a top-level statement may set or change.
fn changed_names<'m>(module: &'m Module, statement: &'m Node) -> Vec<&'m str> {
    let (name_of, mut names) = (|it: usize| module.variables[it].name.as_str(), Vec::new());
    match statement.target() {
        Some(Target::Variable(it)) if matches!(statement.kind, Kind::Assign(_)) => {
            names.push(name_of(*it))
        }
        _ => {
            names.push("");
            statement.any(&mut |node| {
                match node.kind {
                    Kind::Variable(it) if module.import_of(it).is_none() => names.push(name_of(it)),
                    _ => node.target().into_iter().for_each(|target| {
                        target.for_each(&mut |target| match target {
                            Target::Variable(it) => names.push(name_of(*it)),
                            Target::Place(place) => names.push(place.last_name(&module.variables)),
                            _ => {}
                        })
                    }),
                }
                false
            });
        }
    }
    names.iter_mut().filter(|it| matches!(**it, "" | "exports")).for_each(|it| *it = "default");
    names.sort_unstable();
    names.dedup();
    names
}

/// The top-level names of `module` whose imports, or else whose definitions of any kind, lead to one
/// of `words`.
pub fn leading_names(module: &Module, words: &[Name], is_any_definition: bool) -> Vec<Name> {
    let is_import = |statement: &Node| statement.any(&mut |it| matches!(it.kind, Kind::Import(_)));
    let statements = module.statements().iter().filter(|it| is_any_definition || is_import(it));
    let definitions = statements.map(|statement| {
        let text = match &statement.kind {
            // The items of a Rust type or module are statements of their own.
            Kind::Assign(assignment)
                if let Kind::Collection(Shape::Record, items) = &assignment.1.kind
                    && module.family == Family::Rust =>
            {
                let names = items.iter().map(|it| it.value().last_name(&module.variables));
                Cow::Owned(names.collect::<Vec<_>>().join(" "))
            }
            _ => Cow::Borrowed(module.written(statement.span)),
        };
        (statement, text)
    });
    let (mut waiting, mut names) = (Vec::from_iter(definitions), FxHashSet::<Name>::default());
    let mut fresh: Vec<Name> =
        words.iter().filter(|word| mentions(module.code(), word)).cloned().collect();
    for _ in 0..MAX_IMPORTER_DISTANCE {
        let leading =
            waiting.extract_if(.., |(_, text)| fresh.iter().any(|word| mentions(text, word)));
        fresh = leading.flat_map(|(it, _)| changed_names(module, it)).map(Name::new).collect();
        names.extend(fresh.iter().cloned());
    }
    let renamed: Vec<_> = module
        .exports
        .iter()
        .filter(|(_, it)| {
            names.contains(&module.variables[**it].name)
                || module.variables[**it].name.is_empty() && names.contains("default")
        })
        .collect();
    let is_listed =
        |name: &Name| module.is_commonjs || module.is_classic_script && name != "default";
    renamed
        .into_iter()
        .map(|(name, _)| name.clone())
        .chain(names.into_iter().filter(is_listed))
        .collect()
}

/// The imports that `module` exports again, or uses other than to read a member that it names.
pub fn whole_imports(module: &Module) -> Vec<&Import> {
    let (mut whole, mut bound, mut used) = (Vec::new(), Vec::new(), FxHashSet::default());
    // A node is visited before its parts.
    let mut accounted_for = std::ptr::null();
    for function in &module.functions {
        function.body.any(&mut |node| {
            match &node.kind {
                _ if std::ptr::eq(node, accounted_for) => {}
                Kind::Member(owner, name) if name != "__dict__" => accounted_for = &**owner,
                Kind::Assign(assignment)
                    if let (Target::Variable(name), Node { kind: Kind::Import(import), .. }) =
                        &**assignment =>
                {
                    bound.push((*name, &**import));
                    accounted_for = &assignment.1;
                }
                Kind::Variable(variable) => drop(used.insert(*variable)),
                Kind::Import(import) => whole.push(&**import),
                _ => {}
            }
            false
        });
    }
    if module.relays_imports() {
        used.extend(module.exports.values());
    }
    whole.extend(bound.into_iter().filter(|it| used.contains(&it.0)).map(|it| it.1));
    whole
}
