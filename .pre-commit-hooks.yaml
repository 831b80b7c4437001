# Files are chosen by name, since pre-commit has no type for .mts and .cts. One without an extension
# is passed too, and checked if its shebang names Python or Node.
- id: rexamine
  name: rexamine
  description: Find slow and broken regular expressions.
  entry: rexamine check --force-exclude
  language: rust
  files: &sources (?i)(?:\.(?:[cm]?[jt]s|[jt]sx|pyw?|rs)|(?:^|/)[^./]+)$
  require_serial: true

- id: rexamine-fix
  name: rexamine --fix
  description: Apply the safe fixes to slow regular expressions, and report what is left.
  entry: rexamine check --force-exclude --fix
  language: rust
  files: *sources
  require_serial: true
