//! The energy of radios and of cellular, in cases worked by hand.

use crate::common::*;
use crate::contention::AIR;

const DRAW: &str = "radio.draw={transmit='1.4 W', receive='0.9 W', idle='0.1 W'}\n";
/// Ten requests in 10 s.
const TEN: &str = "run={duration='10 s'}\nworkload.arrivals.rate=1/s\n";

#[track_caller]
fn assert_joules(settings: &str, expected: [f64; 3]) -> cachewave::Point {
    let point = run(AIR, &format!("{}{TEN}{settings}", placed([(0, 0), (10, 0), (20, 0)])));
    point
        .of_nodes("energy_j")
        .iter()
        .zip(expected)
        .for_each(|(&found, expected)| assert_near(found, expected, 1e-9));
    assert_near(point.get("energy_j"), expected.iter().sum(), 1e-9);
    point
}

#[test]
fn on_the_ideal_radio_only_transfers_cost() {
    // Each transfer takes 0.2 s, so 2 s in all.
    let ideal = format!("radio={{rate='40 kbps'}}\n{DRAW}");
    let point = assert_joules(&ideal, [2.0 * 0.9 + 0.8, 2.0 * 1.4 + 0.8, 1.0]);
    assert_near(point.get("energy_per_byte_j"), 7.2 / 10_000.0, 1e-12);
    // Two transfers at once cost their sender twice, and take nothing more from its idle time.
    let together =
        "workload.consumers=[0, 2]\nworkload.arrivals={kind='batches', batches=[{at='1 s', requests=1}]}";
    assert_joules(&format!("{ideal}{together}"), [0.18 + 0.98, 0.56 + 0.98, 0.18 + 0.98]);
    // What comes before the warm-up's end is left out, and a node that is down draws nothing.
    assert_joules(
        &format!("{ideal}run.warmup=5 s\nfailures=[{{node=2, at='2 s', until='9 s'}}]"),
        [2.6, 3.6, 0.6],
    );
}

#[test]
fn under_contention_interests_acks_and_overhearing_cost_too() {
    // In seconds, over ten requests: the user sends an Interest and an ACK, and the producer an ACK and the Data.
    let (user, producer) = (10.0 * (112e-6 + 44e-6), 10.0 * (44e-6 + 1408e-6));
    let idle = 0.1 * (10.0 - user - producer);
    assert_joules(
        DRAW,
        [
            1.4 * user + 0.9 * producer + idle,
            0.9 * user + 1.4 * producer + idle,
            0.9 * (user + producer) + idle,
        ],
    );
}

#[test]
fn cellular_costs_while_it_downloads() {
    let cellular = "catalog.producers=none\nradio.access=ideal\ncellular={rate='16 kbps', nodes=[0, 1], draw={receive='2 W', idle='0.01 W'}}";
    for pieces in ["", "catalog.chunk=250 B"] {
        assert_joules(&format!("{cellular}\n{pieces}"), [5.0 * 2.0 + 0.05, 0.1, 0.0]);
    }
}

#[test]
fn without_a_draw_there_is_no_such_metric() {
    assert_eq!(run(AIR, &placed([(0, 0), (10, 0)])).mean("energy_j"), None);
}

/// The download would last from 1 s to 9 s.
#[test]
fn a_failure_ends_a_download_over_cellular_and_what_it_draws() {
    let alone = "
        run.duration = '20 s'
        topology = { kind = 'isolated', positions = [['0 m', '0 m'], ['500 m', '0 m']] }
        radio.range = '100 m'
        catalog.size = '1 MB'
        workload = { arrivals = { kind = 'batches', batches = [{ at = '0 s', requests = 1 }] }, patience = '1 s' }
        cellular = { rate = '1 Mbps', draw = { receive = '1 W' } }
    ";
    let figures = |settings: &str| run(alone, settings).all(["served_cellular", "timed_out", "energy_j"]);
    assert_eq!(figures("failures=[{node=0, at='2 s'}]"), [1.0, 0.0, 8.0]);
    for chunk in ["1 MB", "250 kB"] {
        assert_eq!(
            figures(&format!("failures=[{{node=1, at='2 s', until='3 s'}}]\ncatalog.chunk={chunk}")),
            [0.0, 1.0, 1.0]
        );
    }
}
