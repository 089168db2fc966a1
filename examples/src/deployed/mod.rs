//! Tokens, logins and caches as they are deployed. Each protocol has its flaw, its fix and its safe region.

pub mod dpop;
pub mod early_data;
pub mod greatest_timestamp;
pub mod oauth;
pub mod one_time_password;
pub mod regions;
pub mod renewable_tickets;
pub mod rolling_code;
pub mod saml;
pub mod tesla;
pub mod webhook;
