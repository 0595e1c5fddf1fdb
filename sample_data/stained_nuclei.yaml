# Nuclei that haematoxylin has stained blue, in an RGB image. The demo runs this.
version: 2
steps:
  - {op: median, size: 5, name: denoised}
  - {op: select, along: C, index: 0, name: red}
  - {op: select, image: $denoised, along: C, index: 2}
  - {op: calculate, other: $red, operation: subtract}
  - {op: gaussian, sigma: 1.5}
  - {op: threshold, value: 12}
  - {op: split_objects}
  - {op: filter_objects, min_size: 40, name: nuclei}
  - {op: measure, intensity: $red}
