//! Proofs of a bound: their records, and the checker. docs/certificate.md is the specification.

mod check;
mod options;
mod read;
mod records;

pub use check::{Verdict, verify};
pub(crate) use options::RecordedOptions;
#[cfg(feature = "jobs")]
pub(crate) use read::recorded_names;
pub use read::recorded_scenario;
pub(crate) use records::{
    BlockRecord, DistrictRecord, FORMAT, Header, LARGEST, LARGEST_SHARE, LENGTH_DUAL_SHIFT,
    LONGEST_EDGE, LimitRecord, MOST_CABLES_IN_NODE, MOST_CHOICES, MOST_DEMAND, MOST_LIMITED_CABLES,
    MOST_PRECISION, MOST_VALUES, NARROWING_ROUNDS, RowRecord, Step, VERSION, gaps, stored,
};
