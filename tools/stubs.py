"""Generate the gRPC stubs from the protos, or with --check say whether they are current."""

import subprocess
import sys
import tempfile
from pathlib import Path

PROTOS = Path(__file__).parent.parent / "protos"


def generate(target: Path) -> None:
    plugin = Path(sys.executable).parent / "protoc-gen-mypy"
    sources = sorted(str(path.relative_to(PROTOS)) for path in PROTOS.rglob("*.proto"))
    outputs = [f"--{kind}_out={target}" for kind in ("python", "grpc_python")]
    typing = [f"--plugin=protoc-gen-mypy={plugin}", f"--mypy_out=quiet:{target}"]
    command = [sys.executable, "-m", "grpc_tools.protoc", "-I.", *outputs, *typing, *sources]
    subprocess.run(command, cwd=PROTOS, check=True)


def stubs(root: Path) -> dict[Path, str]:
    return {
        path.relative_to(root): path.read_text(encoding="utf-8")
        for path in root.rglob("*_pb2*")
        if path.suffix in (".py", ".pyi")
    }


def main() -> None:
    if "--check" not in sys.argv:
        generate(PROTOS)
        return
    with tempfile.TemporaryDirectory() as folder:
        generate(Path(folder))
        fresh, kept = stubs(Path(folder)), stubs(PROTOS)
    stale = sorted(str(name) for name in fresh | kept if fresh.get(name) != kept.get(name))
    if stale:
        sys.exit(f"Out of date, run `make stubs`: {', '.join(stale)}")


if __name__ == "__main__":
    main()
