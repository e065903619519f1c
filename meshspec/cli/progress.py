"""The progress bar, shown on a terminal only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from meshspec.cli.terminal import terminal

Update = Callable[[str, int, int, str], None]
"""Takes the stage, the work done, the work in all (0 if unknown) and a remark."""


@contextmanager
def progress_bar(stage: str) -> Iterator[Update]:
    """A bar on stderr that vanishes when the work is done."""
    if terminal.quiet or not sys.stderr.isatty():
        yield lambda stage, done, total, remark: None
        return
    from rich import progress

    console = terminal.console(stderr=True)
    bar = progress.Progress(
        progress.SpinnerColumn("line" if console.options.ascii_only else "dots"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=16),
        progress.TextColumn("{task.fields[remark]}", markup=False),
        console=console,
        transient=True,
        refresh_per_second=5,
    )
    task = bar.add_task(stage, total=None, remark="")

    def update(stage: str, done: int, total: int, remark: str) -> None:
        nonlocal task
        if (total or None) != bar.tasks[0].total:
            bar.remove_task(task)
            task = bar.add_task(stage, total=total or None, completed=done, remark=remark)
        bar.update(task, description=stage, completed=done)
        if left := bar.tasks[0].time_remaining:
            remark += f", {left // 60:.0f}:{left % 60:02.0f} left"
        bar.update(task, remark=remark)

    with bar:
        yield update
