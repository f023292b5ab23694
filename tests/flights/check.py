"""Flies the reference flights of docs/flights.md, has independent judges check and score them, and fails if a target is missed.

Usage: check.py DATA FLIGHTS JUDGES TOOL [CASE...]; .ci/flights does that. Processor time depends on the load, so it is only printed.
"""
import importlib
import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean
from typing import Any

import crowd

LEAST_ROUTINE = {"ring": 0.95, "skysat": 0.91, "skysat-short": 0.89, "flock": 0.88}
LEAST_ALERTS = 0.80
LEAST_MEAN_ALERTS = 0.90
MOST_REPEATS = 0.01
MOST_REPEATS_IN_TROUBLE = 0.05
MOST_KB_PER_HOUR = 25
LEAST_AEOSSP_MEAN = 0.765
DEAD_FROM_SECONDS = 3600

DATA, FLIGHTS, JUDGES, TOOL = (Path(argument) for argument in sys.argv[1:5])
sys.path.insert(0, str(JUDGES))
flight_judge = importlib.import_module("check_flight")
aeossp_judge = importlib.import_module("check_aeossp")


@dataclass
class Verdict:
    """What one case printed, which targets it missed, and the figure that goes into a mean."""

    lines: list[str] = field(default_factory=list)
    misses: list[str] = field(default_factory=list)
    figure: float = 0

    def require(self, holds: bool, what: str) -> None:
        if not holds:
            self.misses.append(what)


def run_tool(*arguments: object) -> str:
    done = subprocess.run([TOOL, *map(str, arguments)], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"flightalloc {' '.join(map(str, arguments))} ended with {done.returncode}:\n{done.stderr[-2000:]}")
    return done.stdout


