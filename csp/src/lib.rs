//! Couples simulation packages over HLA, so that a split model gives the single model's result.
