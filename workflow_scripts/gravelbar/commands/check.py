"""`gravelbar check`: a study's problems and scenes, without processing."""

from pathlib import Path

from gravelbar.errors import GravelbarError, StudyError
from gravelbar.io.scene_tables import read_scene_table
from gravelbar.io.study_files import read_study
from gravelbar.io.vectors import read_features
from gravelbar.preprocess.layout import lay_out


def check(study: Path) -> int:
    problems = []
    for name, river in read_study(study).rivers.items():
        if river.simulate:
            continue
        try:
            outline = read_features(
                river.corridor, layer=river.corridor_layer, assume_crs=river.corridor_crs
            )
            lay_out(outline, river.buffer_m, river.crs, river.corridor)
        except GravelbarError as error:
            problems.append(str(error))
        try:
            for found in read_scene_table(Path(river.scenes)):
                print(f"{name}: {found.date} {found.sensor} {found.level}")
                problems += [found.problem] if found.problem else []
        except GravelbarError as error:
            problems.append(str(error))
    if problems:
        raise StudyError(study, problems)
    print("No problems found.")
    return 0
