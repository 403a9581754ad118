"""tracks.geojson, by the rules of RFC 7946."""

import json

import pytest

from leader_selection import build_scenario
from leader_selection.report.tracks import write_tracks
from leader_selection.sim.runner import run
from leader_selection.world.polygon import area


def features(folder, **keys):
    scenario = build_scenario(
        agents=2,
        duration=4,
        rate=20,
        start={"positions": [[-4, 0, 3], [-6, 0, 3]]},
        formation={"offsets": [[0, 0, 0], [-2, 0, 0]]},
        reference={"velocities": [[3, 0, 0]]},
        propagation="relay",
        gains={"k_p": 1, "k_u": 1},
        **keys,
    )
    run(scenario, "distributed", folder)
    write_tracks(folder, scenario)
    file = folder / "tracks.geojson"
    return json.loads(file.read_text())["features"] if file.exists() else None


def test_a_run_without_an_origin_has_none(tmp_path):
    assert features(tmp_path) is None


def test_a_ring_is_closed_and_goes_anticlockwise(tmp_path):
    world = {"origin": {"latitude": 10, "longitude": 20, "altitude": 30}}
    clockwise = [[-50, -50], [0, 50], [50, -50]]
    *_, fence = features(tmp_path, world=world, safety={"fence": clockwise})
    (ring,) = fence["geometry"]["coordinates"]
    assert (len(ring), ring[0]) == (4, ring[-1])
    assert area(tuple(ring[:-1])) > 0
    assert ring[0] == pytest.approx([20, 10], abs=0.001)


def test_a_track_is_cut_at_the_date_line(tmp_path):
    world = {"origin": {"latitude": -16.8, "longitude": 180, "altitude": 0}}
    geometry = features(tmp_path, world=world)[0]["geometry"]
    west, east = geometry["coordinates"]
    assert geometry["type"] == "MultiLineString"
    assert (west[-1], east[0]) == ([180, -16.8, 3], [-180, -16.8, 3])
    assert min(p[0] for p in west) > 179.999
    assert max(p[0] for p in east) < -179.999
