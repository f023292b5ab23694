# Twelve satellites whose links come and go. scenario.yaml says what befalls them; docs/flights.md explains both.
name: fire-watch
start: 2026-06-21T00:00:00Z
duration_h: 6
crosslink: { range_km: 5000 }

satellites:
  # Neighbours in a plane are out of each other's range, so news crosses only where the planes meet.
  - name: lynx
    walker: { satellites: 12, planes: 3, phasing: 2, altitude_km: 600, inclination_deg: 65 }
    max_off_nadir_deg: 45

targets:
  - from: ../places.csv
