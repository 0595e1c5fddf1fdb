# Smooth, threshold, label and measure, in a plane or a volume. Try it on nuclei_3d.tif.
version: 2
steps:
  - {op: gaussian, sigma: 1.5}
  - {op: threshold, method: otsu}
  - {op: label, name: objects}
  - {op: measure, intensity: $input}
