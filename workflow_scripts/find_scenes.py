"""List the acquisitions that `scenes` holds, with the sun's position for each."""

from dataclasses import replace

from gravelbar.io.layout_files import read_layout
from gravelbar.io.records import write_record
from gravelbar.io.scene_tables import read_scene_table
from gravelbar.sun import sun_angles
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    centre = read_layout(job.input("layout")).centre()
    acquisitions = {}
    for found in read_scene_table(job.input("scenes")):
        elevation, azimuth = (round(angle, 2) for angle in sun_angles(found, *centre))
        acquisitions[found.key] = replace(found, sun_elevation=elevation, sun_azimuth=azimuth)
    write_record(job.output("inventory"), {"acquisitions": acquisitions})
