name: Three in a row
layouts:
  - coordinates:
      x: [1000, 2000, 3000]
      y: [0, 0, 0]
    turbine_identifiers: [A01, A02, A03]
electrical_substations:
  - electrical_substation:
      coordinates: {x: [0], y: [0]}
electrical_collection_array:
  edges: []
  cables: {cable_type: [0, 1], cross_section: [95, 240], capacity: [2, 5], cost: [400, 600]}
