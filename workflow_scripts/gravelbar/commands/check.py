"""`gravelbar check`: a study's problems and scenes, without processing."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gravelbar.checks import problems_of, rivers
from gravelbar.checks.salvage import sound_areas
from gravelbar.checks.scenes import find_scenes
from gravelbar.errors import StudyError
from gravelbar.io.study_files import read_study_content
from gravelbar.study.build import build_study
from gravelbar.study.scenes import SceneSettings
from gravelbar.study.study import GROUPS, Study
from gravelbar.workflow.scene_inputs import SEARCH


def check(study: Path) -> int:
    problems: list[str] = []
    try:
        areas = list(_areas(build_study(read_study_content(study), study)))
    except StudyError as error:
        problems += error.problems
        areas = list(sound_areas(read_study_content(study), study))
    reported, listed = set(), set()
    for group, name, settings, valid in areas:
        found = problems_of(group, settings) if valid else []
        if not valid and group == "rivers":
            found = rivers.problems(settings)
        # A variant repeats most of its river.
        family = name.partition("/")[0]
        if isinstance(settings, SceneSettings) and (family, str(settings.scenes)) not in listed:
            listed.add((family, str(settings.scenes)))
            scenes = find_scenes(settings, study.parent / SEARCH.format(name=name))
            print(*(f"{name}: {line}\n" for line in scenes.listing), sep="", end="")
            found += scenes.problems
        where = f"{group}.{name.replace('/', '.')}"
        problems += [f"{where}: {each}" for each in found if (family, each) not in reported]
        reported |= {(family, each) for each in found}
    if problems:
        raise StudyError(study, problems)
    print("No problems found.")
    return 0


def _areas(study: Study) -> Iterator[tuple[str, str, Any, bool]]:
    runs = study.runs()
    for group in GROUPS:
        for name in getattr(study, group):
            yield from ((group, run, runs[run], True) for run in (name, *study.variants_of(name)))
