//! The media behind the faces. Each decides when a face exists, how fast it is and whether a packet arrives.

pub mod links;
pub mod parcel;
pub mod radio;
