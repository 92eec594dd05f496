core_sources += files(
  'changes.c', 'csv.c', 'file.c', 'hdf5.c', 'hdf5-read.c', 'hdf5-write.c', 'manifest.c', 'output.c',
  'seal.c',
)
