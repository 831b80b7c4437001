//! Tests of the built product, in one binary so that it is linked once.

mod support;
