"""Compares the pcap in a result folder with the run's other files, through tshark or python-ndn."""

import argparse
import asyncio
import csv
import json
import struct
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ndn import encoding
from ndn.security import sha256_digest_checker

NANOSECOND_MAGIC = b"\x4d\x3c\xb2\xa1"
NACK_REASONS = {
    encoding.NackReason.CONGESTION: "congestion",
    encoding.NackReason.DUPLICATE: "duplicate",
    encoding.NackReason.NO_ROUTE: "no route",
}


class Packet(NamedTuple):
    """What both exports say of a packet. Only Data has its simulated size, and only a Nack a reason."""

    kind: str
    name: str
    size: int | None = None
    reason: str | None = None


# The packets from one node to another, in the order sent.
Links = dict[tuple[str, str], list[Packet]]


def require(holds: bool, complaint: str) -> None:
    if not holds:
        sys.exit(f"pcap check failed: {complaint}")


def count(folder: Path, longest: int) -> None:
    """Has tshark read the capture, which must hold the run's `packets` in time order."""
    command = ["tshark", "-n", "-r", str(folder / "flows/packets.pcap"), "-T", "fields"]
    for field in ["frame.time_delta", "frame.len", "eth.type", "_ws.malformed"]:
        command += ["-e", field]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    rows = [line.split("\t") for line in output.splitlines()]
    packets = json.loads((folder / "results.json").read_bytes())["points"][0]["metrics"]["packets"]["mean"]
    require(len(rows) == packets > 0, f"tshark counts {len(rows)} frames, and the run {packets} packets")
    require(all(float(row[0]) >= 0 for row in rows), "the frames are out of order")
    require(all(row[2:] == ["0x8624", ""] for row in rows), "a frame is malformed or is not NDN")
    require(max(int(row[1]) for row in rows) >= longest, f"no frame has {longest} bytes")
    print(f"tshark counts {len(rows)} frames, as many as the run's packets")


def frames(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        require(file.read(24).startswith(NANOSECOND_MAGIC), "it is not a pcap with nanosecond stamps")
        while header := file.read(16):
            _, _, kept, length = struct.unpack("<4I", header)
            require(kept == length, "a small frame was cut")
            yield file.read(kept)


def text(name: list[bytes]) -> str:
    return "".join("/" + bytes(encoding.Component.get_value(part)).decode() for part in name)


def parse(wire: bytes) -> Packet:
    if wire[0] == encoding.TypeNumber.DATA:
        name, _, _, signature = encoding.parse_data(wire)
        # The checker passes any other type of signature unseen.
        is_digest = signature.signature_info.signature_type == encoding.SignatureType.DIGEST_SHA256
        is_valid = is_digest and asyncio.run(sha256_digest_checker(name, signature))
        require(is_valid, f"{text(name)} has no valid DigestSha256 signature")
        return Packet("data", text(name), size=len(wire))
    if wire[0] == encoding.LpTypeNumber.LP_PACKET:
        reason, interest = encoding.parse_lp_packet(wire)
        return Packet("nack", text(encoding.parse_interest(interest)[0]), reason=NACK_REASONS[reason])
    name, parameters, _, _ = encoding.parse_interest(wire)
    require(parameters.nonce is not None and parameters.lifetime > 0, "an Interest lacks a nonce or lifetime")
    return Packet("interest", text(name))


def captured(flows: Path) -> Links:
    with (flows / "addresses.txt").open(encoding="utf-8", newline="") as file:
        # An apostrophe keeps a name from being a formula.
        nodes = {
            row["Address"]: row["Node"].removeprefix("'") for row in csv.DictReader(file, delimiter="\t")
        }
    links: Links = defaultdict(list)
    for frame in frames(flows / "packets.pcap"):
        links[nodes[frame[6:12].hex(":")], nodes[frame[:6].hex(":")]].append(parse(frame[14:]))
    return links


def listed(flows: Path) -> Links:
    links: Links = defaultdict(list)
    for step in map(json.loads, (flows / "steps.jsonl").read_bytes().splitlines()):
        if step["event"] in ("sent", "forwarded"):
            kind = step["packet"]
            size = step["bits"] // 8 if kind == "data" else None
            reason = step["detail"].removeprefix("Nack (").partition(")")[0] if kind == "nack" else None
            links[step["node"], step["peer"]].append(Packet(kind, step["name"], size, reason))
    return links


def decode(folder: Path) -> None:
    """Has python-ndn parse every frame. Each link must carry what the JSON Lines export lists."""
    found, expected = captured(folder / "flows"), listed(folder / "flows")
    for link in sorted(found.keys() | expected.keys()):
        require(len(found[link]) == len(expected[link]), f"{link} has too many or too few frames")
        for frame, step in zip(found[link], expected[link], strict=True):
            require(frame == step, f"{link} has {frame} in place of {step}")
    kinds = Counter(packet.kind for packets in found.values() for packet in packets)
    require(kinds.keys() == {"interest", "data", "nack"}, f"the run has only {dict(kinds)}")
    print(f"python-ndn finds the right names in {dict(kinds)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=["count", "decode"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--longest", type=int, default=0, help="bytes that the longest frame must reach")
    given = parser.parse_args()
    if given.check == "count":
        count(given.folder, given.longest)
    else:
        decode(given.folder)


if __name__ == "__main__":
    main()
