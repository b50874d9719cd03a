//! The character positions of field 008 that the mapping reads, under their MARC 21 names.

use std::ops::Range;

// All materials

pub const TYPE_OF_DATE: usize = 6;
pub const DATE_1: Range<usize> = 7..11;
pub const DATE_2: Range<usize> = 11..15;
pub const LANGUAGE: Range<usize> = 35..38;

// Some materials

pub const TYPE_OF_CONTINUING_RESOURCE: usize = 21;
pub const TARGET_AUDIENCE: usize = 22;
pub const FORM_OF_ITEM: usize = 23;
pub const NATURE_OF_CONTENTS: Range<usize> = 24..28;
pub const TYPE_OF_COMPUTER_FILE: usize = 26;
/// The form of item, in records for maps and visual materials.
pub const FORM_OF_VISUAL_ITEM: usize = 29;
pub const TYPE_OF_VISUAL_MATERIAL: usize = 33;

// Authority records

pub const KIND_OF_RECORD: usize = 9;
