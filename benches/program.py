"""The program's speed and peak memory on long files.

Usage: program.py TAKE SCORE.mid, in the scorecard's environment. TAKE is repeated to each length.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import soundfile

sys.path.insert(0, str(Path(__file__).parent / "scorecard"))

from material import load
from measures import RATE
from systems import DESCANT

# Each command, and the minutes of mono audio that it is given.
RUNS = (
    ("render IN OUT", (6, 60)),
    ("tune IN OUT", (6, 60)),
    ("tune IN OUT --melody SCORE", (6, 60)),
    ("pitch IN", (60,)),
    ("chords IN", (60,)),
    ("stretch --factor 1.5 IN OUT", (6,)),
    ("restore IN OUT", (6,)),
    ("restore IN OUT --method resynthesis", (6,)),
    ("morph IN IN OUT", (6,)),
    ("analyze IN PERFORMANCE", (6,)),
    ("synthesize PERFORMANCE OUT", (6,)),
)


def cost(command: list[str], report: Path) -> tuple[float, float]:
    """CPU seconds and peak megabytes. A child of this process would count our memory too."""
    timed = ["/usr/bin/time", "-f", "%U %S %M", "-o", str(report), *command]
    subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    user_s, system_s, kilobytes = map(float, report.read_text().split())
    return user_s + system_s, kilobytes / 1000


def main(take: Path, score: str) -> None:
    """Print the table."""
    audio = load(take)
    print("| Command | Minutes | Times real time | Memory, MB |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for minutes in (6, 60):
            with soundfile.SoundFile(folder / f"{minutes}.wav", "w", RATE, 1, "FLOAT") as file:
                while (left := 60 * minutes * RATE - file.tell()) > 0:
                    file.write(audio[:left])
        for line, lengths in RUNS:
            for minutes in lengths:
                names = {"IN": f"{minutes}.wav", "OUT": "out.wav", "PERFORMANCE": "in.dperf"}
                paths = {word: os.fspath(folder / file) for word, file in names.items()}
                words = [{**paths, "SCORE": score}.get(word, word) for word in line.split()]
                cpu_s, megabytes = cost([DESCANT, *words], folder / "report")
                print(f"| `{line}` | {minutes} | {60 * minutes / cpu_s:.0f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
