"""What a finished run tells the terminal."""

from pathlib import Path


def closing_summary(workdir: Path) -> str:
    summary = workdir / "results" / "summary.txt"
    if not summary.exists():
        return ""
    return f"\n{summary.read_text(encoding='utf-8')}\nReport: {summary.with_name('report.html')}\n"
