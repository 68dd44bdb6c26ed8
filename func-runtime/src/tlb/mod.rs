//! What the types generated from TL-B schemas are made of.
