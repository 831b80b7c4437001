//! Comments, through the whole of `lint`.
