//! The most that a file may hold. Each limit lies above real use, and a refusal names it.

/// Nodes in a topology or a movement file.
pub const NODES: usize = 20_000_000;
/// Links listed in a topology.
pub const LINKS: usize = 100_000_000;
/// Distinct contents in a request trace.
pub const CONTENTS: usize = 1_000_000_000;
/// Distinct users in a request trace.
pub const USERS: usize = 100_000_000;
/// Rows that must be held in memory: requests out of time order, contacts and position fixes.
pub const ROWS_IN_MEMORY: usize = 500_000_000;
/// Points in the lines of a map.
pub const MAP_POINTS: usize = 100_000_000;
/// Columns in a table: as many as a spreadsheet has.
pub const COLUMNS: usize = 16_384;
/// Bytes in a line, a quoted cell, a GML string, or an XML tag, text or comment.
pub const LINE_BYTES: usize = 1 << 20;
/// Depth of XML elements and GML lists.
pub const NESTING: usize = 64;
/// Depth of JSON.
pub const JSON_NESTING: usize = 127;
/// Bytes in a file that is read whole, such as a scenario.
pub const TEXT_BYTES: usize = 64 << 20;
/// Bytes in any file once decompressed.
pub const DECOMPRESSED_BYTES: u64 = 1 << 40;
/// Bytes out for each compressed byte in. Real traces reach about 30; one row repeated gives several hundred.
pub const INFLATION_RATIO: u64 = 100;
/// Bytes by which any stretch of a compressed file may exceed [`INFLATION_RATIO`].
pub const INFLATION_GRACE_BYTES: u64 = 4 << 20;
/// Seconds that a trace may span, and that a link may delay: 100 years.
pub const SPAN_S: f64 = 100.0 * 365.25 * 86_400.0;
/// Metres from the origin of a position.
pub const COORDINATE_M: f64 = 1e9;
/// Bytes in one content: 1 PiB.
pub const CONTENT_BYTES: u64 = 1 << 50;
/// Bits per second on one link.
pub const RATE_BPS: f64 = 1e18;
/// Routing cost of one link.
pub const COST: f64 = 1e15;
/// Requests that a row may stand for, on average. Meta's traces, which count them, have two or three.
pub const REPEATS_RATIO: u64 = 100;
/// Requests by which a trace may exceed [`REPEATS_RATIO`].
pub const REPEATS_GRACE: u64 = 1_000_000;
/// Words and signs that a NED file may have, and that its loops may repeat, which is about 150,000 links.
pub const NED_TOKENS: u64 = 5_000_000;
