config_sources = files(
  'config.c', 'files.c', 'key-path.c', 'number.c', 'range.c', 'reader.c', 'section.c', 'text.c',
  'typed.c', 'validate.c', 'value.c', 'writer.c',
)
core_sources += config_sources
