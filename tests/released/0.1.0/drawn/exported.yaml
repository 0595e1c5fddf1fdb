version: 1
input:
  spacing: 2.0
steps:
- op: grow_region
  seeds:
  - [1.0, 1.0]
  tolerance: 200.0
  dims: null
- op: calculate
  other:
    axes: YX
    shape: [12, 16]
    dtype: '|u1'
    pixels: eJxjZEQFDGiAcZADAD6YALE=
  operation: multiply
  dtype: null
- op: label
  connectivity: 1
  dims: null
