//! A step in names and words.

use cachewave_channel::Ending;
use cachewave_engine::{Cause, Directory, EVERYONE, Happening, PacketKind, Step};
use cachewave_node::{Reason, Source};
use cachewave_results::JourneyStep;

/// A time to the nanosecond, in the unit that suits it: `28.8 ms`.
pub fn seconds(seconds: f64) -> String {
    let (scale, digits, unit) = match seconds.abs() {
        0.0 | 1.0.. => (1.0, 9, "s"),
        1e-3.. => (1e3, 6, "ms"),
        _ => (1e6, 3, "us"),
    };
    format!("{} {unit}", format!("{:.digits$}", seconds * scale).trim_end_matches('0').trim_end_matches('.'))
}

fn packet_words(packet: PacketKind) -> (&'static str, String) {
    match packet {
        PacketKind::Interest => ("interest", "Interest".to_owned()),
        PacketKind::Data => ("data", "Data".to_owned()),
        PacketKind::Nack(reason) => ("nack", format!("Nack ({})", reason_words(reason))),
    }
}

/// The same for the packet or the message that `event` is about.
fn moving_words(event: Happening) -> (&'static str, String) {
    match event {
        Happening::Sent { packet, .. }
        | Happening::Received { packet, .. }
        | Happening::Lost { packet, .. }
        | Happening::Queued { packet, .. }
        | Happening::Marked { packet, .. }
        | Happening::Delayed { packet, .. }
        | Happening::Contends { packet: Some(packet), .. }
        | Happening::FrameSent { packet: Some(packet), .. }
        | Happening::AckSent { packet: Some(packet), .. }
        | Happening::Collided { packet: Some(packet), .. } => packet_words(packet),
        _ => ("message", "Message".to_owned()),
    }
}

fn reason_words(reason: Reason) -> String {
    reason.name().replace('_', " ")
}

fn cause_words(cause: Cause) -> (&'static str, &'static str) {
    match cause {
        Cause::QueueFull => ("lost", "the queue was full"),
        Cause::EarlyDrop => ("lost", "the queue dropped it to ease congestion"),
        Cause::RandomLoss => ("lost", "the link lost it"),
        Cause::Failure => ("lost", "the link or the node had failed"),
        Cause::OutOfReach => ("lost", "the neighbour was out of reach"),
        Cause::Loop => ("discarded", "its nonce had been seen"),
        Cause::HopLimit => ("discarded", "its hop limit was spent"),
        Cause::Unsolicited => ("discarded", "nobody waited for it"),
        Cause::Program => ("discarded", "a program discarded it"),
        Cause::NoChannel => ("lost", "it had no channel"),
        Cause::NoAck => ("lost", "the radio gave up after seven attempts"),
        Cause::CalledOff => ("called_off", "it need not be broadcast any more"),
        _ => ("discarded", "this strategy does not relay"),
    }
}

