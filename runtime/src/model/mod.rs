//! The model, which `protoclock-model` defines, and what a check fixes besides: parameters and places.

mod embedded;
mod instance;
mod placement;

pub use embedded::Embedded;
pub(crate) use instance::Instance;
pub use placement::Placement;
pub(crate) use placement::{Layout, Site, SiteId};
pub use protoclock_model::*;
