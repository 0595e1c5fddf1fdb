# Made by `python dev.py generate`. Do not edit.
name: napari-reticle
display_name: Reticle
visibility: public
categories: [Image Processing, Measurement, Segmentation, Transformations]
contributions:
  commands:
  - {id: napari-reticle.linear, title: Brightness and contrast, python_name: 'napari_reticle.viewer.widgets:linear'}
  - {id: napari-reticle.invert, title: Invert, python_name: 'napari_reticle.viewer.widgets:invert'}
  - {id: napari-reticle.stretch, title: Stretch, python_name: 'napari_reticle.viewer.widgets:stretch'}
  - {id: napari-reticle.gamma, title: Gamma, python_name: 'napari_reticle.viewer.widgets:gamma'}
  - {id: napari-reticle.log_transform, title: Log transform, python_name: 'napari_reticle.viewer.widgets:log_transform'}
  - {id: napari-reticle.set_mean_std, title: Set mean and deviation, python_name: 'napari_reticle.viewer.widgets:set_mean_std'}
  - {id: napari-reticle.slice_intensity, title: Slice intensity, python_name: 'napari_reticle.viewer.widgets:slice_intensity'}
  - {id: napari-reticle.sawtooth, title: Sawtooth, python_name: 'napari_reticle.viewer.widgets:sawtooth'}
  - {id: napari-reticle.convert, title: Convert type, python_name: 'napari_reticle.viewer.widgets:convert'}
  - {id: napari-reticle.calculate, title: Image calculator, python_name: 'napari_reticle.viewer.widgets:calculate'}
  - {id: napari-reticle.select, title: Select, python_name: 'napari_reticle.viewer.widgets:select'}
  - {id: napari-reticle.project, title: Project, python_name: 'napari_reticle.viewer.widgets:project'}
  - {id: napari-reticle.gaussian, title: Gaussian, python_name: 'napari_reticle.viewer.widgets:gaussian'}
  - {id: napari-reticle.mean, title: Mean, python_name: 'napari_reticle.viewer.widgets:mean'}
  - {id: napari-reticle.weighted_mean, title: Weighted mean, python_name: 'napari_reticle.viewer.widgets:weighted_mean'}
  - {id: napari-reticle.convolve, title: Convolve, python_name: 'napari_reticle.viewer.widgets:convolve'}
  - {id: napari-reticle.sharpen, title: Sharpen, python_name: 'napari_reticle.viewer.widgets:sharpen'}
  - {id: napari-reticle.unsharp, title: Unsharp mask, python_name: 'napari_reticle.viewer.widgets:unsharp'}
  - {id: napari-reticle.high_pass, title: High pass, python_name: 'napari_reticle.viewer.widgets:high_pass'}
  - {id: napari-reticle.frequency_filter, title: Frequency filter, python_name: 'napari_reticle.viewer.widgets:frequency_filter'}
  - {id: napari-reticle.power_spectrum, title: Power spectrum, python_name: 'napari_reticle.viewer.widgets:power_spectrum'}
  - {id: napari-reticle.gradient, title: Gradient, python_name: 'napari_reticle.viewer.widgets:gradient'}
  - {id: napari-reticle.canny, title: Canny, python_name: 'napari_reticle.viewer.widgets:canny'}
  - {id: napari-reticle.laplace, title: Laplace, python_name: 'napari_reticle.viewer.widgets:laplace'}
  - {id: napari-reticle.laplacian_of_gaussian, title: Laplacian of Gaussian, python_name: 'napari_reticle.viewer.widgets:laplacian_of_gaussian'}
  - {id: napari-reticle.zero_crossings, title: Zero crossings, python_name: 'napari_reticle.viewer.widgets:zero_crossings'}
  - {id: napari-reticle.kirsch, title: Kirsch, python_name: 'napari_reticle.viewer.widgets:kirsch'}
  - {id: napari-reticle.frei_chen, title: Frei-Chen, python_name: 'napari_reticle.viewer.widgets:frei_chen'}
  - {id: napari-reticle.gabor_edges, title: Gabor edges, python_name: 'napari_reticle.viewer.widgets:gabor_edges'}
  - {id: napari-reticle.to_gray, title: To grey, python_name: 'napari_reticle.viewer.widgets:to_gray'}
  - {id: napari-reticle.convert_color, title: Convert colour space, python_name: 'napari_reticle.viewer.widgets:convert_color'}
  - {id: napari-reticle.reduce_colors, title: Reduce colours, python_name: 'napari_reticle.viewer.widgets:reduce_colors'}
  - {id: napari-reticle.spectrum_to_rgb, title: Spectrum to RGB, python_name: 'napari_reticle.viewer.widgets:spectrum_to_rgb'}
  - {id: napari-reticle.segment_nuclei, title: Nuclei, python_name: 'napari_reticle.viewer.widgets:segment_nuclei'}
  - {id: napari-reticle.label, title: Label, python_name: 'napari_reticle.viewer.widgets:label'}
  - {id: napari-reticle.measure, title: Measure, python_name: 'napari_reticle.viewer.widgets:measure'}
  - {id: napari-reticle.filter_objects, title: Filter objects, python_name: 'napari_reticle.viewer.widgets:filter_objects'}
  - {id: napari-reticle.fill_holes, title: Fill holes, python_name: 'napari_reticle.viewer.widgets:fill_holes'}
  - {id: napari-reticle.split_objects, title: Split objects, python_name: 'napari_reticle.viewer.widgets:split_objects'}
  - {id: napari-reticle.distance, title: Distance map, python_name: 'napari_reticle.viewer.widgets:distance'}
  - {id: napari-reticle.grow_region, title: Grow region, python_name: 'napari_reticle.viewer.widgets:grow_region'}
  - {id: napari-reticle.watershed, title: Watershed, python_name: 'napari_reticle.viewer.widgets:watershed'}
  - {id: napari-reticle.active_contour, title: Active contour, python_name: 'napari_reticle.viewer.widgets:active_contour'}
  - {id: napari-reticle.split_merge, title: Split and merge, python_name: 'napari_reticle.viewer.widgets:split_merge'}
  menus:
    napari/layers/data:
    - {submenu: reticle_intensity}
    - {submenu: reticle_colour}
    reticle_intensity:
    - {command: napari-reticle.linear, group: a@1}
    - {command: napari-reticle.invert, group: a@2}
    - {command: napari-reticle.stretch, group: a@3}
    - {command: napari-reticle.gamma, group: a@4}
    - {command: napari-reticle.log_transform, group: a@5}
    - {command: napari-reticle.set_mean_std, group: a@6}
    - {command: napari-reticle.slice_intensity, group: a@7}
    - {command: napari-reticle.sawtooth, group: a@8}
    - {command: napari-reticle.convert, group: a@9}
    - {command: napari-reticle.calculate, group: a@10}
    - {command: napari-reticle.select, group: a@11}
    - {command: napari-reticle.project, group: a@12}
    napari/layers/filter:
    - {submenu: reticle_filter}
    - {submenu: reticle_edges}
    reticle_filter:
    - {command: napari-reticle.gaussian, group: a@1}
    - {command: napari-reticle.mean, group: a@2}
    - {command: napari-reticle.weighted_mean, group: a@3}
    - {command: napari-reticle.convolve, group: a@4}
    - {command: napari-reticle.sharpen, group: a@5}
    - {command: napari-reticle.unsharp, group: a@6}
    - {command: napari-reticle.high_pass, group: a@7}
    - {command: napari-reticle.frequency_filter, group: a@8}
    - {command: napari-reticle.power_spectrum, group: a@9}
    reticle_edges:
    - {command: napari-reticle.gradient, group: a@1}
    - {command: napari-reticle.canny, group: a@2}
    - {command: napari-reticle.laplace, group: a@3}
    - {command: napari-reticle.laplacian_of_gaussian, group: a@4}
    - {command: napari-reticle.zero_crossings, group: a@5}
    - {command: napari-reticle.kirsch, group: a@6}
    - {command: napari-reticle.frei_chen, group: a@7}
    - {command: napari-reticle.gabor_edges, group: a@8}
    reticle_colour:
    - {command: napari-reticle.to_gray, group: a@1}
    - {command: napari-reticle.convert_color, group: a@2}
    - {command: napari-reticle.reduce_colors, group: a@3}
    - {command: napari-reticle.spectrum_to_rgb, group: a@4}
    napari/layers/segment:
    - {submenu: reticle_segment}
    reticle_segment:
    - {command: napari-reticle.segment_nuclei, group: a@1}
    - {command: napari-reticle.label, group: a@2}
    - {command: napari-reticle.measure, group: a@3}
    - {command: napari-reticle.filter_objects, group: a@4}
    - {command: napari-reticle.fill_holes, group: a@5}
    - {command: napari-reticle.split_objects, group: a@6}
    - {command: napari-reticle.distance, group: a@7}
    - {command: napari-reticle.grow_region, group: a@8}
    - {command: napari-reticle.watershed, group: a@9}
    - {command: napari-reticle.active_contour, group: a@10}
    - {command: napari-reticle.split_merge, group: a@11}
  submenus:
  - {id: reticle_intensity, label: Intensity (Reticle)}
  - {id: reticle_filter, label: Filter (Reticle)}
  - {id: reticle_edges, label: Edges (Reticle)}
  - {id: reticle_colour, label: Colour (Reticle)}
  - {id: reticle_segment, label: Segment (Reticle)}
  widgets:
  - {command: napari-reticle.linear, display_name: 'Intensity: Brightness and contrast'}
  - {command: napari-reticle.invert, display_name: 'Intensity: Invert'}
  - {command: napari-reticle.stretch, display_name: 'Intensity: Stretch'}
  - {command: napari-reticle.gamma, display_name: 'Intensity: Gamma'}
  - {command: napari-reticle.log_transform, display_name: 'Intensity: Log transform'}
  - {command: napari-reticle.set_mean_std, display_name: 'Intensity: Set mean and deviation'}
  - {command: napari-reticle.slice_intensity, display_name: 'Intensity: Slice intensity'}
  - {command: napari-reticle.sawtooth, display_name: 'Intensity: Sawtooth'}
  - {command: napari-reticle.convert, display_name: 'Intensity: Convert type'}
  - {command: napari-reticle.calculate, display_name: 'Intensity: Image calculator'}
  - {command: napari-reticle.select, display_name: 'Intensity: Select'}
  - {command: napari-reticle.project, display_name: 'Intensity: Project'}
  - {command: napari-reticle.gaussian, display_name: 'Filter: Gaussian'}
  - {command: napari-reticle.mean, display_name: 'Filter: Mean'}
  - {command: napari-reticle.weighted_mean, display_name: 'Filter: Weighted mean'}
  - {command: napari-reticle.convolve, display_name: 'Filter: Convolve'}
  - {command: napari-reticle.sharpen, display_name: 'Filter: Sharpen'}
  - {command: napari-reticle.unsharp, display_name: 'Filter: Unsharp mask'}
  - {command: napari-reticle.high_pass, display_name: 'Filter: High pass'}
  - {command: napari-reticle.frequency_filter, display_name: 'Filter: Frequency filter'}
  - {command: napari-reticle.power_spectrum, display_name: 'Filter: Power spectrum'}
  - {command: napari-reticle.gradient, display_name: 'Edges: Gradient'}
  - {command: napari-reticle.canny, display_name: 'Edges: Canny'}
  - {command: napari-reticle.laplace, display_name: 'Edges: Laplace'}
  - {command: napari-reticle.laplacian_of_gaussian, display_name: 'Edges: Laplacian of Gaussian'}
  - {command: napari-reticle.zero_crossings, display_name: 'Edges: Zero crossings'}
  - {command: napari-reticle.kirsch, display_name: 'Edges: Kirsch'}
  - {command: napari-reticle.frei_chen, display_name: 'Edges: Frei-Chen'}
  - {command: napari-reticle.gabor_edges, display_name: 'Edges: Gabor edges'}
  - {command: napari-reticle.to_gray, display_name: 'Colour: To grey'}
  - {command: napari-reticle.convert_color, display_name: 'Colour: Convert colour space'}
  - {command: napari-reticle.reduce_colors, display_name: 'Colour: Reduce colours'}
  - {command: napari-reticle.spectrum_to_rgb, display_name: 'Colour: Spectrum to RGB'}
  - {command: napari-reticle.segment_nuclei, display_name: 'Segment: Nuclei'}
  - {command: napari-reticle.label, display_name: 'Segment: Label'}
  - {command: napari-reticle.measure, display_name: 'Segment: Measure'}
  - {command: napari-reticle.filter_objects, display_name: 'Segment: Filter objects'}
  - {command: napari-reticle.fill_holes, display_name: 'Segment: Fill holes'}
  - {command: napari-reticle.split_objects, display_name: 'Segment: Split objects'}
  - {command: napari-reticle.distance, display_name: 'Segment: Distance map'}
  - {command: napari-reticle.grow_region, display_name: 'Segment: Grow region'}
  - {command: napari-reticle.watershed, display_name: 'Segment: Watershed'}
  - {command: napari-reticle.active_contour, display_name: 'Segment: Active contour'}
  - {command: napari-reticle.split_merge, display_name: 'Segment: Split and merge'}