def simulate(*arguments: object) -> tuple[dict[str, Any], float]:
    """Returns the result, and the processor time that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    result = json.loads(run_tool("simulate", *arguments, "--json"))
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return result, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def open_judge(folder: Path) -> Any:
    """The ceilings are slow to find, so every run of a flight is scored against those of the plain one."""
    judge = flight_judge.Flight(folder)
    alerts, routine = judge.alert_ceiling(), judge.routine_ceiling()
    judge.alert_ceiling = lambda: alerts
    judge.routine_ceiling = lambda: routine
    return judge


def score(label: str, judge: Any, flown: tuple[dict[str, Any], float], verdict: Verdict) -> dict[str, float]:
    result, seconds = flown
    faults, figures = flight_judge.judge(judge, result)
    events = result["events"]
    verdict.lines.append(
        f"{label:34} alerts {figures['alerts']:.3f}  routine {figures['routine']:.3f}  repeats {figures['repeats']:.1%}  "
        f"{figures['kB_per_satellite_hour']:4.1f} kB/h  releases {events['member_released']:3}  {seconds:.1f} s")
    verdict.require(not faults, f"{label} breaks rules: {faults[:3]}")
    verdict.require(events["stalled"] == 0, f"{label} raised stalled")
    return figures


def troubles(judge: Any) -> Iterator[tuple[str, float, list[object]]]:
    """Each is a name, the true range, and the flags that bring it about."""
    planned_km = judge.range_km
    yield "shared channel", planned_km, ["--shared-channel"]
    yield "one dead", planned_km, ["--fail", f"{next(iter(judge.satellites))}@{1800 + DEAD_FROM_SECONDS}"]
    yield "half the range", planned_km / 2, ["--range", planned_km / 2]
    yield "twice the range", planned_km * 2, ["--range", planned_km * 2]


def check_flight(name: str, work: Path) -> Verdict:
    folder, plan, verdict = FLIGHTS / name, work / "flight.plan", Verdict()
    scenario = ["--scenario", folder / "scenario.yaml"]
    judge = open_judge(folder)
    figures = score(name, judge, simulate(folder / "mission.yaml", *scenario), verdict)
    verdict.figure = figures["alerts"]
    verdict.require(figures["alerts"] >= LEAST_ALERTS, f"{name}: alerts under {LEAST_ALERTS}")
    verdict.require(figures["routine"] >= LEAST_ROUTINE[name], f"{name}: routine under {LEAST_ROUTINE[name]}")
    verdict.require(figures["repeats"] <= MOST_REPEATS, f"{name}: repeats over {MOST_REPEATS}")
    verdict.require(figures["kB_per_satellite_hour"] <= MOST_KB_PER_HOUR, f"{name}: airtime over {MOST_KB_PER_HOUR} kB")

    run_tool("plan", "build", folder / "mission.yaml", "-o", plan)
    score(f"{name}, as planned", judge, simulate(plan, *scenario, "--as-planned"), verdict)
    for trouble, range_km, flags in troubles(judge):
        if range_km != judge.range_km:
            judge.range_km = range_km
            judge.links = judge.find_links()
        figures = score(f"{name}, {trouble}", judge, simulate(plan, *scenario, *flags), verdict)
        verdict.require(figures["repeats"] < MOST_REPEATS_IN_TROUBLE, f"{name}, {trouble}: repeats not under {MOST_REPEATS_IN_TROUBLE}")
    return verdict


def check_crowd(work: Path) -> Verdict:
    """The judge's table of links would take half a gigabyte here, so this case goes by the tool's own figures."""
    folder, verdict = work / "crowd", Verdict()
    crowd.write(DATA, folder)
    result, seconds = simulate(folder / "mission.yaml", "--scenario", folder / "scenario.yaml")
    done = sum(observation["state"] == "done" for observation in result["observations"])
    verdict.lines.append(
        f"{'crowd':34} routine value {result['routine_value']:.0f} (as planned {result['as_planned']['value']:.0f})  alert value {result['alert_value']:.0f}  "
        f"repeats {result['repeats'] / done:.1%}  {result['kb_per_satellite_hour']:.1f} kB/h  {seconds:.0f} s")
    verdict.require(result["kb_per_satellite_hour"] <= MOST_KB_PER_HOUR, f"crowd: airtime over {MOST_KB_PER_HOUR} kB")
    verdict.require(result["repeats"] / done <= MOST_REPEATS, f"crowd: repeats over {MOST_REPEATS}")
    verdict.require(result["routine_value"] > result["as_planned"]["value"], "crowd: no better than as planned")
    return verdict


def check_aeossp(case: str, work: Path) -> Verdict:
    folder, plan, verdict = DATA / "aeossp/test" / case, work / "case.plan", Verdict()
    run_tool("plan", "import", "aeossp", folder, "--crosslink-range", 2000, "-o", plan)
    result, seconds = simulate(plan, "--fly", "--loss", 0.1, "--lead", 1800)
    made = [(each["satellite"], each["task"], each["start"], each["end"]) for each in result["observations"] if each["state"] == "done"]
    faults, verdict.figure, repeats = aeossp_judge.judge(aeossp_judge.Case(folder), made)
    verdict.lines.append(f"{'AEOSSP ' + case:34} share {verdict.figure:.4f}  repeats {repeats}  {result['kb_per_satellite_hour']:.1f} kB/h  {seconds:.1f} s")
    verdict.require(not faults, f"{case} breaks rules: {faults[:3]}")
    verdict.require(repeats == 0, f"{case} has repeats")
    return verdict


def check(case: str) -> Verdict:
    with tempfile.TemporaryDirectory() as work:
        if case == "crowd":
            return check_crowd(Path(work))
        return check_flight(case, Path(work)) if case in LEAST_ROUTINE else check_aeossp(case, Path(work))


def main() -> int:
    aeossp_cases = sorted(folder.name for folder in (DATA / "aeossp/test").iterdir())
    cases = sys.argv[5:] or ["crowd", *LEAST_ROUTINE, *aeossp_cases]
    verdicts: dict[str, Verdict] = {}
    with ProcessPoolExecutor() as pool:
        for case, verdict in zip(cases, pool.map(check, cases)):
            print(*verdict.lines, sep="\n", flush=True)
            verdicts[case] = verdict

    misses = [miss for verdict in verdicts.values() for miss in verdict.misses]
    for what, group, least in (("alerts", list(LEAST_ROUTINE), LEAST_MEAN_ALERTS), ("AEOSSP", aeossp_cases, LEAST_AEOSSP_MEAN)):
        if all(case in verdicts for case in group):
            average = mean(verdicts[case].figure for case in group)
            print(f"Mean of {what}: {average:.4f}")
            misses += [f"mean of {what} under {least}"] if average < least else []
    for miss in misses:
        print(f"MISSED: {miss}")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
