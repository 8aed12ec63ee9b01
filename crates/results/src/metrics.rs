//! Every metric, with its meaning. The tables, the report and the manual all take their words from here.

/// A metric's name and meaning.
#[derive(Clone, Copy, Debug)]
pub struct Metric<'a> {
    /// Its name in the result files.
    pub name: &'a str,
    /// Its name on an axis.
    pub title: &'a str,
    /// Its unit: `s`, `B`, `bps`, `J`, `share` (from 0 to 1) or nothing.
    pub unit: &'static str,
    /// What it measures, in one sentence.
    pub meaning: &'static str,
}

macro_rules! metrics {
    ($($name:ident $unit:literal $title:literal: $meaning:literal)*) => {
        &[$(Metric { name: stringify!($name), title: $title, unit: $unit, meaning: $meaning }),*]
    };
}

/// The ways in which a request ends. Their counts add up to `requests`.
pub const OUTCOMES: [&str; 8] = [
    "served_local",
    "served_cache",
    "served_producer",
    "served_cellular",
    "blocked",
    "dropped",
    "unreachable",
    "timed_out",
];

/// The metrics of a whole run.
pub const OVERALL: &[Metric] = metrics! {
    requests "" "Requests": "Requests issued after the warm-up. Each is for one content, however many chunks or layers it has."
    served_local "" "Served locally": "Requests found in the requester's own cache."
    served_cache "" "Served by a cache": "Requests served from another node's cache."
    served_producer "" "Served by a producer": "Requests served by a producer or an access point."
    served_cellular "" "Served over cellular": "Requests that fell back on cellular for any of their bytes."
    blocked "" "Blocked": "Requests refused: no idle channel, a full PIT, or no holder where there is no producer."
    dropped "" "Dropped": "Requests cut off by a primary user."
    unreachable "" "Unreachable": "Requests refused for want of a route."
    timed_out "" "Timed out": "Requests given up after their retries or their patience."
    hit_ratio "share" "Hit ratio": "The share of requests served from a cache, the requester's own or another."
    byte_hit_ratio "share" "Byte hit ratio": "The share of requested bytes that came from a cache."
    local_hit_ratio "share" "Local hit ratio": "The share of requests found in the requester's own cache."
    cellular_ratio "share" "Cellular ratio": "The share of requests finished over cellular."
    blocking_probability "share" "Blocking probability": "The share of requests that were blocked."
    drop_probability "share" "Drop probability": "The share of requests cut off by a primary user."
    satisfaction "share" "Satisfaction": "The share of requests served in any way."
    satisfaction_without_cellular "share" "Satisfaction without cellular": "The share of requests served, among those of nodes that lack cellular where others have it."
    node_hit_probability "share" "Node hit probability": "Hits over look-ups at a node, its own user's included, averaged over the caching nodes that had any."
    hops "" "Hops": "The mean links crossed by the Data of served requests; 0 for a local hit and 1 over cellular."
    latency_s "s" "Mean latency": "The mean time from request to last byte, over served requests, retries included."
    latency_p50_s "s" "Median latency": "The latency that half of the served requests stay within, to 0.1%."
    latency_p95_s "s" "95th percentile latency": "The latency that 95% of the served requests stay within, to 0.1%."
    latency_p99_s "s" "99th percentile latency": "The latency that 99% of the served requests stay within, to 0.1%."
    latency_max_s "s" "Highest latency": "The latency of the slowest served request."
    first_byte_s "s" "Time to first byte": "The mean time from request until its first byte reaches the node, over served requests."
    retries "" "Retries": "Interests sent again after a time-out or a Nack."
    aggregated "" "Aggregated Interests": "Interests that joined a pending PIT entry."
    blocked_no_channel "" "Blocked: no channel": "Requests blocked because no channel was idle."
    blocked_no_holder "" "Blocked: no holder": "Requests blocked because nobody in reach held the content, and it has no producer."
    blocked_pit_full "" "Blocked: PIT full": "Requests blocked because a PIT was full."
    queue_drops "" "Queue drops": "Packets dropped by the queue of a link or of a radio that contends: because it was full, or by RED or CoDel. Links count from the warm-up's end, for whichever request."
    losses "" "Losses": "Packets lost on a link from the warm-up's end, at random or in a failure."
    goodput_bps "bps" "Goodput": "The payload that reached users from the warm-up's end until issuing stops, over that time, whenever it was asked for and wherever it came from. If issuing stops because a sequence, a trace or the batches have no more to ask for, it is until the last Data."
    round_trip_s "s" "Round trip": "The mean time from the last sending of an Interest to its Data, over the packets of measured requests that did not come over cellular."
    fairness "" "Fairness": "Jain's index of the consumers' goodputs: 1 if they are equal, and 1/n if one of n has it all."
    marks "" "Congestion marks": "Packets that a queue marked. Only the marks on Data reach users."
    transfers "" "Transfers": "Transfers started on the ideal radio, pushes included."
    frames "" "Frames": "Frames that contending radios put on the air, each fragment and each attempt, but no ACKs."
    frame_failure_probability "share" "Frame failure probability": "The share of the frames for one neighbour that got no ACK."
    frames_given_up "" "Frames given up": "Frames for one neighbour that got no ACK in seven attempts."
    collisions "" "Collisions": "Frames that were lost to another frame at a node that they were meant for. A broadcast counts at each node that loses it."
    busy_air "share" "Busy air": "The share of the measured time in which a radio sent or sensed a frame, averaged over the radios."
    handoffs "" "Handoffs": "Times that a preempted transfer moved to another channel."
    channel_blocking_probability "share" "Channel blocking probability": "The share of attempts to borrow a channel that found none idle. A layer or chunk that follows on the same channel counts as an attempt."
    transfer_drop_probability "share" "Transfer drop probability": "The share of started transfers that a primary user cut off."
    pu_blocking_probability "share" "Primary blocking probability": "The share of primary users whose channel another primary user had."
    pu_interference_probability "share" "Interference with primary users": "The share of started transfers that took a primary user's channel for idle, and were lost."
    channel_utilisation "share" "Channel utilisation": "The busy share of channel time, from the warm-up's end until issuing stops. A channel that is used in several places at once counts for each, so with reuse it may pass 1."
    channel_utilisation_pu "share" "Utilisation by primary users": "The share of channel time held by primary users."
    channel_utilisation_su "share" "Utilisation by secondary users": "The share of channel time held by secondary users."
    energy_j "J" "Energy": "What the radios and cellular of all nodes drew: for the measured requests however late, and otherwise in the measured time."
    energy_per_byte_j "J" "Energy per byte": "That energy over the bytes of served requests, those from the own cache included."
    local_hit_sq_base "share" "Local base hits, standard quality": "Of requests for the base layer alone, the share that found it in the own cache."
    local_hit_hq_base "share" "Local base hits, high quality": "Of requests for more layers than the base, the share that found the base in the own cache."
    local_hit_enh_given_local "share" "Local enhancement after local base": "Of high-quality requests with a local base, the share with a local enhancement."
    local_hit_enh_given_d2d "share" "Local enhancement after remote base": "Of high-quality requests whose base came from another node, the share with a local enhancement."
    contacts "" "Contacts": "Contacts begun from the warm-up's end until issuing stops."
    contact_duration_s "s" "Contact duration": "The mean length of the contacts that ended in that time."
    offloaded_bytes "B" "Offloaded bytes": "Bytes of served requests that came by anything but cellular, the own cache included."
    cellular_bytes "B" "Cellular bytes": "Bytes of served requests that came over cellular."
    pushed_bytes "B" "Pushed bytes": "Bytes that access points sent unasked, in pushes that were cut too."
    local_bytes "B" "Local bytes": "Bytes of served requests that came from the requester's own cache."
    cache_bytes "B" "Cache bytes": "Bytes of served requests that came from another node's cache."
    producer_bytes "B" "Producer bytes": "Bytes of served requests that came from a producer or an access point. With the local, cache and cellular bytes, they add up to the bytes served."
    lookup_hit_ratio "share" "Hit ratio per look-up": "Hits over look-ups, both added up over all caches. Each Interest looks once in each cache that it reaches. So a retry looks again, and a chunk that is never asked for, as after a fall back on cellular, does not look at all."
    lookup_byte_hit_ratio "share" "Byte hit ratio per look-up": "The same, with each look-up weighted by the size of what it asks for."
    blocked_by_program "" "Blocked by a program": "Blocked requests that a program refused."
    program_requests "" "Programs' requests": "Requests that programs made for their own ends in the measured time. They are in no metric of requests or look-ups but these."
    program_satisfaction "share" "Programs' satisfaction": "The share of those that were served."
    program_latency_s "s" "Programs' latency": "The mean latency of those that were served."
    program_fetched_bytes "B" "Bytes fetched by programs": "The payload that they brought from other nodes."
    program_messages "" "Programs' messages": "Messages and pushed Data of programs that left their node in the measured time. Each copy of a broadcast counts, of which a contending radio sends one."
    program_sent_bytes "B" "Bytes sent by programs": "The size of those."
    nodes "" "Nodes": "The number of nodes, access points included."
    measured_s "s" "Measured time": "Simulated time from the warm-up's end until issuing stops."
    packets "" "Packets": "Interests, Data and Nacks put on a link or a radio, warm-up included."
    events "" "Events": "Calendar events, warm-up included."
};

