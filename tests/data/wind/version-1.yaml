name: Three in a row
site:
  name: A bank with a wreck
  boundaries:
    polygons:
      - {x: [-500, 3500, 3500, -500], y: [-500, -500, 500, 500]}
  exclusions:
    polygons:
      - {x: [2400, 2600, 2600, 2400], y: [-100, -100, 100, 100]}
  energy_resource:
    name: A steady wind
    wind_resource:
      wind_direction: [270]
      wind_speed: [9.8]
      probability: {data: [1.0], dims: [wind_direction]}
wind_farm:
  name: Three in a row
  layouts:
    initial_layout:
      coordinates: {x: [1000, 2000, 3000], y: [0, 0, 0]}
  electrical_substations:
    coordinates: {x: [0], y: [0]}
