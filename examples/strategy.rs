//! A forwarding strategy of your own: spread contents over the next hops.

use cachewave::policy::{Choice, Strategy};
use cachewave::{App, NoParams};

struct Spread;

impl Strategy for Spread {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        if interest.is_pending || interest.next_hops.is_empty() {
            return;
        }
        // A content always takes the same way, so that it meets the same caches.
        let own = interest.next_hops[interest.name.content() as usize % interest.next_hops.len()];
        if !interest.send(own) {
            interest.send_on_best_route();
        }
    }
}

/// cachewave with this strategy.
pub fn app() -> App {
    App::new().strategy("spread", |_: &NoParams, _| Spread)
}

fn main() -> std::process::ExitCode {
    app().main()
}
