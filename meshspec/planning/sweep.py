"""Run studies. Each finished run is kept in a file, so a sweep that was cut short resumes."""

from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path

from pydantic import ValidationError

from meshspec.files.output import write_file
from meshspec.files.tables import csv_text
from meshspec.planning import sweep_workers
from meshspec.planning.records import Design
from meshspec.planning.study import Job, Study
from meshspec.planning.study_records import Run, RunResult, StudyResult
from meshspec.version import __version__

RUNS_FOLDER = "runs"
RESULTS_FILE = "results.csv"
FIGURES = ("cost", "robustness", "load_imbalance", "reliability_mean", "reliability_min")


def run_studies(
    studies: Mapping[Path, Study],
    *,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> dict[Path, StudyResult]:
    """Run each study into its folder. A run that is kept, or that two share, is not done twice.

    `progress` hears how many runs are done of how many, first of all for those that were kept.
    """
    jobs = {_name(job): job for study in studies.values() for job in study.jobs}
    files: dict[str, list[Path]] = {name: [] for name in jobs}
    for folder, study in studies.items():
        for name in map(_name, study.jobs):
            files[name].append(folder / RUNS_FOLDER / f"{name}.json")
    results = {name: kept for name in jobs for path in files[name] if (kept := _kept(path))}
    for name, result in results.items():
        for path in files[name]:
            if not path.exists():
                write_file(path, result.model_dump_json())
    progress(len(results), len(jobs))
    waiting = {
        name: job.layout.model_dump_json() for name, job in jobs.items() if name not in results
    }
    if scheduler and waiting:
        finishing = sweep_workers.on_cluster(waiting, scheduler)
    else:
        finishing = sweep_workers.on_this_machine(waiting, workers)
    with closing(finishing):
        for name, text in finishing:
            for path in files[name]:
                write_file(path, text)
            results[name] = RunResult.model_validate_json(text)
            progress(len(results), len(jobs))
    return {folder: _gathered(study, results) for folder, study in studies.items()}


def _name(job: Job) -> str:
    """It changes with the spec, the data and the release, so no kept run is ever out of date."""
    return f"{job.fingerprint[:20]}-{__version__}"


def _kept(path: Path) -> RunResult | None:
    try:
        return RunResult.model_validate_json(path.read_bytes())
    except (OSError, ValidationError):
        return None


def _gathered(study: Study, results: Mapping[str, RunResult]) -> StudyResult:
    runs = [Run(**dict(results[_name(j)]), values=j.values, seed=j.seed) for j in study.jobs]
    example = next((index for index, run in enumerate(runs) if run.selected), 0)
    return StudyResult(
        name=study.name,
        notes=study.notes,
        meshspec_version=__version__,
        keys=study.keys,
        fixed=study.fixed,
        seeds=study.seeds,
        runs=tuple(runs),
        example=example,
        layout=study.jobs[example].layout,
    )


def results_csv(study: StudyResult) -> str:
    """A row for each design of each run. A run without any has one row, with its outcome."""
    # A study may vary the spec's own `seed`, which is not the search's.
    keys = ["spec.seed" if key == "seed" else key for key in study.keys]
    of_design = ["design", "selected", "nodes", "routers", "gateways", *FIGURES, "samples"]
    rows = [
        [*run.values.values(), run.seed, run.outcome, run.evaluations, *cells]
        for run in study.runs
        for cells in [_cells(design, run) for design in run.front] or [[""] * len(of_design)]
    ]
    return csv_text([*keys, "seed", "outcome", "evaluations", *of_design], rows)


def _cells(design: Design, run: Run) -> list[object]:
    routers, gateways = len(design.routers), len(design.gateways)
    selected = "true" if design.id == run.selected else "false"
    figures = [getattr(design, name) for name in FIGURES]
    return [design.id, selected, routers + gateways, routers, gateways, *figures, design.samples]
