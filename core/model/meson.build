core_sources += files(
  'characteristics.c', 'energy-source.c', 'kernels.c', 'layout.c', 'matrices.c', 'model.c', 'scales.c',
  'spacetime.c', 'table.c',
)
