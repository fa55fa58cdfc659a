"""The process that hosts services for one command. It prints its port and ends with its parent."""

import argparse
from pathlib import Path

from headland_core.lifeline import end_with_parent


def main() -> None:
    end_with_parent()
    parser = argparse.ArgumentParser()
    parser.add_argument("services", nargs="+")
    parser.add_argument("--store", required=True)
    parser.add_argument("--input-root", type=Path, action="append", default=[])
    options = parser.parse_args()

    from headland_core import serving
    from headland_core.store import Store

    host = serving.Host(Store(options.store), tuple(options.input_root))
    server, port = serving.start(options.services, host)
    print(port, flush=True)
    server.wait_for_termination()


if __name__ == "__main__":
    main()