/// The metrics of a node.
pub const NODE: &[Metric] = metrics! {
    requests "" "Requests": "Requests of its own user."
    lookups "" "Look-ups": "Interests that looked in its cache, its own user's included."
    hits "" "Hits": "Look-ups that its cache answered."
    hit_probability "share" "Hit probability": "Hits over look-ups."
    produced "" "Produced": "Interests that it answered as a producer or an access point."
    hit_ratio "share" "Hit ratio": "The share of its own requests served from any cache."
    satisfaction "share" "Satisfaction": "The share of its own requests served in any way."
    hops "" "Hops": "The mean links crossed by the Data of its own served requests."
    latency_s "s" "Mean latency": "The mean latency of its own served requests."
    first_byte_s "s" "Time to first byte": "Their mean time to the first byte."
    capacity "" "Capacity": "Its cache's capacity in contents of the mean size."
    local_hits "" "Local hits": "Hits in its cache for its own user."
    remote_hits "" "Remote hits": "Hits in its cache for other nodes."
    goodput_bps "bps" "Goodput": "The payload that reached its own user in the measured time, over that time."
    round_trip_s "s" "Round trip": "The mean time from the last sending of its own user's Interests to their Data."
    busy_air "share" "Busy air": "The share of the measured time in which its radio sent or sensed a frame."
    energy_j "J" "Energy": "What its radio and its cellular drew."
};

