"""Times the real lab at 120x36 in a pseudo-terminal: its answer to a key, its bytes, its idleness and its exit."""

import fcntl
import os
import pty
import select
import statistics
import struct
import subprocess
import tempfile
import termios
import time


def listen(terminal: int, seconds: float) -> list[tuple[float, bytes]]:
    """Everything written within the time, with the milliseconds at which it came."""
    start, chunks = time.perf_counter(), []
    while (left := start + seconds - time.perf_counter()) > 0:
        if select.select([terminal], [], [], left)[0]:
            chunks.append(((time.perf_counter() - start) * 1e3, os.read(terminal, 1 << 16)))
    return chunks


def press(terminal: int, keys: bytes) -> list[tuple[float, bytes]]:
    os.write(terminal, keys)
    return listen(terminal, 0.25)


def cpu_ticks(pid: int) -> int:
    with open(f"/proc/{pid}/stat", encoding="ascii") as stat:
        return sum(map(int, stat.read().split()[13:15]))


def report(what: str, values: list[float], unit: str) -> None:
    print(f"{what}: median {statistics.median(values):.1f} {unit}, worst {max(values):.1f} {unit}")


def main(home: str) -> None:
    terminal, inner = pty.openpty()
    fcntl.ioctl(inner, termios.TIOCSWINSZ, struct.pack("4H", 36, 120, 0, 0))
    environment = {"TREELAB_HOME": home, "TERM": "xterm-256color", "LANG": "C.UTF-8"}
    lab = subprocess.Popen(["target/release/treelab"], stdin=inner, stdout=inner, env=environment, start_new_session=True)
    os.close(inner)
    print(f"first complete screen: {listen(terminal, 1)[-1][0]:.1f} ms")
    nudges = [press(terminal, b"l") for _ in range(12)]
    report("starter chart complete after a nudge", [chunks[-1][0] for chunks in nudges], "ms")
    report("bytes of a nudge", [sum(len(data) for _, data in chunks) / 1024 for chunks in nudges], "KiB")
    listen(terminal, 1)
    ticks = cpu_ticks(lab.pid)
    print(f"idle for 2 s: {len(listen(terminal, 2))} writes, {cpu_ticks(lab.pid) - ticks} CPU ticks")
    press(terminal, b":set exercise american\r")
    report("American chart complete after a nudge", [press(terminal, b"h")[-1][0] for _ in range(12)], "ms")
    press(terminal, b":set steps 900001:909999\r")
    # Only the frame that answers the key holds the word: progress frames do not.
    answers = []
    for _ in range(12):
        answers.append(next(at for at, data in press(terminal, b"?") if b"Help" in data))
        press(terminal, b"q")
    report("a key answered during a heavy job", answers, "ms")
    start = time.perf_counter()
    os.close(terminal)
    lab.wait(5)
    print(f"exit after the terminal vanished: {(time.perf_counter() - start) * 1e3:.1f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(folder)
