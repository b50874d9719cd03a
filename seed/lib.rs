//! The demo library that `stemma serve --demo` loads.

pub mod circulation;
pub mod outside;
pub mod services;

/// The catalog's files, by name, in the order in which they are imported.
pub const FILES: &[(&str, &[u8])] = &[
    ("austen.mrk", include_bytes!("austen.mrk")),
    ("authorities.mrk", include_bytes!("authorities.mrk")),
    ("citations.csv", include_bytes!("citations.csv")),
    ("evolution.mrk", include_bytes!("evolution.mrk")),
    ("journals.mrk", include_bytes!("journals.mrk")),
    ("literature.mrk", include_bytes!("literature.mrk")),
    ("maps-music-images.mrk", include_bytes!("maps-music-images.mrk")),
    ("physics.mrk", include_bytes!("physics.mrk")),
    ("titles.csv", include_bytes!("titles.csv")),
];
