# Made by `python dev.py generate`. Do not edit.
name: napari-reticle
display_name: Reticle
visibility: public
categories: [Image Processing, Measurement, Segmentation, Transformations]
contributions:
  commands:
  - {id: napari-reticle.workbench, title: Reticle Workbench, python_name: 'napari_reticle.viewer.panels.workbench.panel:Workbench'}
  - {id: napari-reticle.batch, title: Reticle Batch, python_name: 'napari_reticle.viewer.panels.batch.panel:BatchPanel'}
  - {id: napari-reticle.histogram_panel, title: Reticle Histogram, python_name: 'napari_reticle.viewer.panels.histogram.panel:HistogramPanel'}
  - {id: napari-reticle.compare_panel, title: Reticle Compare, python_name: 'napari_reticle.viewer.panels.compare.panel:ComparePanel'}
  - {id: napari-reticle.sweep, title: Reticle Sweep, python_name: 'napari_reticle.viewer.panels.compare.sweep_panel:SweepPanel'}
  - {id: napari-reticle.linear, title: Brightness and contrast, python_name: 'napari_reticle.viewer.operation.menu:linear'}
  - {id: napari-reticle.invert, title: Invert, python_name: 'napari_reticle.viewer.operation.menu:invert'}
  - {id: napari-reticle.stretch, title: Stretch, python_name: 'napari_reticle.viewer.operation.menu:stretch'}
  - {id: napari-reticle.gamma, title: Gamma, python_name: 'napari_reticle.viewer.operation.menu:gamma'}
  - {id: napari-reticle.log_transform, title: Log transform, python_name: 'napari_reticle.viewer.operation.menu:log_transform'}
  - {id: napari-reticle.set_mean_std, title: Set mean and deviation, python_name: 'napari_reticle.viewer.operation.menu:set_mean_std'}
  - {id: napari-reticle.slice_intensity, title: Slice intensity, python_name: 'napari_reticle.viewer.operation.menu:slice_intensity'}
  - {id: napari-reticle.sawtooth, title: Sawtooth, python_name: 'napari_reticle.viewer.operation.menu:sawtooth'}
  - {id: napari-reticle.quantize, title: Quantise, python_name: 'napari_reticle.viewer.operation.menu:quantize'}
  - {id: napari-reticle.convert, title: Convert type, python_name: 'napari_reticle.viewer.operation.menu:convert'}
  - {id: napari-reticle.calculate, title: Image calculator, python_name: 'napari_reticle.viewer.operation.menu:calculate'}
  - {id: napari-reticle.select, title: Select, python_name: 'napari_reticle.viewer.operation.menu:select'}
  - {id: napari-reticle.project, title: Project, python_name: 'napari_reticle.viewer.operation.menu:project'}
  - {id: napari-reticle.histogram, title: Histogram, python_name: 'napari_reticle.viewer.operation.menu:histogram'}
  - {id: napari-reticle.statistics, title: Statistics, python_name: 'napari_reticle.viewer.operation.menu:statistics'}
  - {id: napari-reticle.self_information, title: Self-information, python_name: 'napari_reticle.viewer.operation.menu:self_information'}
  - {id: napari-reticle.equalize, title: Equalise, python_name: 'napari_reticle.viewer.operation.menu:equalize'}
  - {id: napari-reticle.equalize_local, title: Equalise locally, python_name: 'napari_reticle.viewer.operation.menu:equalize_local'}
  - {id: napari-reticle.clahe, title: CLAHE, python_name: 'napari_reticle.viewer.operation.menu:clahe'}
  - {id: napari-reticle.match_histogram, title: Match histogram, python_name: 'napari_reticle.viewer.operation.menu:match_histogram'}
  - {id: napari-reticle.threshold, title: Threshold, python_name: 'napari_reticle.viewer.operation.menu:threshold'}
  - {id: napari-reticle.threshold_value, title: Threshold value, python_name: 'napari_reticle.viewer.operation.menu:threshold_value'}
  - {id: napari-reticle.try_thresholds, title: Try all thresholds, python_name: 'napari_reticle.viewer.operation.menu:try_thresholds'}
  - {id: napari-reticle.threshold_multilevel, title: Multilevel threshold, python_name: 'napari_reticle.viewer.operation.menu:threshold_multilevel'}
  - {id: napari-reticle.threshold_gaussians, title: Two-Gaussian threshold, python_name: 'napari_reticle.viewer.operation.menu:threshold_gaussians'}
  - {id: napari-reticle.threshold_local, title: Local threshold, python_name: 'napari_reticle.viewer.operation.menu:threshold_local'}
  - {id: napari-reticle.threshold_color, title: Colour threshold, python_name: 'napari_reticle.viewer.operation.menu:threshold_color'}
  - {id: napari-reticle.threshold_hue, title: Hue threshold, python_name: 'napari_reticle.viewer.operation.menu:threshold_hue'}
  - {id: napari-reticle.gaussian, title: Gaussian, python_name: 'napari_reticle.viewer.operation.menu:gaussian'}
  - {id: napari-reticle.mean, title: Mean, python_name: 'napari_reticle.viewer.operation.menu:mean'}
  - {id: napari-reticle.weighted_mean, title: Weighted mean, python_name: 'napari_reticle.viewer.operation.menu:weighted_mean'}
  - {id: napari-reticle.convolve, title: Convolve, python_name: 'napari_reticle.viewer.operation.menu:convolve'}
  - {id: napari-reticle.sharpen, title: Sharpen, python_name: 'napari_reticle.viewer.operation.menu:sharpen'}
  - {id: napari-reticle.unsharp, title: Unsharp mask, python_name: 'napari_reticle.viewer.operation.menu:unsharp'}
  - {id: napari-reticle.high_pass, title: High pass, python_name: 'napari_reticle.viewer.operation.menu:high_pass'}
  - {id: napari-reticle.frequency_filter, title: Frequency filter, python_name: 'napari_reticle.viewer.operation.menu:frequency_filter'}
  - {id: napari-reticle.power_spectrum, title: Power spectrum, python_name: 'napari_reticle.viewer.operation.menu:power_spectrum'}
  - {id: napari-reticle.median, title: Median, python_name: 'napari_reticle.viewer.operation.menu:median'}
  - {id: napari-reticle.rank, title: Rank, python_name: 'napari_reticle.viewer.operation.menu:rank'}
  - {id: napari-reticle.pseudomedian, title: Pseudomedian, python_name: 'napari_reticle.viewer.operation.menu:pseudomedian'}
  - {id: napari-reticle.remove_outliers, title: Remove outliers, python_name: 'napari_reticle.viewer.operation.menu:remove_outliers'}
  - {id: napari-reticle.markov_filter, title: Markov filter, python_name: 'napari_reticle.viewer.operation.menu:markov_filter'}
  - {id: napari-reticle.remove_impulse_noise, title: Remove impulse noise, python_name: 'napari_reticle.viewer.operation.menu:remove_impulse_noise'}
  - {id: napari-reticle.subtract_background, title: Subtract background, python_name: 'napari_reticle.viewer.operation.menu:subtract_background'}
  - {id: napari-reticle.morphology, title: Morphology, python_name: 'napari_reticle.viewer.operation.menu:morphology'}
  - {id: napari-reticle.add_noise, title: Add noise, python_name: 'napari_reticle.viewer.operation.menu:add_noise'}
  - {id: napari-reticle.gradient, title: Gradient, python_name: 'napari_reticle.viewer.operation.menu:gradient'}
  - {id: napari-reticle.canny, title: Canny, python_name: 'napari_reticle.viewer.operation.menu:canny'}
  - {id: napari-reticle.laplace, title: Laplace, python_name: 'napari_reticle.viewer.operation.menu:laplace'}
  - {id: napari-reticle.laplacian_of_gaussian, title: Laplacian of Gaussian, python_name: 'napari_reticle.viewer.operation.menu:laplacian_of_gaussian'}
  - {id: napari-reticle.zero_crossings, title: Zero crossings, python_name: 'napari_reticle.viewer.operation.menu:zero_crossings'}
  - {id: napari-reticle.kirsch, title: Kirsch, python_name: 'napari_reticle.viewer.operation.menu:kirsch'}
  - {id: napari-reticle.frei_chen, title: Frei-Chen, python_name: 'napari_reticle.viewer.operation.menu:frei_chen'}
  - {id: napari-reticle.gabor_edges, title: Gabor edges, python_name: 'napari_reticle.viewer.operation.menu:gabor_edges'}
  - {id: napari-reticle.rescale, title: Rescale, python_name: 'napari_reticle.viewer.operation.menu:rescale'}
  - {id: napari-reticle.bin_pixels, title: Bin pixels, python_name: 'napari_reticle.viewer.operation.menu:bin_pixels'}
  - {id: napari-reticle.crop, title: Crop, python_name: 'napari_reticle.viewer.operation.menu:crop'}
  - {id: napari-reticle.rotate, title: Rotate, python_name: 'napari_reticle.viewer.operation.menu:rotate'}
  - {id: napari-reticle.reflect, title: Reflect, python_name: 'napari_reticle.viewer.operation.menu:reflect'}
  - {id: napari-reticle.translate, title: Translate, python_name: 'napari_reticle.viewer.operation.menu:translate'}
  - {id: napari-reticle.shear, title: Shear, python_name: 'napari_reticle.viewer.operation.menu:shear'}
  - {id: napari-reticle.affine, title: Affine transform, python_name: 'napari_reticle.viewer.operation.menu:affine'}
  - {id: napari-reticle.align_to_points, title: Align to points, python_name: 'napari_reticle.viewer.operation.menu:align_to_points'}
  - {id: napari-reticle.check_sampling, title: Check sampling, python_name: 'napari_reticle.viewer.operation.menu:check_sampling'}
  - {id: napari-reticle.to_gray, title: To grey, python_name: 'napari_reticle.viewer.operation.menu:to_gray'}
  - {id: napari-reticle.convert_color, title: Convert colour space, python_name: 'napari_reticle.viewer.operation.menu:convert_color'}
  - {id: napari-reticle.reduce_colors, title: Reduce colours, python_name: 'napari_reticle.viewer.operation.menu:reduce_colors'}
  - {id: napari-reticle.spectrum_to_rgb, title: Spectrum to RGB, python_name: 'napari_reticle.viewer.operation.menu:spectrum_to_rgb'}
  - {id: napari-reticle.segment_nuclei, title: Nuclei, python_name: 'napari_reticle.viewer.operation.menu:segment_nuclei'}
  - {id: napari-reticle.label, title: Label, python_name: 'napari_reticle.viewer.operation.menu:label'}
  - {id: napari-reticle.measure, title: Measure, python_name: 'napari_reticle.viewer.operation.menu:measure'}
  - {id: napari-reticle.filter_objects, title: Filter objects, python_name: 'napari_reticle.viewer.operation.menu:filter_objects'}
  - {id: napari-reticle.fill_holes, title: Fill holes, python_name: 'napari_reticle.viewer.operation.menu:fill_holes'}
  - {id: napari-reticle.split_objects, title: Split objects, python_name: 'napari_reticle.viewer.operation.menu:split_objects'}
  - {id: napari-reticle.distance, title: Distance map, python_name: 'napari_reticle.viewer.operation.menu:distance'}
  - {id: napari-reticle.grow_region, title: Grow region, python_name: 'napari_reticle.viewer.operation.menu:grow_region'}
  - {id: napari-reticle.watershed, title: Watershed, python_name: 'napari_reticle.viewer.operation.menu:watershed'}
  - {id: napari-reticle.active_contour, title: Active contour, python_name: 'napari_reticle.viewer.operation.menu:active_contour'}
  - {id: napari-reticle.split_merge, title: Split and merge, python_name: 'napari_reticle.viewer.operation.menu:split_merge'}
  - {id: napari-reticle.match_template, title: Match template, python_name: 'napari_reticle.viewer.operation.menu:match_template'}
  - {id: napari-reticle.find_template, title: Find template, python_name: 'napari_reticle.viewer.operation.menu:find_template'}
  - {id: napari-reticle.estimate_motion, title: Estimate motion, python_name: 'napari_reticle.viewer.operation.menu:estimate_motion'}
  - {id: napari-reticle.block_matching, title: Block matching, python_name: 'napari_reticle.viewer.operation.menu:block_matching'}
  - {id: napari-reticle.compare_searches, title: Compare searches, python_name: 'napari_reticle.viewer.operation.menu:compare_searches'}
  - {id: napari-reticle.compensate_motion, title: Compensate motion, python_name: 'napari_reticle.viewer.operation.menu:compensate_motion'}
  - {id: napari-reticle.correct_drift, title: Correct drift, python_name: 'napari_reticle.viewer.operation.menu:correct_drift'}
  - {id: napari-reticle.estimate_drift, title: Estimate drift, python_name: 'napari_reticle.viewer.operation.menu:estimate_drift'}
  - {id: napari-reticle.compare, title: Compare images, python_name: 'napari_reticle.viewer.operation.menu:compare'}
  - {id: napari-reticle.compare_labels, title: Compare labels, python_name: 'napari_reticle.viewer.operation.menu:compare_labels'}
  - {id: napari-reticle.checkerboard, title: Checkerboard, python_name: 'napari_reticle.viewer.operation.menu:checkerboard'}
  - {id: napari-reticle.add_column, title: Add column, python_name: 'napari_reticle.viewer.operation.menu:add_column'}
  - {id: napari-reticle.filter_rows, title: Filter rows, python_name: 'napari_reticle.viewer.operation.menu:filter_rows'}
  - {id: napari-reticle.read, title: Open with Reticle, python_name: 'napari_reticle.viewer.layers.file_menu.opening:reader_for'}
  - {id: napari-reticle.write_images, title: Save images and labels, python_name: 'napari_reticle.viewer.layers.file_menu.saving:write_images'}
  - {id: napari-reticle.write_folder, title: Save layers in a folder, python_name: 'napari_reticle.viewer.layers.file_menu.saving:write_folder'}
  - {id: napari-reticle.sample_nuclei_marker, title: 'Nuclei and a marker (2 channels, synthetic)', python_name: 'napari_reticle.viewer.layers.file_menu.opening:nuclei_marker'}
  - {id: napari-reticle.sample_nuclei_3d, title: 'Nuclei (3-D, synthetic)', python_name: 'napari_reticle.viewer.layers.file_menu.opening:nuclei_3d'}
  - {id: napari-reticle.sample_time_lapse, title: 'Moving cell (time-lapse, synthetic)', python_name: 'napari_reticle.viewer.layers.file_menu.opening:time_lapse'}
  - {id: napari-reticle.sample_immunohistochemistry, title: Immunohistochemistry (RGB), python_name: 'napari_reticle.viewer.layers.file_menu.opening:immunohistochemistry'}
  - {id: napari-reticle.sample_cell, title: Cell (quantitative phase), python_name: 'napari_reticle.viewer.layers.file_menu.opening:cell'}
  - {id: napari-reticle.sample_microaneurysms, title: Microaneurysms (retina), python_name: 'napari_reticle.viewer.layers.file_menu.opening:microaneurysms'}
  - {id: napari-reticle.sample_coins, title: Coins, python_name: 'napari_reticle.viewer.layers.file_menu.opening:coins'}
  - {id: napari-reticle.sample_camera, title: Camera, python_name: 'napari_reticle.viewer.layers.file_menu.opening:camera'}
  - {id: napari-reticle.sample_stereo_motorcycle, title: Motorcycle (stereo pair), python_name: 'napari_reticle.viewer.layers.file_menu.opening:stereo_motorcycle'}
  menus:
    napari/layers/filter:
    - {command: napari-reticle.workbench}
    - {submenu: reticle_filter}
    - {submenu: reticle_edges}
    napari/layers/data:
    - {command: napari-reticle.batch}
    - {submenu: reticle_intensity}
    - {submenu: reticle_histogram}
    - {submenu: reticle_colour}
    napari/layers/measure:
    - {command: napari-reticle.histogram_panel}
    - {submenu: reticle_compare}
    - {submenu: reticle_tables}
    napari/layers/visualize:
    - {command: napari-reticle.compare_panel}
    - {command: napari-reticle.sweep}
    reticle_intensity:
    - {command: napari-reticle.linear, group: a@1}
    - {command: napari-reticle.invert, group: a@2}
    - {command: napari-reticle.stretch, group: a@3}
    - {command: napari-reticle.gamma, group: a@4}
    - {command: napari-reticle.log_transform, group: a@5}
    - {command: napari-reticle.set_mean_std, group: a@6}
    - {command: napari-reticle.slice_intensity, group: a@7}
    - {command: napari-reticle.sawtooth, group: a@8}
    - {command: napari-reticle.quantize, group: a@9}
    - {command: napari-reticle.convert, group: a@10}
    - {command: napari-reticle.calculate, group: a@11}
    - {command: napari-reticle.select, group: a@12}
    - {command: napari-reticle.project, group: a@13}
    reticle_histogram:
    - {command: napari-reticle.histogram, group: a@1}
    - {command: napari-reticle.statistics, group: a@2}
    - {command: napari-reticle.self_information, group: a@3}
    - {command: napari-reticle.equalize, group: a@4}
    - {command: napari-reticle.equalize_local, group: a@5}
    - {command: napari-reticle.clahe, group: a@6}
    - {command: napari-reticle.match_histogram, group: a@7}
    napari/layers/segment:
    - {submenu: reticle_threshold}
    - {submenu: reticle_segment}
    reticle_threshold:
    - {command: napari-reticle.threshold, group: a@1}
    - {command: napari-reticle.threshold_value, group: a@2}
    - {command: napari-reticle.try_thresholds, group: a@3}
    - {command: napari-reticle.threshold_multilevel, group: a@4}
    - {command: napari-reticle.threshold_gaussians, group: a@5}
    - {command: napari-reticle.threshold_local, group: a@6}
    - {command: napari-reticle.threshold_color, group: a@7}
    - {command: napari-reticle.threshold_hue, group: a@8}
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
    - {command: napari-reticle.median, group: a@10}
    - {command: napari-reticle.rank, group: a@11}
    - {command: napari-reticle.pseudomedian, group: a@12}
    - {command: napari-reticle.remove_outliers, group: a@13}
    - {command: napari-reticle.markov_filter, group: a@14}
    - {command: napari-reticle.remove_impulse_noise, group: a@15}
    - {command: napari-reticle.subtract_background, group: a@16}
    - {command: napari-reticle.morphology, group: a@17}
    - {command: napari-reticle.add_noise, group: a@18}
    reticle_edges:
    - {command: napari-reticle.gradient, group: a@1}
    - {command: napari-reticle.canny, group: a@2}
    - {command: napari-reticle.laplace, group: a@3}
    - {command: napari-reticle.laplacian_of_gaussian, group: a@4}
    - {command: napari-reticle.zero_crossings, group: a@5}
    - {command: napari-reticle.kirsch, group: a@6}
    - {command: napari-reticle.frei_chen, group: a@7}
    - {command: napari-reticle.gabor_edges, group: a@8}
    napari/layers/transform:
    - {submenu: reticle_geometry}
    reticle_geometry:
    - {command: napari-reticle.rescale, group: a@1}
    - {command: napari-reticle.bin_pixels, group: a@2}
    - {command: napari-reticle.crop, group: a@3}
    - {command: napari-reticle.rotate, group: a@4}
    - {command: napari-reticle.reflect, group: a@5}
    - {command: napari-reticle.translate, group: a@6}
    - {command: napari-reticle.shear, group: a@7}
    - {command: napari-reticle.affine, group: a@8}
    - {command: napari-reticle.align_to_points, group: a@9}
    - {command: napari-reticle.check_sampling, group: a@10}
    reticle_colour:
    - {command: napari-reticle.to_gray, group: a@1}
    - {command: napari-reticle.convert_color, group: a@2}
    - {command: napari-reticle.reduce_colors, group: a@3}
    - {command: napari-reticle.spectrum_to_rgb, group: a@4}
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
    napari/layers/track:
    - {submenu: reticle_match_and_motion}
    reticle_match_and_motion:
    - {command: napari-reticle.match_template, group: a@1}
    - {command: napari-reticle.find_template, group: a@2}
    - {command: napari-reticle.estimate_motion, group: a@3}
    - {command: napari-reticle.block_matching, group: a@4}
    - {command: napari-reticle.compare_searches, group: a@5}
    - {command: napari-reticle.compensate_motion, group: a@6}
    - {command: napari-reticle.correct_drift, group: a@7}
    - {command: napari-reticle.estimate_drift, group: a@8}
    reticle_compare:
    - {command: napari-reticle.compare, group: a@1}
    - {command: napari-reticle.compare_labels, group: a@2}
    - {command: napari-reticle.checkerboard, group: a@3}
    reticle_tables:
    - {command: napari-reticle.add_column, group: a@1}
    - {command: napari-reticle.filter_rows, group: a@2}
  readers:
  - command: napari-reticle.read
    filename_patterns: ['*.tif', '*.tiff', '*.btf', '*.zarr', '*.png', '*.jpg', '*.jpeg', '*.npy', '*.npz', '*.svs', '*.stk']
    accepts_directories: true
  sample_data:
  - {command: napari-reticle.sample_nuclei_marker, key: nuclei_marker, display_name: 'Nuclei and a marker (2 channels, synthetic)'}
  - {command: napari-reticle.sample_nuclei_3d, key: nuclei_3d, display_name: 'Nuclei (3-D, synthetic)'}
  - {command: napari-reticle.sample_time_lapse, key: time_lapse, display_name: 'Moving cell (time-lapse, synthetic)'}
  - {command: napari-reticle.sample_immunohistochemistry, key: immunohistochemistry, display_name: Immunohistochemistry (RGB)}
  - {command: napari-reticle.sample_cell, key: cell, display_name: Cell (quantitative phase)}
  - {command: napari-reticle.sample_microaneurysms, key: microaneurysms, display_name: Microaneurysms (retina)}
  - {command: napari-reticle.sample_coins, key: coins, display_name: Coins}
  - {command: napari-reticle.sample_camera, key: camera, display_name: Camera}
  - {command: napari-reticle.sample_stereo_motorcycle, key: stereo_motorcycle, display_name: Motorcycle (stereo pair)}
  submenus:
  - {id: reticle_intensity, label: Intensity (Reticle)}
  - {id: reticle_histogram, label: Histogram (Reticle)}
  - {id: reticle_threshold, label: Threshold (Reticle)}
  - {id: reticle_filter, label: Filter (Reticle)}
  - {id: reticle_edges, label: Edges (Reticle)}
  - {id: reticle_geometry, label: Geometry (Reticle)}
  - {id: reticle_colour, label: Colour (Reticle)}
  - {id: reticle_segment, label: Segment (Reticle)}
  - {id: reticle_match_and_motion, label: Match and motion (Reticle)}
  - {id: reticle_compare, label: Compare (Reticle)}
  - {id: reticle_tables, label: Tables (Reticle)}
  widgets:
  - {command: napari-reticle.workbench, display_name: Workbench}
  - {command: napari-reticle.batch, display_name: Batch}
  - {command: napari-reticle.histogram_panel, display_name: Histogram}
  - {command: napari-reticle.compare_panel, display_name: Compare}
  - {command: napari-reticle.sweep, display_name: Sweep}
  - {command: napari-reticle.linear, display_name: 'Intensity: Brightness and contrast'}
  - {command: napari-reticle.invert, display_name: 'Intensity: Invert'}
  - {command: napari-reticle.stretch, display_name: 'Intensity: Stretch'}
  - {command: napari-reticle.gamma, display_name: 'Intensity: Gamma'}
  - {command: napari-reticle.log_transform, display_name: 'Intensity: Log transform'}
  - {command: napari-reticle.set_mean_std, display_name: 'Intensity: Set mean and deviation'}
  - {command: napari-reticle.slice_intensity, display_name: 'Intensity: Slice intensity'}
  - {command: napari-reticle.sawtooth, display_name: 'Intensity: Sawtooth'}
  - {command: napari-reticle.quantize, display_name: 'Intensity: Quantise'}
  - {command: napari-reticle.convert, display_name: 'Intensity: Convert type'}
  - {command: napari-reticle.calculate, display_name: 'Intensity: Image calculator'}
  - {command: napari-reticle.select, display_name: 'Intensity: Select'}
  - {command: napari-reticle.project, display_name: 'Intensity: Project'}
  - {command: napari-reticle.histogram, display_name: 'Histogram: Histogram'}
  - {command: napari-reticle.statistics, display_name: 'Histogram: Statistics'}
  - {command: napari-reticle.self_information, display_name: 'Histogram: Self-information'}
  - {command: napari-reticle.equalize, display_name: 'Histogram: Equalise'}
  - {command: napari-reticle.equalize_local, display_name: 'Histogram: Equalise locally'}
  - {command: napari-reticle.clahe, display_name: 'Histogram: CLAHE'}
  - {command: napari-reticle.match_histogram, display_name: 'Histogram: Match histogram'}
  - {command: napari-reticle.threshold, display_name: 'Threshold: Threshold'}
  - {command: napari-reticle.threshold_value, display_name: 'Threshold: Threshold value'}
  - {command: napari-reticle.try_thresholds, display_name: 'Threshold: Try all thresholds'}
  - {command: napari-reticle.threshold_multilevel, display_name: 'Threshold: Multilevel threshold'}
  - {command: napari-reticle.threshold_gaussians, display_name: 'Threshold: Two-Gaussian threshold'}
  - {command: napari-reticle.threshold_local, display_name: 'Threshold: Local threshold'}
  - {command: napari-reticle.threshold_color, display_name: 'Threshold: Colour threshold'}
  - {command: napari-reticle.threshold_hue, display_name: 'Threshold: Hue threshold'}
  - {command: napari-reticle.gaussian, display_name: 'Filter: Gaussian'}
  - {command: napari-reticle.mean, display_name: 'Filter: Mean'}
  - {command: napari-reticle.weighted_mean, display_name: 'Filter: Weighted mean'}
  - {command: napari-reticle.convolve, display_name: 'Filter: Convolve'}
  - {command: napari-reticle.sharpen, display_name: 'Filter: Sharpen'}
  - {command: napari-reticle.unsharp, display_name: 'Filter: Unsharp mask'}
  - {command: napari-reticle.high_pass, display_name: 'Filter: High pass'}
  - {command: napari-reticle.frequency_filter, display_name: 'Filter: Frequency filter'}
  - {command: napari-reticle.power_spectrum, display_name: 'Filter: Power spectrum'}
  - {command: napari-reticle.median, display_name: 'Filter: Median'}
  - {command: napari-reticle.rank, display_name: 'Filter: Rank'}
  - {command: napari-reticle.pseudomedian, display_name: 'Filter: Pseudomedian'}
  - {command: napari-reticle.remove_outliers, display_name: 'Filter: Remove outliers'}
  - {command: napari-reticle.markov_filter, display_name: 'Filter: Markov filter'}
  - {command: napari-reticle.remove_impulse_noise, display_name: 'Filter: Remove impulse noise'}
  - {command: napari-reticle.subtract_background, display_name: 'Filter: Subtract background'}
  - {command: napari-reticle.morphology, display_name: 'Filter: Morphology'}
  - {command: napari-reticle.add_noise, display_name: 'Filter: Add noise'}
  - {command: napari-reticle.gradient, display_name: 'Edges: Gradient'}
  - {command: napari-reticle.canny, display_name: 'Edges: Canny'}
  - {command: napari-reticle.laplace, display_name: 'Edges: Laplace'}
  - {command: napari-reticle.laplacian_of_gaussian, display_name: 'Edges: Laplacian of Gaussian'}
  - {command: napari-reticle.zero_crossings, display_name: 'Edges: Zero crossings'}
  - {command: napari-reticle.kirsch, display_name: 'Edges: Kirsch'}
  - {command: napari-reticle.frei_chen, display_name: 'Edges: Frei-Chen'}
  - {command: napari-reticle.gabor_edges, display_name: 'Edges: Gabor edges'}
  - {command: napari-reticle.rescale, display_name: 'Geometry: Rescale'}
  - {command: napari-reticle.bin_pixels, display_name: 'Geometry: Bin pixels'}
  - {command: napari-reticle.crop, display_name: 'Geometry: Crop'}
  - {command: napari-reticle.rotate, display_name: 'Geometry: Rotate'}
  - {command: napari-reticle.reflect, display_name: 'Geometry: Reflect'}
  - {command: napari-reticle.translate, display_name: 'Geometry: Translate'}
  - {command: napari-reticle.shear, display_name: 'Geometry: Shear'}
  - {command: napari-reticle.affine, display_name: 'Geometry: Affine transform'}
  - {command: napari-reticle.align_to_points, display_name: 'Geometry: Align to points'}
  - {command: napari-reticle.check_sampling, display_name: 'Geometry: Check sampling'}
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
  - {command: napari-reticle.match_template, display_name: 'Match and motion: Match template'}
  - {command: napari-reticle.find_template, display_name: 'Match and motion: Find template'}
  - {command: napari-reticle.estimate_motion, display_name: 'Match and motion: Estimate motion'}
  - {command: napari-reticle.block_matching, display_name: 'Match and motion: Block matching'}
  - {command: napari-reticle.compare_searches, display_name: 'Match and motion: Compare searches'}
  - {command: napari-reticle.compensate_motion, display_name: 'Match and motion: Compensate motion'}
  - {command: napari-reticle.correct_drift, display_name: 'Match and motion: Correct drift'}
  - {command: napari-reticle.estimate_drift, display_name: 'Match and motion: Estimate drift'}
  - {command: napari-reticle.compare, display_name: 'Compare: Compare images'}
  - {command: napari-reticle.compare_labels, display_name: 'Compare: Compare labels'}
  - {command: napari-reticle.checkerboard, display_name: 'Compare: Checkerboard'}
  - {command: napari-reticle.add_column, display_name: 'Tables: Add column'}
  - {command: napari-reticle.filter_rows, display_name: 'Tables: Filter rows'}
  writers:
  - command: napari-reticle.write_images
    display_name: calibrated image or labels
    layer_types: [image*, labels*]
    filename_extensions: [.tif, .tiff, .btf, .zarr, .png, .jpg, .jpeg, .npy]
  - command: napari-reticle.write_folder
    display_name: folder of layers
    layer_types: [image*, labels*, points*, shapes*, vectors*, tracks*]
