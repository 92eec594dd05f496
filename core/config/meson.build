config_sources = files(
  'config.c', 'number.c', 'reader.c', 'section.c', 'text.c', 'typed.c', 'validate.c', 'value.c',
  'writer.c',
)
core_sources += config_sources
