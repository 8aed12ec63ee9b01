# The network of backbone.graphml.
graph [
  node [
    id 0
    label "Lisbon"
    Latitude 38.72
    Longitude -9.14
  ]
  node [
    id 1
    label "Madrid"
    Latitude 40.42
    Longitude -3.7
  ]
  node [
    id 2
    label "Paris"
    Latitude 48.86
    Longitude 2.35
  ]
  node [
    id 3
    label "London"
    Latitude 51.51
    Longitude -0.13
  ]
  node [
    id 4
    label "Amsterdam"
    Latitude 52.37
    Longitude 4.9
  ]
  node [
    id 5
    label "Frankfurt"
    Latitude 50.11
    Longitude 8.68
  ]
  node [
    id 6
    label "Z&#252;rich"
    Latitude 47.38
    Longitude 8.54
  ]
  node [
    id 7
    label "Milan"
    Latitude 45.46
    Longitude 9.19
  ]
  node [
    id 8
    label "Vienna"
    Latitude 48.21
    Longitude 16.37
  ]
  node [
    id 9
    label "Prague"
    Latitude 50.08
    Longitude 14.44
  ]
  node [
    id 10
    label "Warsaw"
    Latitude 52.23
    Longitude 21.01
  ]
  node [
    id 11
    label "Copenhagen"
    Latitude 55.68
    Longitude 12.57
  ]
  edge [
    source 0
    target 1
    LinkSpeedRaw 1000000000.0
  ]
  edge [
    source 0
    target 3
    LinkSpeedRaw 1000000000.0
  ]
  edge [
    source 1
    target 2
    LinkSpeedRaw 10000000000.0
  ]
  edge [
    source 1
    target 7
    LinkSpeedRaw 1000000000.0
  ]
  edge [
    source 2
    target 3
    LinkSpeedRaw 10000000000.0
  ]
  edge [
    source 2
    target 5
    LinkSpeedRaw 10000000000.0
  ]
  edge [
    source 2
    target 6
    LinkSpeedRaw 10000000000.0
  ]
  edge [
    source 3
    target 4
    LinkSpeedRaw 10000000000.0
  ]
  edge [
    source 4
    target 5
    LinkSpeedRaw 10000000000.0
  ]
  edge [
    source 4
    target 11
    LinkSpeedRaw 1000000000.0
  ]
  edge [
    source 5
    target 6
    LinkSpeedRaw 10000000000.0
  ]
  edge [
    source 5
    target 9
    LinkSpeedRaw 10000000000.0
  ]
  edge [
    source 6
    target 7
    LinkSpeedRaw 10000000000.0
  ]
  edge [
    source 7
    target 8
    LinkSpeedRaw 1000000000.0
  ]
  edge [
    source 8
    target 9
    LinkSpeedRaw 1000000000.0
  ]
  edge [
    source 9
    target 10
    LinkSpeedRaw 1000000000.0
  ]
  edge [
    source 10
    target 11
    LinkSpeedRaw 1000000000.0
  ]
]
