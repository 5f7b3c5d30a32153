//! What counts as nothing in floating point. No proof rests on these, as bounds are in whole numbers.

/// A value this near to a whole number is whole.
pub const WHOLE: f64 = 1e-6;
/// An arc of the LP's point with a smaller value is not dug.
pub const LEAST_CAPACITY: f64 = 1e-9;
/// A flow constraint is scaled by its largest toll, or by this if that is smaller.
pub const LEAST_WEIGHT: f64 = 0.05;
/// A move of a local search that gains less, in whole costs, is rounding noise.
pub const LEAST_GAIN: f64 = 1024.0;
