"""Times the real lab at 120x36 in a pseudo-terminal: its answer to a key, its bytes, its idleness and its exit."""

import fcntl
import json
import os
import pty
import re
import select
import statistics
import struct
import subprocess
import tempfile
import termios
import time


def listen(terminal: int, seconds: float) -> list[tuple[float, bytes]]:
    """Everything written within the time, with the milliseconds at which it came."""
    began, chunks = time.perf_counter(), []
    while (left := began + seconds - time.perf_counter()) > 0:
        if select.select([terminal], [], [], left)[0]:
            chunks.append(((time.perf_counter() - began) * 1e3, os.read(terminal, 1 << 16)))
    return chunks


def press(terminal: int, keys: bytes) -> list[tuple[float, bytes]]:
    os.write(terminal, keys)
    return listen(terminal, 0.25)


def cpu_ticks(pid: int) -> int:
    with open(f"/proc/{pid}/stat", encoding="ascii") as stat:
        return sum(map(int, stat.read().split()[13:15]))


def report(what: str, values: list[float], unit: str) -> None:
    print(f"{what}: median {statistics.median(values):.1f} {unit}, worst {max(values):.1f} {unit}")


def start(home: str, graphics: str) -> tuple[int, subprocess.Popen[bytes]]:
    """The lab in a terminal with cells of 9 x 19 pixels."""
    terminal, inner = pty.openpty()
    fcntl.ioctl(inner, termios.TIOCSWINSZ, struct.pack("4H", 36, 120, 1080, 684))
    environment = {"TREELAB_HOME": home, "TERM": "xterm-256color", "LANG": "C.UTF-8"}
    command = ["target/release/treelab", "--graphics", graphics]
    lab = subprocess.Popen(command, stdin=inner, stdout=inner, env=environment, start_new_session=True)
    os.close(inner)
    return terminal, lab


def pictures(graphics: str, marker: bytes) -> None:
    """`marker` is written once for each picture of the chart."""
    with tempfile.TemporaryDirectory() as home:
        terminal, lab = start(home, graphics)
        listen(terminal, 1)
        nudges = [press(terminal, b"l") for _ in range(12)]
        report(f"{graphics}: starter complete after a nudge", [chunks[-1][0] for chunks in nudges], "ms")
        report(f"{graphics}: bytes of a nudge", [sum(len(data) for _, data in chunks) / 1024 for chunks in nudges], "KiB")
        # Three seconds of a key that repeats 100 times a second.
        began, written = time.perf_counter(), b""
        for key in 6 * (25 * b"h" + 25 * b"l"):
            os.write(terminal, bytes([key]))
            written += b"".join(data for _, data in listen(terminal, 0.01))
        rate = written.count(marker) / (time.perf_counter() - began)
        lag = max((at for at, _ in listen(terminal, 1)), default=0)
        print(f"{graphics}: held key: {rate:.1f} pictures a second, the last {lag:.0f} ms after it")
        ticks = cpu_ticks(lab.pid)
        print(f"{graphics}: idle for 2 s: {len(listen(terminal, 2))} writes, {cpu_ticks(lab.pid) - ticks} CPU ticks")
        os.close(terminal)
        lab.wait(5)


def until_quiet(terminal: int, keys: bytes) -> list[tuple[float, bytes]]:
    """What the keys bring, until the lab has been silent for longer than between two frames of progress."""
    began, chunks = time.perf_counter(), []
    os.write(terminal, keys)
    while select.select([terminal], [], [], 0.15)[0]:
        chunks.append(((time.perf_counter() - began) * 1e3, os.read(terminal, 1 << 16)))
    return chunks


def first_drawn(chunks: list[tuple[float, bytes]]) -> float:
    """When the first dots or bars came; or on a page that is a tree or a table, its first few results."""
    for marks, least in (("[⠁-⣿█]", 1), (r"\d\.\d\d+(?![\d%])", 4)):
        for at, data in chunks:
            if len(re.findall(marks, data.decode(errors="ignore"))) >= least:
                return at
    return chunks[-1][0]


def lessons(home: str) -> None:
    """For each page, the milliseconds from a new rate to the first results, and to the last frame."""
    listed = subprocess.run(["target/release/treelab", "lessons", "--format", "json"], check=True, capture_output=True)
    terminal, lab = start(home, "off")
    listen(terminal, 1)
    print("| Lesson | First curve / complete, page by page |\n|---|---|")
    for lesson in json.loads(listed.stdout):
        until_quiet(terminal, f":lesson {lesson['name']}\r".encode())
        times = []
        for _ in range(lesson["steps"]):
            until_quiet(terminal, b"r:set rate 4.25%")
            chunks = until_quiet(terminal, b"\r")
            times.append(f"{first_drawn(chunks):.0f}/{chunks[-1][0]:.0f}")
            until_quiet(terminal, b"u]")
        print(f"| {lesson['name']} | {', '.join(times)} |", flush=True)
    os.close(terminal)
    lab.wait(5)


def main(home: str) -> None:
    terminal, lab = start(home, "auto")
    print(f"first complete screen: {listen(terminal, 1)[-1][0]:.1f} ms")
    press(terminal, b":set exercise american\r")
    report("American chart complete after a nudge", [press(terminal, b"h")[-1][0] for _ in range(12)], "ms")
    press(terminal, b":set steps 900001:909999\r")
    # Only the frame that answers the key holds the word: progress frames do not.
    answers = []
    for _ in range(12):
        answers.append(next(at for at, data in press(terminal, b"?") if b"Help" in data))
        press(terminal, b"q")
    report("a key answered during a heavy job", answers, "ms")
    closed = time.perf_counter()
    os.close(terminal)
    lab.wait(5)
    print(f"exit after the terminal vanished: {(time.perf_counter() - closed) * 1e3:.1f} ms")


if __name__ == "__main__":
    # The spot's row changes in every frame, and the chart's images start in its first cell.
    pictures("off", b"\x1b[0;7m")
    pictures("sixel", b"\x1b[3;22H\x1bP")
    pictures("kitty", b"\x1b[3;22H\x1b_Ga=p")
    pictures("iterm2", b"\x1b[3;22H\x1b]1337")
    with tempfile.TemporaryDirectory() as folder:
        lessons(folder)
        main(folder)
