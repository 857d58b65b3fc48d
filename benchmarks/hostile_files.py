"""Read small files that ask for much, each in a process with a cap on memory and time.

The files are those of tests/files/test_limits.py, at the real limits. Needs Linux or macOS.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TESTS = Path(__file__).parent.parent / "tests" / "files"
MEMORY, SECONDS = 2 * 2**30, 30
READ = """
import sys, commdetect
try:
    commdetect.read(sys.argv[1])
except ValueError as error:
    print(str(error).removeprefix(sys.argv[1])[2:90])
"""


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))


def main() -> None:
    sys.path.insert(0, str(TESTS))
    from test_limits import hostile_files

    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for name, data, _ in hostile_files(4 * 10**8):
            (path := Path(folder) / name).write_bytes(data)
            start = time.perf_counter()
            command = [sys.executable, "-c", READ, path]
            run = subprocess.run(command, capture_output=True, timeout=SECONDS, preexec_fn=cap)
            message = run.stdout.decode().strip()
            failures += not message
            print(f"{name:16}{time.perf_counter() - start:5.1f} s  {message or 'NOT REFUSED'}")
    sys.exit(failures)


if __name__ == "__main__":
    main()
