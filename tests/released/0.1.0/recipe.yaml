version: 1
files:
  dark: {path: dark.tif}
steps:
  - {op: calculate, other: $dark, operation: subtract, name: clean}
  - {op: threshold}
  - {op: label, name: objects}
  - {op: measure, intensity: $clean}
