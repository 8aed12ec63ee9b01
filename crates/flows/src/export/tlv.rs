//! Interests and Data in the NDN packet format 0.3, and Nacks in NDNLPv2.

use cachewave_node::Reason;
use sha2::{Digest, Sha256};

// From the packet format's registry of TLV types.
const INTEREST: u64 = 5;
const DATA: u64 = 6;
const NAME: u64 = 7;
const GENERIC_COMPONENT: u64 = 8;
const NONCE: u64 = 10;
const INTEREST_LIFETIME: u64 = 12;
const CONTENT: u64 = 21;
const SIGNATURE_INFO: u64 = 22;
const SIGNATURE_VALUE: u64 = 23;
const SIGNATURE_TYPE: u64 = 27;
/// The signature type of a plain SHA-256 digest.
const DIGEST_SHA256: u64 = 0;

// From NDNLPv2, as ndn-cxx's lp/tlv.hpp lists them.
const FRAGMENT: u64 = 80;
const LP_PACKET: u64 = 100;
const NACK: u64 = 800;
const NACK_REASON: u64 = 801;

/// A type or a length, in its shortest form.
fn var_number(number: u64) -> Vec<u8> {
    let (mark, width): (&[u8], usize) = match number {
        0..253 => (&[], 1),
        253..0x1_0000 => (&[253], 2),
        0x1_0000..0x1_0000_0000 => (&[254], 4),
        _ => (&[255], 8),
    };
    [mark, &number.to_be_bytes()[8 - width..]].concat()
}

fn head(kind: u64, length: u64) -> Vec<u8> {
    [var_number(kind), var_number(length)].concat()
}

fn element(kind: u64, value: &[u8]) -> Vec<u8> {
    [&head(kind, value.len() as u64), value].concat()
}

/// An element that holds a NonNegativeInteger, which has 1, 2, 4 or 8 bytes.
fn integer(kind: u64, number: u64) -> Vec<u8> {
    let width = [1, 2, 4].into_iter().find(|width| number >> (8 * width) == 0).unwrap_or(8);
    element(kind, &number.to_be_bytes()[8 - width..])
}

/// What stands between slashes is a component, byte for byte, even if it is empty.
fn name_element(name: &str) -> Vec<u8> {
    let components = name.strip_prefix('/').unwrap_or(name).split('/');
    element(
        NAME,
        &components.flat_map(|text| element(GENERIC_COMPONENT, text.as_bytes())).collect::<Vec<_>>(),
    )
}

/// An Interest.
pub fn interest(name: &str, nonce: u32, lifetime_ms: Option<u64>) -> Vec<u8> {
    let lifetime = lifetime_ms.map_or_else(Vec::new, |lifetime| integer(INTEREST_LIFETIME, lifetime));
    element(INTEREST, &[name_element(name), element(NONCE, &nonce.to_be_bytes()), lifetime].concat())
}

/// A Nack of `interest`.
pub fn nack(interest: &[u8], reason: Reason) -> Vec<u8> {
    let code = match reason {
        Reason::Duplicate => 100,
        Reason::NoRoute => 150,
        // Congestion, which of NDNLPv2's three reasons is also the nearest to a lack of spectrum.
        _ => 50,
    };
    element(LP_PACKET, &[element(NACK, &integer(NACK_REASON, code)), element(FRAGMENT, interest)].concat())
}

/// The first `limit` bytes of a signed Data packet, and its whole length.
///
/// Its content is as many zeros as fit in a packet of `size` bytes, which may be none.
pub fn data(name: &str, size: u64, limit: usize) -> (Vec<u8>, u64) {
    let (name, info) = (name_element(name), element(SIGNATURE_INFO, &integer(SIGNATURE_TYPE, DIGEST_SHA256)));
    let framed = |kind, length| head(kind, length).len() as u64 + length;
    let rest = (name.len() + info.len()) as u64 + framed(SIGNATURE_VALUE, Sha256::output_size() as u64);
    let inner = |content| rest + framed(CONTENT, content);
    let mut content = size.saturating_sub(framed(DATA, inner(0)));
    // The two lengths take more bytes as they grow.
    while content > 0 && framed(DATA, inner(content)) > size {
        content -= 1;
    }
    let mut packet = head(DATA, inner(content));
    let signed_from = packet.len();
    packet.extend(name);
    packet.extend(head(CONTENT, content));
    packet.extend_from_slice(&vec![0; content.min(limit as u64) as usize]);
    if packet.len() < limit {
        packet.extend(info);
        let digest = Sha256::digest(&packet[signed_from..]);
        packet.extend(element(SIGNATURE_VALUE, &digest));
    }
    packet.truncate(limit);
    (packet, framed(DATA, inner(content)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_change_width_where_the_format_says() {
        assert_eq!(var_number(252), [252]);
        assert_eq!(var_number(253), [253, 0, 253]);
        assert_eq!(var_number(65_536), [254, 0, 1, 0, 0]);
        assert_eq!(var_number(1 << 32), [255, 0, 0, 0, 1, 0, 0, 0, 0]);
        assert_eq!(integer(12, 255), [12, 1, 255]);
        assert_eq!(integer(12, 65_536), [12, 4, 0, 1, 0, 0]);
    }

    #[test]
    fn a_nack_wraps_its_interest() {
        let asked = interest("/a//\0", 0x0102_0304, Some(4000));
        assert_eq!(asked, [5, 20, 7, 8, 8, 1, b'a', 8, 0, 8, 1, 0, 10, 4, 1, 2, 3, 4, 12, 2, 15, 160]);
        let head = [100, 33, 253, 3, 32, 5, 253, 3, 33, 1, 150, 80, 22];
        assert_eq!(nack(&asked, Reason::NoRoute), [&head[..], &asked].concat());
    }

    #[test]
    fn data_has_the_size_asked_for_unless_no_packet_has() {
        for size in (48..400).chain(65_500..65_650) {
            let (packet, length) = data("/a", size, 100_000);
            assert_eq!(packet.len() as u64, length);
            assert!((size - 2..=size).contains(&length), "{length} for {size}");
        }
        assert_eq!(data("/a", 1069, 100_000).1, 1069);
        assert_eq!(data("/a", 1, 100_000).1, 48);
    }

    #[test]
    fn cut_data_is_the_start_of_the_whole() {
        let (whole, length) = data("/a", 200, 1000);
        for limit in 0..=200 {
            assert_eq!(data("/a", 200, limit), (whole[..limit].to_vec(), length));
        }
    }
}
