//! A view is built once, as a [`Picture`]: axes, and marks in data coordinates, each with a role and not a colour.
//! [`lay_out`] fits it to a [`Medium`] as a [`Scene`], which every renderer draws in the same way.

mod axis;
mod figure;
mod layout;
mod model;
mod palette;
mod raster;
mod scene;
mod slide;
mod svg;
pub mod tex;
mod theme;
mod vector;

pub use axis::{Axis, Snap};
pub use figure::Figure;
pub use layout::{Hotspot, lay_out, legend_rows};
pub use model::{
    Anchor, Arrangement, Cloud, ColourRole, Dot, Emphasis, Extent, Fill, LegendEntry, Marker, Panel, Pick, Picture,
    Point, Shape, Stroke, StyledText, Swatch,
};
pub use palette::{BASIC, Palette, Rgb, luminance, mixed, rgb_of};
pub use raster::{Image, PngCompression};
pub use scene::{Item, Medium, Resolution, Scene};
pub use slide::Slide;
pub use theme::{Theme, Themes};
