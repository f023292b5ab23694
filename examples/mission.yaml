# The mission that `flightalloc demo` flies. docs/missions.md explains every key.
name: one-day-watch
start: 2026-06-21T00:00:00Z
duration_h: 24
bundle_limit: 20

satellites:
  # Three cameras share a mid-morning Sun-synchronous plane, a third of an orbit apart.
  - name: iris
    walker: { satellites: 3, planes: 1, altitude_km: 620, inclination_deg: sso, raan_deg: 66.5 }
    sensors: [optical]
    max_off_nadir_deg: 35
    slew: { rate_deg_s: 2, accel_deg_s2: 0.5, settle_s: 2 }

  # Two slower radars, which also see by night, fly opposite each other at dawn and dusk.
  - name: echo
    walker: { satellites: 2, planes: 1, altitude_km: 560, inclination_deg: sso, raan_deg: 179 }
    sensors: [radar]
    max_off_nadir_deg: 40
    slew: { rate_deg_s: 1, accel_deg_s2: 0.2, settle_s: 4 }
    battery: { capacity_wh: 400, reserve_wh: 120, idle_w: 60, imaging_w: 1500, slew_w: 80, charge_w: 110 }

targets:
  # Volcanoes and ports go to whoever can look first: the cameras have thermal bands for the night.
  - from: places.csv
    where: { kind: volcano }
    duration_s: 15
    half_life_h: 12

  - from: places.csv
    where: { kind: port }
    duration_s: 10
    half_life_h: 24

  - from: places.csv
    where: { kind: [glacier, water] }
    duration_s: 20
    sensor: optical
    min_sun_elevation_deg: 10
