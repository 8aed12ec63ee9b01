//! The engine's warnings and remarks, kept until Python's thread can pass them on.

use std::fmt::Debug;
use std::sync::mpsc::Sender;

use tracing::field::Field;
use tracing::{Dispatch, Event, Level, Subscriber};
use tracing_subscriber::Layer;
use tracing_subscriber::layer::{Context, SubscriberExt};

/// Whether it is a warning, and its text.
pub type Line = (bool, String);

struct Lines(Sender<Line>);

impl<S: Subscriber> Layer<S> for Lines {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let level = *event.metadata().level();
        if level <= Level::INFO {
            event.record(&mut |_: &Field, text: &dyn Debug| {
                drop(self.0.send((level <= Level::WARN, format!("{text:?}"))));
            });
        }
    }
}

/// A log whose lines go to `sender`.
pub fn to(sender: Sender<Line>) -> Dispatch {
    Dispatch::new(tracing_subscriber::registry().with(Lines(sender)))
}
