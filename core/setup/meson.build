core_sources += files(
  'config/config.c', 'config/files.c', 'config/key-path.c', 'config/range.c', 'config/reader.c',
  'config/section.c', 'config/validate.c', 'config/writer.c',
  'loader/catalog.c', 'loader/module.c',
  'schedule/schedule.c',
  'schema/number.c', 'schema/text.c', 'schema/typed.c', 'schema/value.c',
)
