# flightalloc simulate examples/flight/mission.yaml --scenario examples/flight/scenario.yaml
lead_s: 1800
radio: { loss: 0.1 }

# Each fire is seen by a satellite that is passing over it, too late to book an image on that pass.
alerts:
  - { name: Alberta fire, at: 2min, satellite: lynx-2-1, lat_deg: 56.7, lon_deg: -111.4, value: 20, half_life_h: 1 }
  - { name: Algarve fire, at: 4min, satellite: lynx-3-4, lat_deg: 37.3, lon_deg: -8.5, value: 20, half_life_h: 1 }
  - { name: Kimberley fire, at: 118min, satellite: lynx-3-1, lat_deg: -17, lon_deg: 126, value: 20, half_life_h: 1 }
  - { name: Yakutia fire, at: 2026-06-21T03:13:00Z, satellite: lynx-1-2, lat_deg: 62.5, lon_deg: 127, value: 20, half_life_h: 1, deadline: 5h }

clouds:
  - { task: Rotterdam, start: 0s, end: 40min }
  - { task: Katla, start: 0s, end: 1h }
  - { task: Singapore, start: 2h, end: 3h }
  - { task: Yakutia fire, start: 3h, end: 225min }

commands:
  - { at: 1h, satellite: lynx-1-1, send: add-blackout, start: 2h, end: 150min }

failures:
  - { at: 2h, satellite: lynx-2-3, until: 3h }
