"""Reads hexadecimal payloads, one a line, with the stock MessagePack decoder, and prints each as JSON."""
import json
import sys

import msgpack


def as_json(payload_hex: str) -> str:
    return json.dumps(msgpack.unpackb(bytes.fromhex(payload_hex)), default=bytes.hex)


for line in sys.stdin:
    print(as_json(line))