/// The metrics of one direction of a link, counted from the warm-up's end.
pub const LINK: &[Metric] = metrics! {
    packets "" "Packets": "Packets that it took."
    bytes "B" "Bytes": "Their size."
    utilisation "share" "Utilisation": "The share of time spent sending, until issuing stops."
    queueing_s "s" "Queueing delay": "The mean wait of a packet in its queue."
    queue_drops "" "Queue drops": "Packets dropped by its queue."
    losses "" "Losses": "Packets lost on it, at random or in a failure."
    marks "" "Congestion marks": "Packets that its queue marked."
};

/// The causes that a traced request's latency is split into.
pub const BREAKDOWN: &[Metric] = metrics! {
    queueing_s "s" "Queueing": "Behind other packets on a link or other transfers to the same radio, or for the air: back-off, others' frames and ACKs."
    serialisation_s "s" "Serialisation": "Sending bits, on links and radios, in frames that collided too."
    propagation_s "s" "Propagation": "The links' delays."
    waiting_s "s" "Waiting": "For a contact, for patience or the last lifetime to run out, for the Data of a PIT entry that it joined, for room in a window, for a relay's wait, or for a program's delay."
    retry_s "s" "Retries": "From the first try to the last: time-outs, Nacks and the pauses after them."
    cellular_s "s" "Cellular": "Downloading over cellular."
    local_s "s" "Local": "Reading from the own cache."
};

/// The overall metric called `name`.
pub fn overall(name: &str) -> Option<&'static Metric<'static>> {
    OVERALL.iter().find(|metric| metric.name == name)
}
