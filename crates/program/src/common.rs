//! What a node and the network can both do.

/// The methods for a type with a field `host`, and a method `place` that gives the node that it counts for.
macro_rules! common_methods {
    () => {
        /// The simulated time.
        pub fn now(&self) -> Time {
            self.host.now()
        }

        /// This instance's own random numbers. Any other source would make runs unrepeatable.
        pub fn random(&mut self) -> &mut Random {
            self.host.random()
        }

        /// Sets the timer `token` for `time`, moving it if it is set already. Each instance has its own tokens.
        /// A time in the past ends the run.
        pub fn set_timer(&mut self, token: u64, time: Time) {
            if time < self.now() {
                fail(format!("set a timer for {} s, which is in the past", time.secs()));
            }
            self.host.set_timer(token, Some(time).filter(|&time| time <= Time::LIMIT));
        }

        /// Sets the timer `token` for `delay` from now, moving it if it is set already.
        pub fn set_timer_in(&mut self, token: u64, delay: Duration) {
            self.set_timer(token, self.now() + delay);
        }

        /// Cancels the timer `token`, if it is set.
        pub fn cancel_timer(&mut self, token: u64) {
            self.host.set_timer(token, None);
        }

        /// The catalogs, in the order of their numbers.
        pub fn catalogs(&self) -> Vec<Catalog> {
            Catalog::all(self.host.site())
        }

        /// The catalog with this prefix, such as `/video`.
        pub fn catalog(&self, prefix: &str) -> Option<Catalog> {
            Catalog::find(self.host.site(), prefix)
        }

        /// The payload of the one packet `name`.
        pub fn size(&self, name: Name) -> Bits {
            Bits(catalog_of(self.host.site(), name).bits(name))
        }

        /// The size of the whole content that `name` is part of.
        pub fn content_size(&self, name: Name) -> Bits {
            Bits(catalog_of(self.host.site(), name).content_bits(name.content(), u32::MAX))
        }

        /// The name of each packet of the content that `name` is part of: its chunks or layers, or just itself.
        pub fn packets(&self, name: Name) -> impl ExactSizeIterator<Item = Name> + use<> {
            let count = catalog_of(self.host.site(), name).segments(name.content());
            (0..count).map(move |segment| name.with_segment(segment))
        }

        /// The number of the node that has this name in the scenario.
        pub fn find_node(&self, name: &str) -> Option<u32> {
            self.host.site().find_node(name).ok()
        }

        /// Whether what is counted now is in the results. While a request's packet is heard, that is so if the request was
        /// made in the measured time. Otherwise it is so if the warm-up is over and requests are still being issued.
        pub fn is_measuring(&self) -> bool {
            self.host.is_measuring()
        }

        /// For how long that has been so.
        pub fn measured_time(&self) -> Duration {
            self.host.measured_time()
        }

        /// Adds `amount` to a metric of your own, if the run [is measuring](Self::is_measuring). The metric is the sum
        /// over all nodes. Count 0 at the start to have it in the results even if nothing happens.
        pub fn count(&mut self, metric: &str, amount: f64) {
            self.host.measure(self.place(), metric, Measure::Sum, amount);
        }

        /// The same, for a metric that is divided by the measured time.
        pub fn count_per_second(&mut self, metric: &str, amount: f64) {
            self.host.measure(self.place(), metric, Measure::PerSecond, amount);
        }

        /// The same, for a metric that is the mean of all the values given. With none, it is undefined.
        pub fn sample(&mut self, metric: &str, value: f64) {
            self.host.measure(self.place(), metric, Measure::Mean, value);
        }

        /// Adds a value to a time series of your own, in the warm-up too. The series has the mean of the values that all
        /// nodes give in each of about 100 intervals.
        pub fn record(&mut self, series: &str, value: f64) {
            self.host.record(series, value);
        }

        /// Adds a warning to the run's results. The same text is added only once.
        pub fn warn(&mut self, warning: &str) {
            self.host.warn(warning);
        }

        /// Ends the run with an error that gives `reason`, the program, the node and the time.
        pub fn fail(&self, reason: impl Display) -> ! {
            fail(format!("gave up: {reason}"))
        }
    };
}

pub(crate) use common_methods;
