# The motion between consecutive frames. Try it on time_lapse.tif.
version: 1
steps:
  - {op: estimate_motion, name: motion}