/// Hands `emit` the step as users see it. A packet that has to wait gives a `queued` step first.
pub fn describe(step: &Step, names: &Directory<'_>, mut emit: impl FnMut(JourneyStep)) {
    let mut out = JourneyStep {
        time_s: step.time.secs(),
        time_ns: step.time.nanos(),
        node: names.node(step.node),
        request: step.request(),
        name: step.has_name().then(|| names.name(step.name)),
        ..JourneyStep::default()
    };
    let on_channel =
        |channel: Option<u32>| channel.map_or_else(String::new, |channel| format!(" on channel {channel}"));
    let addressee = |to: u32| (to != EVERYONE).then(|| names.node(to));
    let (event, detail) = match step.event {
        Happening::Requested { segments, one_packet, .. } => {
            let wanted = if one_packet { names.name(step.name) } else { names.content(step.name) };
            let who = if step.is_by_program() { "a program" } else { "the user" };
            out.name = Some(wanted.clone());
            let parts = if segments > 1 { format!(", in {segments} packets") } else { String::new() };
            ("requested", format!("{who} asks for {wanted}{parts}"))
        }
        Happening::Expressed { tries: 0, .. } => {
            ("expressed", format!("Interest for {}", names.name(step.name)))
        }
        Happening::Expressed { tries, .. } => {
            ("retried", format!("retry {tries} for {}", names.name(step.name)))
        }
        Happening::Sent { to, bits, link, .. } | Happening::MessageSent { to, bits, link, .. } => {
            let ((kind, words), peer) =
                (moving_words(step.event), addressee(to).unwrap_or("all in reach".to_owned()));
            (out.packet, out.peer, out.bits) = (Some(kind.to_owned()), addressee(to), Some(bits));
            let mut how = " by radio".to_owned();
            if let Some([start, end, arrival]) = link {
                if start > step.time {
                    let detail = format!(
                        "{words} waits {} for the link to {peer}",
                        seconds((start - step.time).secs())
                    );
                    emit(JourneyStep { event: "queued".to_owned(), detail, ..out.clone() });
                }
                out.arrival_s = Some(arrival.secs());
                how = format!(
                    ": {} to send, {} on the way",
                    seconds((end - start).secs()),
                    seconds((arrival - end).secs())
                );
            }
            let is_forwarded = matches!(step.event, Happening::Sent { hops: 1.., .. });
            (if is_forwarded { "forwarded" } else { "sent" }, format!("{words} to {peer}{how}"))
        }
        Happening::Received { from, bits, .. } | Happening::MessageReceived { from, bits, .. } => {
            let (kind, words) = moving_words(step.event);
            (out.packet, out.peer, out.bits) = (Some(kind.to_owned()), Some(names.node(from)), Some(bits));
            ("received", format!("{words} from {}", names.node(from)))
        }
        Happening::Lost { cause, .. } | Happening::MessageLost { cause, .. } => {
            let ((kind, words), (event, why)) = (moving_words(step.event), cause_words(cause));
            out.packet = Some(kind.to_owned());
            (event, format!("{words}: {why}"))
        }
        Happening::Delayed { until, .. } => {
            let (kind, words) = moving_words(step.event);
            out.packet = Some(kind.to_owned());
            ("delayed", format!("{words}: a program holds it for {}", seconds((until - step.time).secs())))
        }
        Happening::Queued { to, .. } | Happening::Marked { to, .. } => {
            let ((kind, words), peer) = (moving_words(step.event), names.node(to));
            (out.packet, out.peer) = (Some(kind.to_owned()), Some(peer.clone()));
            match step.event {
                Happening::Queued { .. } => ("queued", format!("{words} waits for the link to {peer}")),
                _ => ("marked", format!("{words} gets a congestion mark in the queue to {peer}")),
            }
        }
        Happening::Deferred { until, .. } => {
            out.packet = Some("interest".to_owned());
            (
                "deferred",
                format!("Interest waits {} before it is broadcast", seconds((until - step.time).secs())),
            )
        }
        Happening::Contends { to, ahead, .. } => {
            let (kind, words) = moving_words(step.event);
            (out.packet, out.peer) = (Some(kind.to_owned()), addressee(to));
            let behind = if ahead > 0 { format!(", with {ahead} ahead of it") } else { String::new() };
            ("contends", format!("{words} waits for the air{behind}"))
        }
        Happening::FrameSent { to, until, slots, failures, fragment, fragments, .. } => {
            (out.packet, out.peer) = (Some(moving_words(step.event).0.to_owned()), addressee(to));
            out.arrival_s = Some(until.secs());
            let piece = if fragments > 1 {
                format!("fragment {} of {fragments}, ", fragment + 1)
            } else {
                String::new()
            };
            let attempt = if failures > 0 { format!("attempt {}, ", failures + 1) } else { String::new() };
            let on_air = seconds((until - step.time).secs());
            ("frame_sent", format!("{piece}{attempt}{on_air} on the air, after a back-off of {slots} slots"))
        }
        Happening::AckSent { to, .. } => {
            out.peer = addressee(to);
            ("acknowledged", format!("ACK to {}", names.node(to)))
        }
        Happening::Collided { from, is_ack, .. } => {
            let (kind, words) = moving_words(step.event);
            (out.packet, out.peer) = (Some(kind.to_owned()), Some(names.node(from)));
            let what = if is_ack { "ACK" } else { &words };
            ("collided", format!("{what} from {} is lost in a collision", names.node(from)))
        }
        Happening::Interfered { from, channel, .. } => {
            (out.peer, out.channel) = (Some(names.node(from)), Some(channel));
            (
                "interfered",
                format!(
                    "the transfer from {} misses a primary user on channel {channel}, and is lost",
                    names.node(from)
                ),
            )
        }
        Happening::Admitted { window, .. } => ("admitted", format!("the window of {window:.2} has room")),
        Happening::Noted { note, .. } => ("noted", note.as_str().to_owned()),
        Happening::Hit => ("cache_hit", "the cache has a copy".to_owned()),
        Happening::Miss => ("cache_miss", "not in the cache".to_owned()),
        Happening::Produced => ("produced", "answered at the source".to_owned()),
        Happening::Joined { request, .. } => {
            out.joined = Some(request);
            ("joined", format!("joins the PIT entry of request {request}"))
        }
        Happening::Diverted => ("diverted", "will get its Data straight from the producer".to_owned()),
        Happening::Stored => ("stored", format!("keeps {}", names.name(step.name))),
        Happening::Evicted { victim, .. } => {
            out.evicted = Some(names.name(victim));
            ("evicted", format!("evicts {}", names.name(victim)))
        }
        Happening::Refused { reason, .. } => ("nacked", format!("refused: {}", reason_words(reason))),
        Happening::TimedOut => ("timed_out", "the Interest has timed out".to_owned()),
        Happening::PatienceRanOut => ("patience_ran_out", "the user will wait no longer".to_owned()),
        Happening::FellBack { bits, .. } => {
            out.bits = Some(bits);
            ("fell_back", format!("asks for {bits} bits over cellular"))
        }
        Happening::Delivered { source, hops, bits, .. } => {
            out.bits = Some(bits);
            let from = match (source, hops) {
                (Source::Cache, 0) => "its own cache".to_owned(),
                (Source::Cellular, _) => "cellular".to_owned(),
                (Source::Cache, _) => format!("a cache, hops: {hops}"),
                _ => format!("the source, hops: {hops}"),
            };
            ("delivered", format!("{} from {from}", names.name(step.name)))
        }
        Happening::Ended { outcome, latency, .. } => {
            out.name = Some(names.content(step.name));
            ("ended", format!("{} after {}", outcome.name(), seconds(latency.secs())))
        }
        Happening::Offered { from, .. } => {
            out.peer = Some(names.node(from));
            ("offered", format!("{} is ready to send the Data", names.node(from)))
        }
        Happening::TransferStarted { from, channel, bits, rate, .. } => {
            (out.peer, out.bits, out.channel) = (Some(names.node(from)), Some(bits), channel);
            let pace =
                if rate.is_finite() { format!("at {:.3} Mbps", rate / 1e6) } else { "at once".to_owned() };
            let event = if channel.is_some() { "channel_taken" } else { "transfer_started" };
            (event, format!("{bits} bits from {} {pace}{}", names.node(from), on_channel(channel)))
        }
        Happening::TransferStopped { from, channel, bits, ending, .. } => {
            (out.peer, out.bits, out.channel) = (Some(names.node(from)), Some(bits), channel);
            let (event, why) = match ending {
                Ending::Dropped => ("preempted", "dropped for a primary user"),
                Ending::HandedOff => ("preempted", "handed off for a primary user"),
                Ending::Completed => ("transfer_done", "complete"),
                Ending::Cut | Ending::Unfinished => ("contact_cut", "cut"),
            };
            (event, format!("{why} after {bits} bits{}", on_channel(channel)))
        }
        Happening::PrimaryArrived { channel, blocked, .. } => {
            out.channel = Some(channel);
            let (event, what) =
                if blocked { ("primary_blocked", "finds another on") } else { ("primary_arrived", "takes") };
            (event, format!("a primary user {what} channel {channel}"))
        }
        Happening::PrimaryLeft { channel, .. } => {
            out.channel = Some(channel);
            ("primary_left", format!("a primary user leaves channel {channel}"))
        }
        Happening::Contact { peer, up, .. } => {
            out.peer = Some(names.node(peer));
            let (event, what) = if up { ("contact_began", "meets") } else { ("contact_ended", "parts from") };
            (event, format!("{what} {}", names.node(peer)))
        }
        _ => return,
    };
    emit(JourneyStep { event: event.to_owned(), detail, ..out });
}
