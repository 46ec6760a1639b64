"""Check every statement, and list each with its outcome."""

from __future__ import annotations

import argparse
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from . import TOPICS, outcomes


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m derivations", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=f"any of {', '.join(TOPICS)}")
    topics = parser.parse_args(arguments).topics or TOPICS
    if unknown := [topic for topic in topics if topic not in TOPICS]:
        parser.error(f"there is no topic {unknown[0]!r}; choose from {', '.join(TOPICS)}")
    tally: Counter[str] = Counter()
    with ProcessPoolExecutor(min(len(topics), os.cpu_count() or 1)) as pool:
        for topic, results in zip(
            topics, (pool.map if topics[1:] else map)(outcomes, topics), strict=True
        ):
            print(topic)
            for title, (status, detail) in results:
                tally[status] += 1
                print(f"  {status:<11} {title}", flush=True)
                if detail:
                    print(f"  {'':<11} {detail}")
    print(", ".join(f"{count} {status}" for status, count in tally.most_common()))
    return 1 if tally["FAILED"] else 0


if __name__ == "__main__":
    sys.exit(main())
