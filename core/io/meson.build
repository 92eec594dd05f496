core_sources += files(
  'plot/csv-reader.c', 'plot/curve-data.c', 'plot/gnuplot.c', 'plot/plot.c',
  'storage/changes.c', 'storage/checksum.c', 'storage/csv.c', 'storage/file.c',
  'storage/hdf5-read.c', 'storage/hdf5-write.c', 'storage/hdf5.c', 'storage/manifest.c',
  'storage/output.c',
)
