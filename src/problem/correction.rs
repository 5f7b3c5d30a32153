//! Why the first release built another graph from a site than this one does.
//!
//! A proof holds for one graph, to the last digit of its weights. When `verify` rejects one, these
//! say whether the reason may be that the proof was written for a misread site.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Correction {
    CurvedSide,
    Contact,
    DrawnTrench,
    Datum,
    Column,
    ReadingOption,
    Workbook,
    Space,
    KmlProperty,
}

impl Correction {
    fn mistake(self) -> &'static str {
        match self {
            Self::CurvedSide => {
                "took long sides for straight on the ground, and not in the coordinates that they \
                 were drawn in"
            }
            Self::Contact => {
                "misjudged where borders touch each other, a point or the antimeridian"
            }
            Self::DrawnTrench => "did not follow the lines that were drawn for trenches",
            Self::Datum => "took obstacles from another file to the wrong place",
            Self::Column => "used a column whose header can mean something else",
            Self::ReadingOption => {
                "ignored what an option or the file's name says of its columns or coordinates"
            }
            Self::Workbook => "misread numbers or merged cells",
            Self::Space => "took names that differ by an unseen character for two points",
            Self::KmlProperty => "missed roles or properties",
        }
    }

    /// A sentence for a rejected proof, if there is anything to say.
    pub fn remark(corrections: &[Self]) -> Option<String> {
        let mut corrections = corrections.to_vec();
        corrections.sort_unstable();
        corrections.dedup();
        let mistakes: Vec<&str> = corrections.into_iter().map(Self::mistake).collect();
        if mistakes.is_empty() {
            return None;
        }
        Some(format!(
            "If an earlier release wrote this proof, it is for a wrong graph: on this site that \
             release {}. Solve again",
            mistakes.join("; and ")
        ))
    }
}
