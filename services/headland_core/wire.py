"""What servers and clients must agree on."""

import grpc

SERVICES = ("database", "baseline", "supply", "market", "manure", "emissions")
MAX_MESSAGE_BYTES = 16 * 2**20
MAX_CALLS = 16
"""Calls that one server works on at once. It refuses further ones, and clients try again."""
MESSAGE_OPTIONS = [
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
]
STATUS = {2: grpc.StatusCode.INVALID_ARGUMENT, 3: grpc.StatusCode.FAILED_PRECONDITION}
"""The status that carries each exit status."""
RUN_ID_HEADER = "headland-run-id"
PING_MILLISECONDS = 20_000
"""How often a waiting client asks whether the server's machine is still there."""
