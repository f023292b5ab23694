"""Writes a crowded flight from public data: all the Flocks, 4,000 targets, 60 alerts, and clouds over 40% of the time."""
import csv
import json
import random
from pathlib import Path

TASKS = 4000
ALERTS = 60
HOURS = 12
RANGE_KM = 2500
CLOUD_SECONDS = 3 * 3600
CLOUDY_SHARE = 0.4

Place = tuple[float, float]


def read_places(path: Path) -> list[Place]:
    with path.open(encoding="utf-8") as file:
        return [(float(row["latitude"]), float(row["longitude"])) for row in csv.DictReader(file)]


def draw_clouds(task: str, draw: random.Random) -> list[dict[str, str]]:
    starts = range(-draw.randrange(CLOUD_SECONDS), HOURS * 3600, CLOUD_SECONDS)
    return [{"task": task, "start": f"{max(0, start)}s", "end": f"{start + CLOUD_SECONDS}s"} for start in starts if draw.random() < CLOUDY_SHARE]


def draw_alert(name: str, place: Place, satellites: list[str], draw: random.Random) -> dict[str, object]:
    at = draw.randrange(600, (HOURS - 3) * 3600)
    return {
        "name": name, "at": f"{at}s", "satellite": draw.choice(satellites), "lat_deg": place[0], "lon_deg": place[1],
        "value": 20, "duration_s": 10, "half_life_h": 1, "deadline": f"{at + 3 * 3600}s",
    }


def write(data: Path, folder: Path) -> None:
    """The targets are the cities, then fires. JSON serves as YAML."""
    draw = random.Random(1)
    lines = (data / "orbits/planet.tle").read_text().splitlines()
    flocks = [lines[first:first + 3] for first in range(0, len(lines), 3) if lines[first].startswith("FLOCK")]
    cities = read_places(data / "targets/cities.csv")
    fires = draw.sample(read_places(data / "targets/firms_MODIS_C6_1_Global_24h.csv"), TASKS - len(cities) + ALERTS)
    targets = {f"t{number}": place for number, place in enumerate(cities + fires[ALERTS:])}
    satellites = [name.strip() for name, _, _ in flocks]

    folder.mkdir()
    (folder / "orbits.tle").write_text("".join(f"{line}\n" for flock in flocks for line in flock))
    rows = [f"{name},{lat},{lon},{draw.randint(1, 5)},10\n" for name, (lat, lon) in targets.items()]
    (folder / "targets.csv").write_text("name,lat_deg,lon_deg,value,duration_s\n" + "".join(rows))
    (folder / "mission.yaml").write_text(json.dumps({
        "start": "2026-04-28T00:00:00Z", "duration_h": HOURS, "crosslink": {"range_km": RANGE_KM},
        "satellites": [{"from": "orbits.tle"}], "targets": [{"from": "targets.csv"}],
    }))
    (folder / "scenario.yaml").write_text(json.dumps({
        "lead_s": 1800,
        "radio": {"topology": "orbit", "range_km": RANGE_KM, "loss": 0.1},
        "alerts": [draw_alert(f"fire-{number}", place, satellites, draw) for number, place in enumerate(fires[:ALERTS])],
        "clouds": [cloud for name in targets for cloud in draw_clouds(name, draw)],
    }, indent=1))
