//! Who held which channel when.

use cachewave_results::{ChannelUse, amount};

use super::canvas::{Anchor, Canvas, INK, SMALL, Spot};
use super::scale::{Axis, Frame, title_beside};
use crate::text;

/// More would be too narrow to see.
const MOST_USES: usize = 400;
const MOST_CHANNELS: u32 = 64;
const PRIMARY: &str = "#555";
const SECONDARY: &str = "#9fd0f0";
const ENDINGS: [(&str, &str); 3] = [("dropped", "Dropped"), ("handed_off", "Handed off"), ("cut", "Cut")];

/// Draws the uses from `from` to `until` seconds, or to an earlier time if they are too many, and says which.
pub fn draw(channels: u32, history: &[ChannelUse], from: f64, until: f64) -> (Canvas, String) {
    let rows = channels.clamp(1, MOST_CHANNELS);
    let mut uses: Vec<_> = history
        .iter()
        .filter(|held| held.channel < rows && held.end_s > from && held.start_s < until)
        .collect();
    let (all, mut end) = (uses.len(), until);
    if all > MOST_USES {
        // Showing less time, and not fewer uses, keeps every gap a true one.
        let next = uses.select_nth_unstable_by(MOST_USES, |a, b| a.start_s.total_cmp(&b.start_s)).1.start_s;
        end = if next > from { next } else { until };
        uses.truncate(MOST_USES);
    }
    uses.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    let row = (260.0 / f64::from(rows)).clamp(15.0, 34.0);
    let frame =
        Frame { left: 62.0, right: 1050.0, top: 12.0, bottom: 12.0 + (row * f64::from(rows)).max(50.0) };
    let title =
        if from > 0.0 { format!("Time after the first {}", amount(from, "s")) } else { "Time".to_owned() };
    let scale = Axis { is_tight: true, ..Axis::new(&title, "s") }.scale([0.0, end - from].into_iter());
    let mut canvas = Canvas::new(1090.0, frame.bottom + 50.0);
    scale.draw_below(&mut canvas, frame);
    title_beside(&mut canvas, frame, "Channel");
    let middle = |channel: u32| frame.top + row * (f64::from(channel) + 0.5);
    for channel in 0..rows {
        canvas.text((frame.left - 8.0, middle(channel)), Anchor::End, SMALL, &channel.to_string());
    }
    for held in &uses {
        let (left, right) = (scale.x(frame, held.start_s - from), scale.x(frame, held.end_s - from));
        let fill = if held.nodes.is_some() { SECONDARY } else { PRIMARY };
        canvas.tipped(&tip(held), |canvas| {
            canvas.rect(
                (left, middle(held.channel) - 0.32 * row),
                ((right - left - 0.5).max(0.5), 0.64 * row),
                fill,
            );
        });
    }
    let ending = |held: &ChannelUse| {
        ENDINGS.iter().position(|known| known.0 == held.ending).filter(|_| held.end_s <= end)
    };
    for held in &uses {
        if let Some(kind) = ending(held) {
            mark(&mut canvas, kind, (scale.x(frame, held.end_s - from), middle(held.channel)));
        }
    }
    let kinds: Vec<_> =
        (0..ENDINGS.len()).filter(|kind| uses.iter().any(|held| ending(held) == Some(*kind))).collect();
    let names: Vec<_> = ["Primary user", "Secondary transfer"]
        .into_iter()
        .chain(kinds.iter().map(|kind| ENDINGS[*kind].1))
        .collect();
    canvas.legend(&names, |canvas, place, (x, y)| match place {
        0 | 1 => canvas.rect((x - 12.0, y - 6.0), (26.0, 12.0), [PRIMARY, SECONDARY][place]),
        _ => mark(canvas, kinds[place - 2], (x + 8.0, y)),
    });
    let mut caption = format!("The {} uses from {} to {}.", uses.len(), amount(from, "s"), amount(end, "s"));
    if all > uses.len() {
        caption += &format!(" The {} that began later are left out.", text::count(all - uses.len()));
    }
    if channels > rows {
        caption += &format!(" Only the first {rows} of {channels} channels are drawn.");
    }
    (canvas, caption)
}

fn tip(held: &ChannelUse) -> String {
    let who = held.nodes.as_ref().map_or("Primary user".to_owned(), |(from, to)| {
        format!("{} → {}", text::tidy(from, 24), text::tidy(to, 24))
    });
    let request = held.request.map(|request| format!(", request {request}")).unwrap_or_default();
    format!("{who}{request}: {}, {}", amount(held.end_s - held.start_s, "s"), held.ending.replace('_', " "))
}

fn mark(canvas: &mut Canvas, ending: usize, (x, y): Spot) {
    let (shape, fill) =
        [("m-4-4h8l-4 8z", "#d55e00"), ("m0-4l4 4-4 4-4-4z", "#fff"), ("m-1-6h2v12h-2z", INK)][ending];
    canvas.raw(format_args!(
        r#"<path d="M{x:.1} {y:.1}{shape}" fill="{fill}" stroke="{INK}" stroke-width="0.7"/>"#
    ));
}
