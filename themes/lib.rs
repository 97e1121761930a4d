//! The built-in colour themes.

/// Each built-in theme's name and file, the default first.
pub const BUILT_IN: &[(&str, &str)] = &[
    ("default", include_str!("default.toml")),
    ("dark", include_str!("dark.toml")),
    ("light", include_str!("light.toml")),
    ("high-contrast", include_str!("high-contrast.toml")),
    ("colour-blind", include_str!("colour-blind.toml")),
    ("monochrome", include_str!("monochrome.toml")),
];
