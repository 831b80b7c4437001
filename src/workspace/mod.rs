//! Discovery, decoding, configuration and baselines.
