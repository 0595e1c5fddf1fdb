# Find the nuclei in channel 0, and measure channel 1 in each. Try it on nuclei_marker.tif.
version: 2
steps:
  - {op: select, along: C, index: 1, name: marker}
  - {op: select, image: $input, along: C, index: 0}
  - {op: segment_nuclei, name: nuclei}
  - {op: measure, intensity: $marker}
