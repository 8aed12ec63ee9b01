//! SocioPatterns: `t i j …`, a row for each 20 seconds, ending at `t`, in which two people faced each other.

use super::contact_table::WINDOW_S;
use super::intervals::{FIRST, SECOND};
use crate::InputError;
use crate::notes::Notes;
use crate::table::looks::whole;
use crate::table::{Layout, Role, Width, assign, loose_value};
use crate::text::Head;

const TIME: Role = Role { key: "t", names: &["t time timestamp contacttime", "datetime"] };

/// Columns which show that a row does not stand for one window.
const OTHER_RULE: Role = Role { key: "", names: &["duration length state status event action"] };

pub(super) fn is_header(row: &[String]) -> bool {
    [TIME, FIRST, SECOND].iter().all(|role| role.is_in(row, None))
}

/// Whether a table is in this format, and not a log of contacts by some other rule.
pub(super) fn recognises(layout: &Layout) -> bool {
    let Some(header) = &layout.header else {
        let badges =
            |row: &[String]| row.len() >= 3 && row[1] != row[2] && row[1..3].iter().all(|id| whole(id));
        // A lone fourth number is no pair of classes. With one time only, the row might be `a b start end`.
        let four_numbers = layout.is_numeric(3) && layout.width == 4;
        let stepping = steps_by_windows(layout, 0).unwrap_or(!layout.is_numeric(3));
        return stepping && !four_numbers && layout.is_numeric(0) && layout.mostly(badges);
    };
    let time = header.iter().position(|name| TIME.rank(name).is_some());
    is_header(header)
        && !OTHER_RULE.is_in(header, None)
        && time.is_some_and(|time| steps_by_windows(layout, time) != Some(false))
}

/// Whether most steps of time are whole windows, and not all of them whole minutes, which would be a slower
/// scan; `None` if there are no steps.
fn steps_by_windows(layout: &Layout, column: usize) -> Option<bool> {
    let times: Vec<f64> = layout.column(column).filter_map(loose_value).collect();
    let steps: Vec<f64> =
        times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step != 0.0).collect();
    let multiples = |of: f64| steps.iter().filter(|&&step| step % of == 0.0).count();
    let slower = steps.len() >= 8 && multiples(60.0) == steps.len();
    (!steps.is_empty()).then_some(3 * multiples(WINDOW_S) > 2 * steps.len() && !slower)
}

/// The table with the roles of its columns.
pub(super) fn layout(head: &Head) -> Result<Layout, InputError> {
    let mut layout = Layout::sniff(head, is_header);
    let mut notes = Notes::default();
    let columns = match &layout.header {
        Some(header) if is_header(header) => {
            assign(&layout, [(&TIME, None), (&FIRST, None), (&SECOND, None)], &mut notes)?
        }
        _ => [None; 3],
    };
    let columns: [usize; 3] = std::array::from_fn(|place| columns[place].unwrap_or(place));
    layout.notes.absorb(notes);
    (layout.width, layout.other_widths) = (columns.into_iter().fold(0, usize::max) + 1, Width::OrMore);
    layout.give_roles(["window", "a", "b"].into_iter().zip(columns.map(Some)));
    Ok(layout)
}
