core_sources += files(
  'derivatives.c', 'domain.c', 'faces.c', 'grid.c', 'line.c', 'multiplet.c', 'rotation.c', 'shape.c',
  'sparse.c', 'sphere.c',
)
